//! Small pieces of tree and of diagnosis that several parsers need.

use comm_isa::Span;

use crate::Diagnostic;
use crate::ast::{Block, Statement, StatementKind};

/// The empty span just after `span`.
pub(crate) fn end_of(span: Span) -> Span {
    Span {
        start: span.end,
        end: span.end,
    }
}

/// The statements of a program whose whole body is in one pair of braces.
pub(crate) fn without_outer_braces(mut body: Block) -> Block {
    match &mut body[..] {
        [
            Statement {
                kind: StatementKind::Block(inner),
                ..
            },
        ] => std::mem::take(inner),
        _ => body,
    }
}

pub(crate) fn late_declaration(name: Span, first_statement: Span) -> Diagnostic {
    Diagnostic::error("declarations come before the first statement")
        .label(name, "this is declared too late")
        .label(first_statement, "move it above this")
}
