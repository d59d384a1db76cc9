//! LAMBDA, in the blackboard's spelling and in Prolog's.

mod errors;
mod parser;
mod tokens;

use std::cell::RefCell;

use super::pipeline;
use crate::diagnostic::Report;
use crate::lambda::LambdaProgram;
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

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<LambdaProgram> {
    let terms = RefCell::default();
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let parsed = pipeline::parse(&lexed, parser::program(&terms), report)?;
    warn::joined::lines_that_apply(text.whole, &lexed.tokens, report);
    Some(LambdaProgram {
        names: parsed.names,
        terms: terms.take(),
        root: parsed.value,
    })
}
