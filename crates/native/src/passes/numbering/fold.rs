//! Constant folding and algebraic identities: `2 + 3` is `5`, and `x * 1` is `x`.
//!
//! Value numbering tries [`fold`] on each node. Conversions fold too: `Widen` puts a one-word
//! integer in two words, and `Narrow` undoes that. A `Reload` reads back what was stored for a
//! call.

use comm_vm::tier::{Operation, Word};

use crate::ssa::{Graph, Op, Range, Value};

/// Writes `1 + x` as `x + 1`, so that the two are found to be the same, and one rule folds both.
pub(super) fn put_constant_on_right(graph: &mut Graph, value: Value) {
    let node = &graph[value];
    let commutes = matches!(node.op, Op::Arithmetic(Operation::Add | Operation::Mul));
    if commutes && graph.is_constant(node.inputs[0]) {
        graph[value].inputs.swap(0, 1);
    }
}

/// A constant, or an earlier value, that the node is sure to equal.
pub(super) fn fold(graph: &mut Graph, value: Value) -> Option<Value> {
    let node = &graph[value];
    match (node.op, &node.inputs[..]) {
        (Op::Arithmetic(operation), &[x, y]) => fold_arithmetic(graph, operation, x, y),
        (Op::Reload { .. }, &[stored]) => {
            let word = graph.as_constant(stored)?;
            Some(graph.constant(word))
        }
        (Op::Narrow, &[wide]) if graph[wide].op == Op::Widen => Some(graph[wide].inputs[0]),
        (Op::Widen, &[small]) => {
            let integer = Word::from_bits(graph.as_constant(small)?).untag();
            let natural = u128::try_from(integer).ok()?;
            Some(graph.wide_constant(natural))
        }
        _ => None,
    }
}

fn fold_arithmetic(graph: &mut Graph, operation: Operation, x: Value, y: Value) -> Option<Value> {
    let right = graph.as_constant(y)?;
    match (operation, Word::from_bits(right)) {
        (Operation::Add | Operation::Sub, Word::ZERO) => Some(x),
        (Operation::Mul | Operation::Div, Word::ONE) => Some(x),
        // A division by 0 has no result, and a product with 0 is left to range analysis.
        (_, Word::ZERO) => None,
        _ => {
            let left = graph.as_constant(x)?;
            let results = Range::only(left).apply(operation, Range::only(right));
            if results.may_overflow {
                return None;
            }
            Some(graph.constant(results.range.constant()?))
        }
    }
}
