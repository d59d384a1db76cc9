//! LAMBDA, in the spellings of the blackboard, of Prolog and of K. The Zoo's files have a grammar
//! of their own.

mod builder;
mod errors;
mod k;
mod parser;
mod tokens;
mod zoo;

use std::cell::RefCell;

use super::pipeline;
use crate::diagnostic::Report;
use crate::lambda::{Body, LambdaProgram};
use crate::syntax::{Grammar, Text};
use crate::warn;

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: tokens::LEXICON,
    refine: tokens::refine,
    assign: ":=",
    has_statements: false,
    has_procedures: false,
    hints: errors::HINTS,
    phrases: errors::PHRASES,
    diagnose: errors::diagnose,
    outer_braces: 0,
};

/// The grammar that this text is read by.
pub(super) fn grammar_of(text: Text<'_>) -> &'static Grammar {
    if zoo::is_zoo(text) {
        &zoo::GRAMMAR
    } else {
        &GRAMMAR
    }
}

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<LambdaProgram> {
    if zoo::is_zoo(text) {
        return zoo::parse(text, report);
    }
    let terms = RefCell::default();
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let parsed = pipeline::parse(&lexed, parser::program(&terms), report)?;
    warn::joined::lines_that_apply(text.whole, &lexed.tokens, report);
    Some(LambdaProgram {
        names: parsed.names,
        terms: terms.take(),
        body: Body::Term(parsed.value),
    })
}
