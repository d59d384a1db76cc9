//! Drops what the builder makes for its own ease: parameters that always get the same value, and
//! jumps to blocks that have no other way in.

use crate::ssa::{BlockId, End, Flow, Graph, Substitutes, Value};

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let mut substitutes = Substitutes::default();
    while drop_trivial_parameters(graph, &flow, &mut substitutes) {}
    graph.substitute(&substitutes);
    merge_blocks(graph, &flow);
}

/// Returns whether it found any.
fn drop_trivial_parameters(graph: &mut Graph, flow: &Flow, substitutes: &mut Substitutes) -> bool {
    let mut has_found = false;
    for &block in &flow.order[1..] {
        let mut is_needed = Vec::new();
        for (index, &parameter) in graph[block].parameters.iter().enumerate() {
            let arguments = flow
                .predecessors(block)
                .iter()
                .map(|&from| graph[from].end.arguments()[index]);
            let mut others = arguments
                .map(|argument| substitutes.of(argument))
                .filter(|&it| it != parameter);
            let first = others
                .next()
                .expect("the way into a block gives it a value");
            let is_trivial = others.all(|other| other == first);
            if is_trivial {
                substitutes.insert(parameter, first);
                has_found = true;
            }
            is_needed.push(!is_trivial);
        }
        retain_parameters(graph, flow, block, &is_needed);
    }
    has_found
}

pub(super) fn retain_parameters(
    graph: &mut Graph,
    flow: &Flow,
    block: BlockId,
    is_needed: &[bool],
) {
    let retain = |values: &mut Vec<Value>| {
        let mut is_needed = is_needed.iter();
        values.retain(|_| is_needed.next() == Some(&true));
    };
    retain(&mut graph[block].parameters);
    for &from in flow.predecessors(block) {
        if let End::Jump(_, arguments) = &mut graph[from].end {
            retain(arguments);
        }
    }
}

fn merge_blocks(graph: &mut Graph, flow: &Flow) {
    for &block in &flow.order {
        while let End::Jump(next, _) = graph[block].end
            && flow.predecessors(next).len() == 1
        {
            let next = std::mem::take(&mut graph[next]);
            graph[block].body.extend(next.body);
            graph[block].end = next.end;
        }
    }
}
