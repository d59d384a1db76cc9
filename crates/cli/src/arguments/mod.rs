//! The command lines. Help, completions and man pages all come from these.

mod commc;
mod commvm;
mod shared;

use clap::{Parser, Subcommand};
pub use commc::*;
pub use commvm::*;

/// Parses the command line. A first word that belongs to the other command, or to neither, is told so.
pub fn parse<C: Parser>() -> C {
    C::try_parse().unwrap_or_else(|error| {
        let first = std::env::args_os().nth(1).unwrap_or_default();
        let first = first.to_string_lossy();
        let advice = match (C::command().get_name(), &*first) {
            _ if !error.use_stderr() => error.exit(),
            (_, "run" | "exec") => "a program is run by `commvm FILE`".into(),
            (_, "compile" | "build") => "a program is compiled by `commc FILE`".into(),
            ("commvm", _) if Rules::has_subcommand(&first) => format!("that is `commc {first}`"),
            _ => error.exit(),
        };
        C::command()
            .error(
                error.kind(),
                format!("there is no subcommand `{first}`: {advice}"),
            )
            .exit()
    })
}
