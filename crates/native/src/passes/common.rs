//! Code hoisting: what both arms of an `if` compute is computed before it, where the passes on
//! loops can see it.
//!
//! ```text
//!                                     v2 = v1 * v1
//!     branch v0 == 0 ? b1 : b2        branch v0 == 0 ? b1 : b2
//! b1:                             b1:
//!     v2 = v1 * v1          →         print v2
//!     print v2                    b2:
//! b2:                                 v4 = v2 + 1
//!     v3 = v1 * v1
//!     v4 = v3 + 1
//! ```
//!
//! A *guard*, a node that may fail, hands the run back to the interpreter if it does. One that is
//! lifted does so at the point before the test. It would have failed in either arm.

use crate::ssa::{BlockId, End, Flow, Graph, Snapshot, SnapshotId, Substitutes, Value};

/// A block that ends in a branch.
#[derive(Clone, Copy)]
struct Fork {
    block: BlockId,
    then: BlockId,
    otherwise: BlockId,
    /// The snapshot from which the interpreter can go on before the test.
    before: SnapshotId,
}

pub(super) fn run(graph: &mut Graph) {
    let mut substitutes = Substitutes::default();
    // Inner branches come first, so that a node can rise through several.
    for &block in Flow::of(graph).order.iter().rev() {
        if let End::Branch {
            then,
            otherwise,
            before: Some(before),
            ..
        } = graph[block].end
        {
            let fork = Fork {
                block,
                then,
                otherwise,
                before,
            };
            lift_common_nodes(graph, fork, &mut substitutes);
        }
    }
    graph.substitute(&substitutes);
}

fn lift_common_nodes(graph: &mut Graph, fork: Fork, substitutes: &mut Substitutes) {
    let candidates = movable_nodes(graph, fork.otherwise);
    for value in movable_nodes(graph, fork.then) {
        let twin = candidates
            .iter()
            .find(|&&other| are_same(graph, value, other, substitutes));
        // A twin that has left its arm was matched with an earlier node.
        if let Some(&twin) = twin
            && graph[fork.otherwise].body.contains(&twin)
        {
            graph[fork.otherwise].body.retain(|&other| other != twin);
            substitutes.insert(twin, value);
            lift(graph, fork, value);
        }
    }
}

/// The *pure* nodes, which depend on their inputs alone, before the block's first store or other
/// effect.
fn movable_nodes(graph: &Graph, block: BlockId) -> Vec<Value> {
    let mut movable = Vec::new();
    for &value in &graph[block].body {
        let op = graph[value].op;
        if op.has_effect() {
            break;
        }
        if op.is_pure() {
            movable.push(value);
        }
    }
    movable
}

/// Whether two nodes do the same operation on the same inputs.
fn are_same(graph: &Graph, one: Value, other: Value, substitutes: &Substitutes) -> bool {
    let inputs = graph[one].inputs.iter().map(|&input| substitutes.of(input));
    let other_inputs = graph[other]
        .inputs
        .iter()
        .map(|&input| substitutes.of(input));
    graph[one].op == graph[other].op && inputs.eq(other_inputs)
}

/// Moves a node from the first arm to just before the branch.
fn lift(graph: &mut Graph, fork: Fork, value: Value) {
    graph[fork.then].body.retain(|&other| other != value);
    graph[fork.block].body.push(value);
    if let Some(exit) = graph[value].exit {
        let snapshot = Snapshot {
            speculation: graph[exit].speculation,
            ..graph[fork.before].clone()
        };
        graph[value].exit = Some(graph.add_snapshot(snapshot));
    }
}
