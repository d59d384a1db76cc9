//! Small steps in building a tree that several parsers share.

use comm_isa::{Integer, MAX_CELLS, Span};

use crate::ast::{Block, Expression, ExpressionKind, Statement, StatementKind, UnaryOperator};
use crate::diagnostic::{Diagnostic, Report};

/// The empty span just after `span`.
pub(crate) fn end_of(span: Span) -> Span {
    Span {
        start: span.end,
        end: span.end,
    }
}

pub(crate) fn unary(operator: UnaryOperator, operand: Expression) -> ExpressionKind {
    ExpressionKind::Unary(operator, Box::new(operand))
}

pub(crate) fn block_of_one(statement: Statement) -> Block {
    vec![statement]
}

/// The statements of a program whose whole body is in one pair of braces.
pub(crate) fn without_outer_braces(mut body: Block) -> Block {
    if let [only] = &mut body[..]
        && let StatementKind::Block(inner) = &mut only.kind
    {
        return std::mem::take(inner);
    }
    body
}

/// The length of an array. An impossible one is reported, and 1 stands in for it.
pub(crate) fn array_length(length: &Integer, span: Span, report: &mut Report) -> u32 {
    if let Ok(length @ 1..=MAX_CELLS) = u32::try_from(length) {
        return length;
    }
    let error = Diagnostic::error(format!("an array has from 1 to {MAX_CELLS} elements"));
    report.error(error.label(span, "this length is outside that limit"));
    1
}

pub(crate) fn late_declaration(name: Span, first_statement: Span) -> Diagnostic {
    Diagnostic::error("declarations come before the first statement")
        .label(name, "this is declared too late")
        .label(first_statement, "move it above this")
}
