//! Drops tag checks, and the counting of references, on words that are always small.
//!
//! A variable in a register is unset only if it was so on entry, and has not been assigned since.

use crate::ssa::{End, Flow, Graph, Op, Substitutes};

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let may_start_odd = |op| match op {
        Op::Constant(word) => word & 1 == 1,
        Op::Entered { range, .. } => range.is_none(),
        Op::Load(_) | Op::Box(_) | Op::Calculate(..) | Op::Call { .. } => true,
        _ => false,
    };
    let mut may_be_odd: Vec<bool> = graph
        .nodes
        .iter()
        .map(|node| may_start_odd(node.op))
        .collect();
    let mut copies = Vec::new();
    for &block in &flow.order {
        let reloads = graph[block]
            .body
            .iter()
            .filter(|&&value| matches!(graph[value].op, Op::Reload { .. }));
        copies.extend(reloads.map(|&reload| (graph[reload].inputs[0], reload)));
        if let End::Jump(target, arguments) = &graph[block].end {
            copies.extend(
                arguments
                    .iter()
                    .copied()
                    .zip(graph[*target].parameters.iter().copied()),
            );
        }
    }
    let mut has_spread = true;
    while std::mem::take(&mut has_spread) {
        for &(from, to) in &copies {
            has_spread |= may_be_odd[from.0] && !may_be_odd[to.0];
            may_be_odd[to.0] |= may_be_odd[from.0];
        }
    }

    let mut substitutes = Substitutes::default();
    for &block in &flow.order {
        let mut body = std::mem::take(&mut graph[block].body);
        body.retain(|&value| match (graph[value].op, &graph[value].inputs[..]) {
            (Op::RequireSmall, &[word]) if !may_be_odd[word.0] => {
                substitutes.insert(value, word);
                false
            }
            (Op::Retain | Op::Release, &[word]) => may_be_odd[word.0],
            _ => true,
        });
        graph[block].body = body;
    }
    if !substitutes.is_empty() {
        graph.substitute(&substitutes);
    }
}
