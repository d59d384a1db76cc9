//! In the semantics of threads, reading a global is a step of its own, which puts the value in the
//! name's place. `rules.rs` calls `read_first` before it runs a statement. The `Store` holds the
//! state `η`, and a `Derived` is an error if evaluation fails.
//!
//! With globals `x` and `y`, `print x + y` steps to `print 1 + y`, and then to `print 1 + 2`. Another
//! thread may change `y` in between. Locals are a thread's own, so reading them takes no step.

use comm_frontend::ast::{Expression, ExpressionKind, Link, Operator, Statement, StatementKind};

use crate::Integer;
use crate::rules::outcome::Derived;
use crate::rules::store::Store;

/// η(x) = n  ⟹  ⟨… x …, η⟩ → ⟨… n …, η⟩, for the first global that the statement would read.
/// Returns whether there was one.
pub(super) fn read_first(store: &Store<'_>, statement: &mut Statement) -> Derived<bool> {
    for operand in operands(statement) {
        if value_or_read(store, operand)?.is_none() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// In the order of their evaluation. The tests of `while` and `await` have other rules.
fn operands(statement: &mut Statement) -> impl Iterator<Item = &mut Expression> {
    use StatementKind::*;
    let (target, values) = match &mut statement.kind {
        Assign(place, value) => (Some(place), std::slice::from_mut(value)),
        Print(value) | Return(value) | Assert(value) | If(value, ..) => {
            (None, std::slice::from_mut(value))
        }
        Call {
            target, arguments, ..
        }
        | Spawn {
            target, arguments, ..
        } => (target.as_mut(), &mut arguments[..]),
        Join { target, thread } => (target.as_mut(), std::slice::from_mut(thread)),
        _ => (None, &mut [][..]),
    };
    let index = target.and_then(|place| place.index.as_deref_mut());
    index.into_iter().chain(values)
}

/// The expression's value, or `None` if a global had to be read first.
fn value_or_read(store: &Store<'_>, expression: &mut Expression) -> Derived<Option<Integer>> {
    match &mut expression.kind {
        ExpressionKind::Read(place) => {
            if let Some(index) = &mut place.index
                && value_or_read(store, index)?.is_none()
            {
                return Ok(None);
            }
            if store.is_global(place.name) {
                expression.kind = ExpressionKind::Integer(store.value(expression)?);
                return Ok(None);
            }
        }
        ExpressionKind::Unary(_, operand) => {
            let has_read = value_or_read(store, operand)?.is_none();
            if has_read {
                return Ok(None);
            }
        }
        ExpressionKind::Chain(first, links) => return chain_value_or_read(store, first, links),
        _ => {}
    }
    store.value(expression).map(Some)
}

/// An operand that `and` or `or` passes over is not read.
fn chain_value_or_read(
    store: &Store<'_>,
    first: &mut Expression,
    links: &mut [Link],
) -> Derived<Option<Integer>> {
    let Some(mut left) = value_or_read(store, first)? else {
        return Ok(None);
    };
    for link in links {
        let is_settled = match link.operator {
            Operator::And => left.is_zero(),
            Operator::Or => !left.is_zero(),
            _ => false,
        };
        if is_settled {
            continue;
        }
        let Some(right) = value_or_read(store, &mut link.operand)? else {
            return Ok(None);
        };
        left = store
            .arithmetic
            .apply(link.operator, left, &right, link.span)?;
    }
    Ok(Some(left))
}
