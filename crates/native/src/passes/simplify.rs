//! A pass that drops what the graph's builder makes for its own ease: block parameters that always
//! get the same value, and jumps to blocks that have no other way in.
//!
//! ```text
//!     jump b1(0, v0)                  jump b1(0)
//! b1(v1 i, v2 n):                 b1(v1 i):
//!     v3 = v1 + v2          →         v3 = v1 + v0
//!     jump b1(v3, v2)                 jump b1(v3)
//! ```
//!
//! `v2` is given only `v0` and itself, so it is `v0`. Such a parameter is a *trivial φ* in Braun and
//! others, "Simple and Efficient Construction of Static Single Assignment Form".

use crate::ssa::{BlockId, End, Flow, Graph, Substitutes, Value};

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let mut substitutes = Substitutes::default();
    // Dropping one parameter can make another trivial.
    while drop_trivial_parameters(graph, &flow, &mut substitutes) {}
    graph.substitute(&substitutes);
    merge_blocks(graph, &flow);
}

/// Returns whether it found any.
fn drop_trivial_parameters(graph: &mut Graph, flow: &Flow, substitutes: &mut Substitutes) -> bool {
    let mut has_found = false;
    // The first block's parameters are a procedure's, and come from its callers.
    for &block in &flow.order[1..] {
        let mut is_needed = Vec::new();
        for (index, &parameter) in graph[block].parameters.iter().enumerate() {
            let only = only_argument(graph, flow, block, index, substitutes);
            if let Some(argument) = only {
                substitutes.insert(parameter, argument);
                has_found = true;
            }
            is_needed.push(only.is_none());
        }
        retain_parameters(graph, flow, block, &is_needed);
    }
    has_found
}

/// The one value, other than itself, that the block's parameter at `index` is ever given.
fn only_argument(
    graph: &Graph,
    flow: &Flow,
    block: BlockId,
    index: usize,
    substitutes: &Substitutes,
) -> Option<Value> {
    let parameter = graph[block].parameters[index];
    let mut only = None;
    for &from in flow.predecessors(block) {
        let argument = substitutes.of(graph[from].end.arguments()[index]);
        if argument == parameter {
            continue;
        }
        if only.is_some_and(|earlier| earlier != argument) {
            return None;
        }
        only = Some(argument);
    }
    only
}

/// Drops the block's parameters that are not needed, and their arguments in each jump to it.
pub(super) fn retain_parameters(
    graph: &mut Graph,
    flow: &Flow,
    block: BlockId,
    is_needed: &[bool],
) {
    retain_needed(&mut graph[block].parameters, is_needed);
    for &from in flow.predecessors(block) {
        if let End::Jump(_, arguments) = &mut graph[from].end {
            retain_needed(arguments, is_needed);
        }
    }
}

fn retain_needed(values: &mut Vec<Value>, is_needed: &[bool]) {
    let mut is_needed = is_needed.iter();
    values.retain(|_| is_needed.next() == Some(&true));
}

/// Appends to each block the one that it jumps to, if that has no other way in. Such a block's
/// parameters were all trivial, so none is left.
fn merge_blocks(graph: &mut Graph, flow: &Flow) {
    for &block in &flow.order {
        while let End::Jump(target, _) = graph[block].end
            && flow.predecessors(target).len() == 1
        {
            let merged = std::mem::take(&mut graph[target]);
            graph[block].body.extend(merged.body);
            graph[block].end = merged.end;
        }
    }
}
