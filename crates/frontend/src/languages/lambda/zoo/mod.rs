//! The files of `lambda`, the pure λ-calculus of Andrej Bauer's Programming Languages Zoo.
//!
//! ```text
//! -- a comment
//! 2 := ^ f x . f (f x) ;
//! :deep
//! 2 2 ;
//! ```
//!
//! Such a file is a list of *commands*: definitions, terms to reduce, and *directives* such as `:deep`.

mod parser;
mod scope;
mod tokens;

use std::cell::RefCell;

use super::builder::Builder;
use super::errors;
use crate::diagnostic::Report;
use crate::lambda::{Body, Command, LambdaProgram};
use crate::languages::pipeline;
use crate::syntax::{Grammar, Hint, Phrases, Text, Tokens};

pub(super) use tokens::is_zoo;

const FUNCTIONS: &str = "in the Zoo's files, a function is written `^x y . e` or `λx y. e`";

const HINTS: &[Hint] = &[
    Hint {
        words: &["."],
        advice: FUNCTIONS,
    },
    Hint {
        words: &[":="],
        advice: "a definition is written `name := term ;`: does the one before lack its `;`?",
    },
    Hint {
        words: &[":"],
        advice: "the directives are :constant, :lazy, :eager, :shallow, :deep, :context, :help and :quit",
    },
];

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: tokens::LEXICON,
    refine: |_, _| {},
    assign: ":=",
    has_statements: false,
    has_procedures: false,
    hints: HINTS,
    phrases: Phrases {
        comment: "--",
        procedures: FUNCTIONS,
        ..errors::PHRASES
    },
    diagnose: |_| None,
    outer_braces: 0,
};

pub(super) fn parse(text: Text<'_>, report: &mut Report) -> Option<LambdaProgram> {
    let arena = RefCell::default();
    let lexed = Tokens::new(text, &GRAMMAR, report);
    let parsed = pipeline::parse(&lexed, parser::file(Builder { terms: &arena }), report)?;
    let mut commands = parsed.value;
    if let Some(quit) = commands
        .iter()
        .position(|command| matches!(command, Command::Quit))
    {
        commands.truncate(quit);
    }
    let terms = arena.take();
    scope::check(&commands, &terms, &parsed.names, report);
    if !report.errors.is_empty() {
        return None;
    }
    Some(LambdaProgram {
        names: parsed.names,
        terms,
        body: Body::Commands(commands),
    })
}
