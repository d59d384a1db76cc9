//! IMP: a program is the Prolog term `{C}, E`, or is written in C's style, as the K
//! framework has it.

mod errors;
mod parser;
mod tokens;

use std::cell::RefCell;

use super::pipeline;
use crate::ast::Program;
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::{Grammar, Text};
use crate::warn;

pub(crate) use tokens::PROLOG;

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: tokens::LEXICON,
    refine: tokens::refine,
    assign: "=",
    has_statements: true,
    has_procedures: false,
    hints: errors::HINTS,
    phrases: errors::PHRASES,
    diagnose: errors::diagnose,
    outer_braces: 1,
};

pub(super) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let declared = RefCell::default();
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let mut program = pipeline::parse_program(&lexed, parser::program(&declared), report)?;
    program.globals = declared.take();
    warn::names::undeclared(&program, report);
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
    printer
        .text("{")
        .statements(&program.body)
        .text("}")
        .result(program.result.as_ref());
}
