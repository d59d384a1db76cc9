//! The language SmallC: declarations, then commands. As in C, a condition is a number.
//!
//! This file has the ways to parse and to print a program, and the [`Grammar`]: the facts about
//! SmallC that the shared lexer and error messages need.

mod declarations;
mod errors;
mod parser;
mod tokens;

use super::pipeline;
use crate::ast::{Declaration, Program, Shape};
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::{Grammar, Text};
use crate::warn;

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: tokens::LEXICON,
    refine: |_, _| {},
    assign: "=",
    has_statements: true,
    has_procedures: false,
    hints: errors::HINTS,
    phrases: errors::PHRASES,
    diagnose: errors::diagnose,
    outer_braces: 1,
};

pub(super) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let program = pipeline::parse_program(&lexed, parser::program(), report)?;
    warn::grouping::numbers_as_conditions(&program, report);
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

pub(super) fn print_program(printer: &mut Printer<'_>, program: &Program) {
    printer.text("{ ");
    for Declaration { name, shape } in &program.globals {
        let (keyword, rest) = match shape {
            Shape::Constant(value) => ("final ", format!(" = {value}")),
            Shape::Scalar(Some(value)) => ("var ", format!(" = {value}")),
            Shape::Scalar(None) => ("var ", String::new()),
            Shape::Array(length) => ("array ", format!("[{length}]")),
        };
        printer.text(keyword).name(*name).text(&rest).text("; ");
    }
    printer.text("{ ").statements(&program.body).text(" } }");
}
