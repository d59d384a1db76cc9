//! What both arms of an `if` compute is computed before it, where the passes on loops can see it.

use crate::ssa::{BlockId, End, Flow, Graph, Snapshot, SnapshotId, Substitutes, Value};

pub(super) fn run(graph: &mut Graph) {
    let mut substitutes = Substitutes::default();
    // Inner ones first, so that a node can rise through several.
    for &block in Flow::of(graph).order.iter().rev() {
        if let End::Branch {
            then,
            otherwise,
            before: Some(before),
            ..
        } = graph[block].end
        {
            lift(graph, block, [then, otherwise], before, &mut substitutes);
        }
    }
    graph.substitute(&substitutes);
}

fn lift(
    graph: &mut Graph,
    block: BlockId,
    [then, otherwise]: [BlockId; 2],
    before: SnapshotId,
    substitutes: &mut Substitutes,
) {
    let twins = leading(graph, otherwise);
    for value in leading(graph, then) {
        let inputs = |value: Value| {
            graph[value]
                .inputs
                .iter()
                .map(|&input| substitutes.of(input))
        };
        let is_twin =
            |&twin: &Value| graph[twin].op == graph[value].op && inputs(twin).eq(inputs(value));
        let Some(twin) = twins
            .iter()
            .copied()
            .find(is_twin)
            .filter(|twin| graph[otherwise].body.contains(twin))
        else {
            continue;
        };
        graph[then].body.retain(|&other| other != value);
        graph[otherwise].body.retain(|&other| other != twin);
        graph[block].body.push(value);
        substitutes.insert(twin, value);
        if let Some(exit) = graph[value].exit {
            let snapshot = Snapshot {
                speculation: graph[exit].speculation,
                ..graph[before].clone()
            };
            graph[value].exit = Some(graph.add_snapshot(snapshot));
        }
    }
}

/// The pure nodes before the block's first effect.
fn leading(graph: &Graph, block: BlockId) -> Vec<Value> {
    let before_effect = graph[block]
        .body
        .iter()
        .copied()
        .take_while(|&value| !graph[value].op.has_effect());
    before_effect
        .filter(|&value| graph[value].op.is_pure())
        .collect()
}
