//! The statements that remain to be run, for the small-step semantics. A step takes the first
//! statement off the queue, and may put others in its place: `if true then A else B end ; C`
//! becomes `A ; C`.
//!
//! A *value* is an expression that is fully evaluated: a number or a truth.

use std::collections::VecDeque;

use comm_frontend::Span;
use comm_frontend::ast::{Block, Expression, ExpressionKind, Statement, StatementKind};

use crate::Integer;

pub(crate) type Code = VecDeque<Statement>;

pub(crate) fn code_of(statements: &[Statement]) -> Code {
    statements.iter().cloned().collect()
}

/// Makes `block` come next. Its statements are spliced in, unless one is a `new`, which declares a
/// variable: then the block stays whole, so that the variable's scope still ends with it.
pub(crate) fn run_next(code: &mut Code, block: Block, span: Span) {
    let binds_a_name = block
        .iter()
        .any(|statement| matches!(statement.kind, StatementKind::New(..)));
    if binds_a_name {
        let kind = StatementKind::Block(block);
        code.push_front(Statement { kind, span });
    } else {
        for statement in block.into_iter().rev() {
            code.push_front(statement);
        }
    }
}

pub(crate) fn literal(value: Integer, span: Span) -> Expression {
    Expression {
        kind: ExpressionKind::Integer(value),
        span,
    }
}

pub(crate) fn is_value(expression: &Expression) -> bool {
    matches!(
        expression.kind,
        ExpressionKind::Integer(_) | ExpressionKind::Boolean(_)
    )
}
