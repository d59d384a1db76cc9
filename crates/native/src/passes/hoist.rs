//! Loop-invariant code motion: what is the same in every round is computed once, in front of the loop.
//!
//! A guard goes along, and then exits to the start of the first round. It may now fail where the
//! loop would never have reached it. If it keeps failing, the region is compiled again without this.

use std::collections::BTreeSet;

use comm_vm::tier::Operation;

use super::loops::Body;
use crate::ssa::{Cell, Flow, Graph, Op, Speculation, SpeculationKind, Value};

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    let flow = Flow::of(graph);
    for shape in &flow.loops() {
        let Some(mut body) = Body::of(graph, &flow, shape) else {
            continue;
        };
        let Some(preheader) = body.preheader(graph, SpeculationKind::LoopInvariant, failed) else {
            continue;
        };
        let written: Vec<Cell> = body
            .nodes(graph)
            .filter_map(|value| graph[value].op.written())
            .collect();
        for &block in &shape.blocks {
            let is_on_spine = body.spine.contains(&block);
            for value in std::mem::take(&mut graph[block].body) {
                let is_invariant = graph[value]
                    .inputs
                    .iter()
                    .all(|&input| body.is_invariant(input));
                if is_invariant && can_move(graph, value, is_on_spine, &written) {
                    body.mark_invariant(value);
                    graph[value].exit = graph[value].exit.map(|_| preheader.exit);
                    graph[preheader.block].body.push(value);
                } else {
                    graph[block].body.push(value);
                }
            }
        }
    }
}

/// On the spine, the guard that a load or a division depends on is moved before it. Off the spine,
/// a test may be what keeps it safe, so only arithmetic that cannot trap is moved.
fn can_move(graph: &Graph, value: Value, is_on_spine: bool, written: &[Cell]) -> bool {
    let node = &graph[value];
    match node.op {
        Op::Load(cell) => (is_on_spine || !cell.is_array) && !written.contains(&cell),
        Op::Arithmetic(Operation::Add | Operation::Sub | Operation::Mul) => true,
        Op::Arithmetic(_)
            if graph
                .as_constant(node.inputs[1])
                .is_some_and(|divisor| divisor > 0) =>
        {
            true
        }
        op => is_on_spine && op.is_pure(),
    }
}
