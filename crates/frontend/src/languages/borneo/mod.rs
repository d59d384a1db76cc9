//! BORNEO, a course language of procedures around one `main`, whose variables are the globals.
//!
//! This file has the ways to parse and to print a program, and the [`Grammar`]: the facts about
//! BORNEO that the shared lexer and error messages need.

mod definitions;
mod errors;
mod extents;
mod parser;
mod tokens;

use super::pipeline;
use crate::ast::{Block, Declaration, Program, Shape};
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::{Grammar, Text};

pub(crate) use extents::{Extent, Heading, extents};

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: tokens::LEXICON,
    refine: tokens::refine,
    assign: ":=",
    has_statements: true,
    has_procedures: true,
    hints: errors::HINTS,
    phrases: errors::PHRASES,
    diagnose: errors::diagnose,
    outer_braces: 0,
};

pub(super) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let lexed = pipeline::lex(text, &GRAMMAR, report);
    let parsed = pipeline::parse(&lexed, definitions::definitions(), report)?;
    let mut program = definitions::build_program(parsed.value, report);
    program.names = parsed.names;
    program.depth = parsed.depth;
    report.errors.is_empty().then_some(program)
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
    printer.text("main");
    print_body(printer, &program.globals, &program.body);
    for procedure in &program.procedures {
        let (parameters, locals) = procedure.variables.split_at(procedure.parameters);
        printer.text("int ").name(procedure.name).text("(");
        for (index, parameter) in parameters.iter().enumerate() {
            if index > 0 {
                printer.text(", ");
            }
            printer.text("int ").name(parameter.name);
        }
        printer.text(")");
        print_body(printer, locals, &procedure.body);
    }
}

fn print_body(printer: &mut Printer<'_>, variables: &[Declaration], body: &Block) {
    printer.text(" { ");
    for variable in variables {
        printer.text("int ").name(variable.name);
        if let Shape::Array(length) = variable.shape {
            printer.text(&format!("[{length}]"));
        }
        printer.text(" ; ");
    }
    printer.statements(body).text(" }\n");
}
