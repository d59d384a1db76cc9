//! The command lines. Help, completions and man pages all come from these.

mod commc;
mod commvm;
mod comparing;
mod grade;
mod shared;

use clap::{Command, Parser, Subcommand};
pub use commc::*;
pub use commvm::*;
pub use comparing::*;
pub use grade::*;

/// Parses the command line. A first word that belongs to the other command, or to neither, is told so.
pub fn parse<C: Parser>() -> C {
    let error = match C::try_parse() {
        Ok(arguments) => return arguments,
        Err(error) => error,
    };
    let first_word = std::env::args_os().nth(1).unwrap_or_default();
    let first_word = first_word.to_string_lossy();
    let mut command = C::command();
    // `--help` and `--version` come as errors too, which go to standard output.
    if error.use_stderr()
        && let Some(advice) = advice_on(&first_word, &command)
    {
        let message = format!("there is no subcommand `{first_word}`: {advice}");
        command.error(error.kind(), message).exit();
    }
    error.exit()
}

/// What to type instead, if `word` was probably meant as a subcommand.
fn advice_on(word: &str, command: &Command) -> Option<String> {
    match word {
        "run" | "exec" => Some("a program is run by `commvm FILE`".into()),
        "compile" | "build" => Some("a program is compiled by `commc FILE`".into()),
        _ if Rules::has_subcommand(word) && !command.has_subcommands() => {
            Some(format!("that is `commc {word}`"))
        }
        _ => None,
    }
}
