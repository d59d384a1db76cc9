//! Drops the nodes and parameters that no effect, guard, test or exit needs.

use super::simplify::retain_parameters;
use crate::ssa::{End, Flow, Graph, Op, Snapshot, Test, Value};

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let mut arguments: Vec<Vec<Value>> = vec![Vec::new(); graph.nodes.len()];
    let mut needed = graph[Graph::START].parameters.clone();
    for &block in &flow.order {
        let body = graph[block].body.iter().copied();
        needed.extend(
            body.filter(|&value| graph[value].op.has_effect() || graph[value].exit.is_some()),
        );
        match graph[block].end {
            End::Jump(target, ref passed) => {
                for (parameter, &argument) in graph[target].parameters.iter().zip(passed) {
                    arguments[parameter.0].push(argument);
                }
            }
            End::Branch {
                test: Test {
                    left: x, right: y, ..
                },
                before,
                ..
            } => {
                needed.extend([x, y]);
                needed.extend(
                    before
                        .iter()
                        .flat_map(|&before| stored_by(graph, &graph[before])),
                );
            }
            End::Return { result, fuel } => needed.extend([result, fuel]),
            End::Exit(exit) => needed.extend(stored_by(graph, &graph[exit])),
            End::Unreachable => {}
        }
    }

    let mut is_needed = vec![false; graph.nodes.len()];
    while let Some(value) = needed.pop() {
        if std::mem::replace(&mut is_needed[value.0], true) {
            continue;
        }
        let node = &graph[value];
        needed.extend(&arguments[value.0]);
        needed.extend(
            node.exit
                .iter()
                .flat_map(|&exit| stored_by(graph, &graph[exit])),
        );
        if !matches!(node.op, Op::Reload { .. }) {
            needed.extend(&node.inputs);
        }
    }
    for &block in &flow.order {
        graph[block].body.retain(|value| is_needed[value.0]);
        let kept: Vec<bool> = graph[block]
            .parameters
            .iter()
            .map(|value| is_needed[value.0])
            .collect();
        retain_parameters(graph, &flow, block, &kept);
    }
}

/// The values that an exit needs at hand.
fn stored_by(graph: &Graph, snapshot: &Snapshot) -> impl Iterator<Item = Value> {
    let cells = snapshot
        .cells
        .iter()
        .filter(|saved| !graph.is_in_its_cell(saved));
    cells
        .map(|saved| saved.value)
        .chain(snapshot.wide.iter().copied())
        .chain([snapshot.fuel])
}
