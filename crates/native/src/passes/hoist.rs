//! Loop-invariant code motion: what is the same in every round is computed once, in front of the loop.
//!
//! ```text
//!                                     v2 = v0 * v0  else exit1
//!     jump b1(0)                      jump b1(0)
//! b1(v1 s):                 →     b1(v1 s):
//!     v2 = v0 * v0  else exit0        v3 = v1 + v2  else exit0
//!     v3 = v1 + v2  else exit0
//! ```
//!
//! A *guard* is a node that may fail, and then takes its *exit* back to the interpreter. It is
//! moved too, into the *preheader*, the block in front of the loop, and then exits to the start of
//! the first round. It may now fail where the loop would never have reached it. If it keeps
//! failing, that guess is among the `failed` ones when the code is compiled again, and the loop is
//! left alone.

use std::collections::BTreeSet;

use comm_vm::tier::Operation;

use super::loops::{LoopBody, Preheader};
use crate::ssa::{BlockId, Cell, Flow, Graph, Node, Op, Speculation, SpeculationKind};

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    let flow = Flow::of(graph);
    // Inner loops come first, so that a node can leave several.
    for shape in &flow.loops() {
        if let Some(mut body) = LoopBody::of(graph, &flow, shape)
            && let Some(preheader) =
                Preheader::of(graph, shape, SpeculationKind::LoopInvariant, failed)
        {
            hoist_invariants(graph, &mut body, preheader);
        }
    }
}

/// A node comes after its inputs, so one sweep moves a whole invariant expression.
fn hoist_invariants(graph: &mut Graph, body: &mut LoopBody<'_>, preheader: Preheader) {
    let nodes = body.nodes(graph);
    let written: Vec<Cell> = nodes
        .filter_map(|value| graph[value].op.written())
        .collect();
    for &block in &body.shape.blocks {
        for value in std::mem::take(&mut graph[block].body) {
            if can_move(graph, body, block, &graph[value], &written) {
                body.mark_invariant(value);
                graph[value].redirect_exit(preheader.exit);
                graph[preheader.block].body.push(value);
            } else {
                graph[block].body.push(value);
            }
        }
    }
}

/// A load of an element is safe only with its index in bounds, and a division only with a divisor
/// that is not 0. In a block that every round runs, the guard that sees to that is moved first.
/// Elsewhere a test of the program's may see to it, so only what is safe anywhere is moved.
fn can_move(
    graph: &Graph,
    body: &LoopBody<'_>,
    block: BlockId,
    node: &Node,
    written: &[Cell],
) -> bool {
    if !node.inputs.iter().all(|&input| body.is_invariant(input)) {
        return false;
    }
    let is_repeatable = match node.op {
        Op::Load(cell) => !written.contains(&cell),
        op => op.is_pure(),
    };
    is_repeatable && (is_safe_anywhere(graph, node) || body.is_in_every_round(block))
}

fn is_safe_anywhere(graph: &Graph, node: &Node) -> bool {
    match node.op {
        Op::Load(cell) => !cell.is_array,
        Op::Arithmetic(Operation::Add | Operation::Sub | Operation::Mul) => true,
        Op::Arithmetic(Operation::Div | Operation::Mod) => {
            let divisor = graph.as_constant(node.inputs[1]);
            divisor.is_some_and(|divisor| divisor > 0)
        }
        _ => false,
    }
}
