//! The language Simple: statements with optional `;`, then the expression that is the result.
//!
//! This file has the ways to parse it, and the [`Grammar`]: the facts about Simple that the shared
//! lexer and error messages need.

mod errors;
mod parser;
mod tokens;

use super::pipeline;
use crate::ast::Program;
use crate::diagnostic::Report;
use crate::syntax::{Grammar, Text};
use crate::warn;

pub(crate) static GRAMMAR: Grammar = Grammar {
    lexicon: tokens::LEXICON,
    refine: |_, _| {},
    assign: "=",
    has_statements: true,
    has_procedures: false,
    hints: errors::HINTS,
    phrases: errors::PHRASES,
    diagnose: errors::diagnose,
    outer_braces: 0,
};

pub(super) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let program = pipeline::parse_program(&lexed, parser::program(), report)?;
    warn::joined::result_after_operand(text.whole, &lexed.tokens, &program, report);
    warn::joined::lines_that_subtract(text.whole, &program, report);
    warn::grouping::quotient_times(&program, report);
    Some(program)
}

pub(super) fn parse_expression(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    pipeline::parse_result(
        &lexed,
        parser::expression(),
        parser::empty_program(),
        report,
    )
}
