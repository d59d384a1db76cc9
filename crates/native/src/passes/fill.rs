//! A loop that only stores the same word in one element after another does all its rounds but the
//! last in bulk. The last runs as it is, and leaves the variables as they should be.

use std::collections::BTreeSet;

use comm_vm::tier::Operation;

use super::loops::{Body, Counter};
use crate::ssa::{End, Flow, Graph, Op, Speculation, SpeculationKind, Type, Value};

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    let flow = Flow::of(graph);
    for shape in &flow.loops() {
        Body::of(graph, &flow, shape).and_then(|body| fill_in_bulk(graph, &flow, &body, failed));
    }
}

fn fill_in_bulk(
    graph: &mut Graph,
    flow: &Flow,
    body: &Body<'_>,
    failed: &BTreeSet<Speculation>,
) -> Option<()> {
    let counter = body
        .counter(graph, flow)
        .filter(|counter| counter.rises && graph.as_constant(counter.step) == Some(1 << 1))?;
    let stores = stores_of(graph, body, counter)?;
    let preheader = body.preheader(graph, SpeculationKind::LoopBounds, failed)?;
    let steps = body.most_steps_in_a_round(graph);
    let last = preheader.last_of(graph, counter);
    let count = preheader.distance(graph, counter, last);
    for store in stores {
        let (Op::Store(array), &[word, index]) = (graph[store].op, &graph[store].inputs[..]) else {
            continue;
        };
        let mut first = counter.first;
        if let Some(offset) = offset_from(graph, body, counter, index) {
            first = graph.append(
                preheader.block,
                Op::Arithmetic(Operation::Add),
                Type::Word,
                &[first, offset],
                None,
            );
        }
        graph.append(
            preheader.block,
            Op::Fill(array),
            Type::Word,
            &[word, count, first],
            None,
        );
    }
    let mut arguments = graph[preheader.block].end.arguments().to_vec();
    arguments[counter.index] = last;
    if steps > 0 {
        arguments[0] = graph.append(
            preheader.block,
            Op::ChargeRounds(steps),
            Type::Fuel,
            &[arguments[0], count],
            None,
        );
    }
    graph[preheader.block].end = End::Jump(body.shape.header, arguments);
    Some(())
}

/// The loop's stores, each to an array of its own, if it has no other effect, guard, test or variable.
fn stores_of(graph: &Graph, body: &Body<'_>, counter: Counter) -> Option<Vec<Value>> {
    let is_metered = body.most_steps_in_a_round(graph) > 0;
    if body.shape.blocks.len() != 2
        || graph[body.shape.header].parameters.len() != 1 + usize::from(is_metered)
    {
        return None;
    }
    let mut stores: Vec<Value> = Vec::new();
    for value in body.nodes(graph) {
        let node = &graph[value];
        match (node.op, &node.inputs[..]) {
            (Op::Store(_), &[word, index]) => {
                let is_in_step = index == counter.parameter
                    || offset_from(graph, body, counter, index).is_some();
                let is_new = stores.iter().all(|&other| graph[other].op != node.op);
                (is_in_step && is_new && body.is_invariant(word)).then(|| stores.push(value))?;
            }
            (op, _) if op.has_effect() || node.exit.is_some() => return None,
            _ => {}
        }
    }
    (!stores.is_empty()).then_some(stores)
}

/// The invariant that `index` adds to the counter.
fn offset_from(graph: &Graph, body: &Body<'_>, counter: Counter, index: Value) -> Option<Value> {
    match (graph[index].op, &graph[index].inputs[..]) {
        (Op::Arithmetic(Operation::Add), &[x, offset] | &[offset, x]) if x == counter.parameter => {
            body.is_invariant(offset).then_some(offset)
        }
        _ => None,
    }
}
