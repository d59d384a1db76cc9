//! Finds the programs in a Prolog file.
//!
//! The clauses `defpg(NAME, {C}, E).` and `NAME :- program({C}, E).` define programs outright.
//! Those that `goals.rs` finds in other clauses are run only if the file has none of these.

use comm_isa::Span;

use super::contents::{Command, Contents, Definition};
use super::goals::{Finder, guess_language, is_variable};
use super::terms::{matching_parenthesis, sentences, span_of};
use crate::diagnostic::quoted;
use crate::languages::PROLOG;
use crate::syntax::{Token, tokenize};
use crate::{Diagnostic, Language, Phrase, Remedy};

/// For the error about a file that holds no program.
pub(super) const LOOKED_FOR: &str = "`defpg(NAME, {C}, E).`, `NAME :- program({C}, E).`, \
    goals such as `run(C, E, …)`, and facts that hold a LAMBDA term";

/// Only this many of the programs that are passed over get a warning each.
const MOST_WARNINGS: usize = 20;

/// The tokens that it takes to tell a defining clause: `NAME`, `:`, `-`, `program` and `(`.
const TELLING_TOKENS: usize = 5;

pub(super) fn scan(text: &str) -> Contents {
    let tokens = tokenize(text, Span::new(0, text.len()), &PROLOG);
    let mut contents = Contents::default();
    let mut others = Finder::new(text);
    for clause in sentences(&tokens, text) {
        match definition(clause, text) {
            Some(definition) => define_and_run(&mut contents, definition),
            None => others.scan(clause),
        }
    }
    if contents.commands.is_empty() {
        for program in others.programs {
            define_and_run(&mut contents, program);
        }
    } else {
        let warned_of = others.programs.iter().take(MOST_WARNINGS);
        contents.warnings = warned_of.map(warn_of_passed_over).collect();
        contents.passed_over = others.programs;
    }
    contents.passed_over.extend(others.aliases);
    contents
}

fn define_and_run(contents: &mut Contents, definition: Definition) {
    contents.commands.push(Command {
        title: definition.name.clone(),
        text: definition.text,
        language: None,
    });
    contents.definitions.push(definition);
}

fn warn_of_passed_over(program: &Definition) -> Diagnostic {
    let name = program.name.clone();
    let reason = "only the programs of `defpg` and `program(…)` are, where a file has any";
    Diagnostic::warning(format!("the program in {} is not run", quoted(&name)))
        .label(program.text, reason)
        .advise(Phrase::from("to run this one, ") + Remedy::ChooseNamedProgram { name })
}

/// The program that a clause defines, if it has one of the two defining shapes.
fn definition(clause: &[Token], text: &str) -> Option<Definition> {
    let first_tokens = clause.iter().take(TELLING_TOKENS);
    let words: Vec<&str> = first_tokens.map(|token| token.text(text)).collect();
    // `open` is the index of the `(`, and `start` that of the program's first token.
    let (name, open, start) = match words[..] {
        ["defpg", "(", name, ",", _] => (name, 1, 4),
        [name, ":", "-", "program", "("] => (name, 4, 5),
        _ => return None,
    };
    // If the `(` is never closed, the program's parser will say what is wrong.
    let end = match matching_parenthesis(&clause[open..]) {
        Some(distance) => open + distance,
        None => clause.len() - 1,
    };
    let program = clause.get(start..end)?;
    // A Prolog variable in either place makes it a rule about programs.
    if is_variable(name) || is_variable(program.first()?.text(text)) {
        return None;
    }
    let span = span_of(program)?;
    let language = guess_language(&text[span.range()]).unwrap_or(Language::Imp);
    let name = name.trim_matches('\'').to_owned();
    Some(Definition::new(name, language, span))
}
