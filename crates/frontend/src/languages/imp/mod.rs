//! IMP, a small imperative language that courses write in two styles.
//!
//! A program is the Prolog term `{C}, E`, with commands `C` and a result `E`, or is written in C's
//! style, as the K framework has it. This file has the ways to parse and to print one, and the
//! [`Grammar`]: the facts about IMP that the shared lexer and error messages need.

mod errors;
mod in_maude;
mod parser;
mod tokens;

use std::cell::RefCell;

use super::pipeline;
use crate::ast::Program;
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::{Grammar, Phrases, Text, Tokens};
use crate::warn;

pub(crate) use in_maude::Macros;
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

static IN_MAUDE: Grammar = Grammar {
    lexicon: in_maude::LEXICON,
    refine: in_maude::refine,
    phrases: Phrases {
        comment: "---",
        ..errors::PHRASES
    },
    ..GRAMMAR
};

pub(super) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    parse_lexed(&pipeline::lex(text, &GRAMMAR, report), report)
}

pub(crate) fn parse_in_maude(
    text: Text<'_>,
    macros: &Macros,
    report: &mut Report,
) -> Option<Program> {
    parse_lexed(&in_maude::lex(text, &IN_MAUDE, macros, report)?, report)
}

fn parse_lexed(lexed: &Tokens<'_>, report: &mut Report) -> Option<Program> {
    let declared = RefCell::default();
    let mut program = pipeline::parse_program(lexed, parser::program(&declared), report)?;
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
