//! Warnings for a program that is valid, but probably does not mean what its author did.
//!
//! Each says how the text was read, and how to write either meaning. A false alarm costs trust, so
//! each asks for evidence that a correct program in an ordinary style does not give.

pub(crate) mod grouping;
pub(crate) mod indentation;
mod inputs;
pub(crate) mod joined;
pub(crate) mod names;
pub(crate) mod skipped;

use comm_isa::Span;
pub use inputs::overwritten_inputs;

use crate::ast::{Block, Expression, Program, Statement};

/// The spaces and tabs before `span`, if nothing else stands before it on its line.
pub(crate) fn indentation_of(text: &str, span: Span) -> Option<&str> {
    let before = &text[..span.start as usize];
    let line_start = before.trim_end_matches([' ', '\t', '\u{a0}']);
    (line_start.is_empty() || line_start.ends_with('\n')).then(|| &before[line_start.len()..])
}

/// Tabs and spaces cannot be compared, so this holds only if one indentation extends the other.
fn is_deeper(inner: &str, outer: &str) -> bool {
    inner.len() > outer.len() && inner.starts_with(outer)
}

fn bodies(program: &Program) -> impl Iterator<Item = &Block> {
    std::iter::once(&program.body).chain(program.procedures.iter().map(|procedure| &procedure.body))
}

fn each_statement(program: &Program, mut visit: impl FnMut(&Statement)) {
    bodies(program)
        .flatten()
        .for_each(|statement| statement.walk(&mut visit));
}

fn each_expression(program: &Program, mut visit: impl FnMut(&Expression)) {
    each_statement(program, |statement| {
        statement.expressions().for_each(|it| it.walk(&mut visit))
    });
    program
        .result
        .iter()
        .for_each(|result| result.walk(&mut visit));
}
