//! The language comm, in two dialects.
//!
//! The *Zoo* dialect is exactly what the Programming Languages Zoo, where comm comes from, reads.
//! The *blackboard* dialect adds what people write by hand, such as `≤` and assertions. Each has a
//! [`Grammar`]: the facts that the shared lexer and error messages need.

mod assertions;
mod errors;
mod mistaken_assertions;
mod parser;
mod tokens;

use super::pipeline;
use crate::ast::Program;
use crate::diagnostic::Report;
use crate::syntax::{Grammar, Text};
use crate::warn;
use parser::Dialect;

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: tokens::LEXICON,
    refine: tokens::refine,
    assign: ":=",
    has_statements: true,
    has_procedures: false,
    hints: errors::HINTS,
    phrases: errors::PHRASES,
    diagnose: errors::diagnose,
    outer_braces: 0,
};

static ZOO_GRAMMAR: Grammar = Grammar {
    lexicon: tokens::ZOO_LEXICON,
    refine: |_, _| {},
    ..GRAMMAR
};

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let mut program =
        pipeline::parse_program(&lexed, parser::program(Dialect::Blackboard), report)?;
    warn::joined::lines_that_subtract(text.whole, &program, report);
    program.assertions = lexed.assertions;
    Some(program)
}

pub(crate) fn parse_zoo(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let lexed = pipeline::lex(text, &ZOO_GRAMMAR, report);
    pipeline::parse_program(&lexed, parser::program(Dialect::Zoo), report)
}

pub(crate) fn parse_expression(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let expression = parser::expression(Dialect::Blackboard);
    let empty = parser::new_program(Dialect::Blackboard, Vec::new());
    pipeline::parse_result(&lexed, expression, empty, report)
}
