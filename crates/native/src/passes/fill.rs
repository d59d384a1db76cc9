//! Loop-idiom recognition: a loop that only stores the same word in one element after another does
//! all its rounds but the last in bulk.
//!
//! ```text
//!                                     fill n - 1 from a[0] with x
//! for i from 0 to n - 1:        →     for i from n - 1 to n - 1:
//!     store x in a[i]                     store x in a[i]
//! ```
//!
//! The last round runs as it is, and so leaves the variables as they should be.
//!
//! The *counter* is `i`, and a value is *invariant* if it is the same in every round. The fill goes
//! in the *preheader*, the block in front of the loop. A *guard* is a node that may fail, and the
//! *fuel* is the count of steps left, which the skipped rounds must still be charged to.

use std::collections::BTreeSet;

use comm_vm::tier::Operation;

use super::loops::{Counter, Direction, LoopBody, Preheader};
use crate::ssa::{Cell, End, Flow, Graph, Op, Speculation, SpeculationKind, Type, Value};

/// A loop without an `if` has two blocks: a header, which ends in the counter's test, and a latch,
/// which jumps back.
const BLOCKS_OF_STRAIGHT_LOOP: usize = 2;

/// `array[counter + offset] := word`, where the offset and the word are invariant.
struct Store {
    array: Cell,
    offset: Option<Value>,
    word: Value,
}

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    let flow = Flow::of(graph);
    for shape in &flow.loops() {
        if let Some(body) = LoopBody::of(graph, &flow, shape)
            && let Some(counter) = Counter::of(graph, &flow, &body)
            && only_counts_up(graph, &body, counter)
            && let Some(stores) = stores_of(graph, &body, counter)
            && let Some(preheader) =
                Preheader::of(graph, shape, SpeculationKind::LoopBounds, failed)
        {
            fill_in_bulk(graph, &body, counter, &stores, preheader);
        }
    }
}

/// Whether the counter rises by 1, and the loop has no other test and changes no other variable.
fn only_counts_up(graph: &Graph, body: &LoopBody<'_>, counter: Counter) -> bool {
    let rises_by_one = counter.direction == Direction::Up && counter.has_unit_step(graph);
    if !rises_by_one || body.shape.blocks.len() != BLOCKS_OF_STRAIGHT_LOOP {
        return false;
    }
    let has_fuel = body.most_steps_in_a_round(graph) > 0;
    let variables = graph[body.shape.header].parameters.len() - usize::from(has_fuel);
    variables == 1
}

/// The loop's stores, if each is to an array of its own, and there is no other effect and no guard.
fn stores_of(graph: &Graph, body: &LoopBody<'_>, counter: Counter) -> Option<Vec<Store>> {
    let mut stores: Vec<Store> = Vec::new();
    for value in body.nodes(graph) {
        let node = &graph[value];
        if let (Op::Store(array), &[word, index]) = (node.op, &node.inputs[..]) {
            let offset = offset_from_counter(graph, body, counter, index);
            let follows_counter = index == counter.parameter || offset.is_some();
            let is_first_to_array = stores.iter().all(|earlier| earlier.array != array);
            if !(follows_counter && is_first_to_array && body.is_invariant(word)) {
                return None;
            }
            stores.push(Store {
                array,
                offset,
                word,
            });
        } else if node.op.has_effect() || node.exit.is_some() {
            return None;
        }
    }
    if stores.is_empty() {
        None
    } else {
        Some(stores)
    }
}

/// The invariant that `index` adds to the counter.
fn offset_from_counter(
    graph: &Graph,
    body: &LoopBody<'_>,
    counter: Counter,
    index: Value,
) -> Option<Value> {
    match (graph[index].op, &graph[index].inputs[..]) {
        (Op::Arithmetic(Operation::Add), &[x, offset] | &[offset, x]) if x == counter.parameter => {
            body.is_invariant(offset).then_some(offset)
        }
        _ => None,
    }
}

fn fill_in_bulk(
    graph: &mut Graph,
    body: &LoopBody<'_>,
    counter: Counter,
    stores: &[Store],
    preheader: Preheader,
) {
    let last = preheader.last_of(graph, counter);
    let skipped_rounds = preheader.distance(graph, counter, last);
    for store in stores {
        let mut first_index = counter.first;
        if let Some(offset) = store.offset {
            let add = Op::Arithmetic(Operation::Add);
            first_index = preheader.append(graph, add, Type::Word, &[first_index, offset]);
        }
        let inputs = [store.word, skipped_rounds, first_index];
        preheader.append(graph, Op::Fill(store.array), Type::Word, &inputs);
    }

    // The loop is entered at its last round, with the fuel that it would have had by then.
    let mut arguments = graph[preheader.block].end.arguments().to_vec();
    arguments[counter.index] = last;
    let steps = body.most_steps_in_a_round(graph);
    if steps > 0 {
        let fuel = arguments[0];
        arguments[0] = preheader.append(
            graph,
            Op::ChargeRounds(steps),
            Type::Fuel,
            &[fuel, skipped_rounds],
        );
    }
    graph[preheader.block].end = End::Jump(body.shape.header, arguments);
}
