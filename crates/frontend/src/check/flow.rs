//! Whether a procedure can end without a `return`.

use crate::ast::{ExpressionKind, Statement, StatementKind};

pub(super) fn may_reach_end(block: &[Statement]) -> bool {
    block.iter().all(|statement| match &statement.kind {
        StatementKind::Return(_) => false,
        StatementKind::If(_, then, Some(otherwise)) => {
            may_reach_end(then) || may_reach_end(otherwise)
        }
        StatementKind::While(condition, _) => {
            !matches!(condition.kind, ExpressionKind::Boolean(true))
        }
        StatementKind::Block(body) | StatementKind::Atomic(body) => may_reach_end(body),
        _ => true,
    })
}
