//! Builds the part of a derivation tree that shows how an expression gets its value.
//! `statements.rs` calls it for each expression of a statement.
//!
//! A node of the tree is an *inference* `η | e ↪ n`: in the state `η`, which the `Store` holds, `e`
//! has the value `n`. Its children, the *premises*, are those of the operands. Evaluation changes
//! no state, so each operand is simply evaluated again.

use comm_frontend::ast::{Expression, ExpressionKind, Link, Operator};
use comm_frontend::print::Printer;

use super::tree::{Conclusion, Inference};
use crate::rules::code::is_value;
use crate::rules::rule_names::{RuleName, rule_of};
use crate::rules::store::Store;
use crate::rules::summary::{Summary, brief};

/// Deeper parts of an expression, and later operands of a long one, get no inference of their own, so
/// that one expression does not fill the page.
const DEEPEST_EXPRESSION: usize = 6;
const MOST_OPERANDS: usize = 8;

/// `state` is the store as the tree shows it. An expression that faults, as by dividing by zero,
/// has no inference.
pub(super) fn evaluation(
    expression: &Expression,
    store: &Store<'_>,
    state: &Summary,
) -> Option<Inference> {
    evaluation_at_depth(expression, store, state, 0)
}

fn evaluation_at_depth(
    expression: &Expression,
    store: &Store<'_>,
    state: &Summary,
    depth: usize,
) -> Option<Inference> {
    let operands = evaluated_operands(expression, store)?;
    let value = store.value(expression).ok()?;
    let is_truth = expression.is_condition() && !store.program.rules.integer_conditions;
    let shown = if is_truth {
        (!value.is_zero()).to_string()
    } else {
        brief(&value)
    };

    let phrase = Printer::new(store.program).expression(expression).finish();
    let mut inference = Inference::new(rule_for(expression), phrase, state.clone());
    inference.conclusion = Conclusion::Value(shown);
    if depth < DEEPEST_EXPRESSION {
        // An operand that is a literal needs no inference.
        for operand in operands.into_iter().filter(|operand| !is_value(operand)) {
            let premise = evaluation_at_depth(operand, store, state, depth + 1);
            inference.premises.extend(premise);
        }
    }
    Some(inference)
}

fn rule_for(expression: &Expression) -> RuleName {
    match &expression.kind {
        ExpressionKind::Integer(_) | ExpressionKind::Boolean(_) => "constant",
        ExpressionKind::Read(_) => "variable",
        ExpressionKind::Unary(..) if expression.is_condition() => "test",
        ExpressionKind::Unary(..) => "negate",
        ExpressionKind::Conditional(_) => "choose",
        ExpressionKind::Chain(_, links) => rule_of(last_operator(links)),
    }
}

/// A chain is applied from the left, so its last operator is the outermost.
fn last_operator(links: &[Link]) -> Operator {
    links.last().expect("a chain has a link").operator
}

/// The parts on which the expression's value depends. `None` if a fault hides which they are.
fn evaluated_operands<'e>(
    expression: &'e Expression,
    store: &Store<'_>,
) -> Option<Vec<&'e Expression>> {
    let operands = match &expression.kind {
        ExpressionKind::Integer(_) | ExpressionKind::Boolean(_) => Vec::new(),
        ExpressionKind::Read(place) => match &place.index {
            Some(index) => vec![&**index],
            None => Vec::new(),
        },
        ExpressionKind::Unary(_, operand) => vec![&**operand],
        ExpressionKind::Conditional(parts) => {
            let [condition, then, otherwise] = &**parts;
            let chosen = if store.holds(condition).ok()? {
                then
            } else {
                otherwise
            };
            vec![condition, chosen]
        }
        ExpressionKind::Chain(first, links) => operands_of_chain(first, links, store),
    };
    Some(operands)
}

/// An `and` ends at its first false operand, and an `or` at its first true one.
fn operands_of_chain<'e>(
    first: &'e Expression,
    links: &'e [Link],
    store: &Store<'_>,
) -> Vec<&'e Expression> {
    let later = links.iter().map(|link| &link.operand);
    let mut operands = Vec::new();
    for operand in std::iter::once(first).chain(later).take(MOST_OPERANDS) {
        operands.push(operand);
        let is_settled = match last_operator(links) {
            Operator::And => store.holds(operand) == Ok(false),
            Operator::Or => store.holds(operand) == Ok(true),
            _ => false,
        };
        if is_settled {
            break;
        }
    }
    operands
}
