//! Loop predication: a guard on a linear function of a loop's counter is tried at the counter's two
//! ends, in front of the loop. If it holds at both it holds between, so the rounds need not try it.
//! Likewise, a loop that has fuel for all its rounds need not look at it in each.

use std::collections::{BTreeSet, HashMap};

use comm_vm::tier::Operation;

use super::loops::{Body, Counter, Preheader};
use crate::ssa::{BlockId, Flow, Graph, Op, Range, Speculation, SpeculationKind, Type, Value};

/// The fuel for this many rounds of any loop is far from overflowing.
const MOST_ROUNDS: i64 = 1 << 40;

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    let flow = Flow::of(graph);
    let loops = flow.loops();
    for shape in &loops {
        let Some(body) = Body::of(graph, &flow, shape) else {
            continue;
        };
        let Some(counter) = body.counter(graph, &flow) else {
            continue;
        };
        if let Some(preheader) = body.preheader(graph, SpeculationKind::LoopBounds, failed) {
            try_at_ends(graph, &body, counter, preheader);
        }
        let goes_back = |block: BlockId| {
            graph[block]
                .end
                .successors()
                .any(|next| next != shape.header && flow.goes_back(block, next))
        };
        let is_innermost = !shape.blocks.iter().copied().any(goes_back);
        if is_innermost
            && let Some(preheader) = body.preheader(graph, SpeculationKind::Fuel, failed)
        {
            reserve_fuel(graph, &body, counter, preheader);
        }
    }
}

fn try_at_ends(graph: &mut Graph, body: &Body<'_>, counter: Counter, preheader: Preheader) {
    let mut linear = BTreeSet::from([counter.parameter]);
    let mut guards = Vec::new();
    for &block in &body.shape.blocks {
        for &value in &graph[block].body {
            let node = &graph[value];
            let varying = node
                .inputs
                .iter()
                .filter(|input| linear.contains(input))
                .count();
            let has_other = node
                .inputs
                .iter()
                .any(|&input| !linear.contains(&input) && !body.is_invariant(input));
            let is_linear = match node.op {
                _ if varying == 0 || has_other || node.ty != Type::Word => false,
                Op::Arithmetic(Operation::Add | Operation::Sub) => true,
                Op::Arithmetic(Operation::Mul) => varying == 1,
                // Off the spine, a test may be what keeps the index in range.
                Op::RequireWithin(_) => body.spine.contains(&block),
                _ => false,
            };
            if is_linear {
                linear.insert(value);
                guards.extend(node.exit.map(|_| value));
            }
        }
    }
    if guards.is_empty() {
        return;
    }
    for end in [counter.first, preheader.last_of(graph, counter)] {
        let mut copies = HashMap::from([(counter.parameter, end)]);
        for &guard in &guards {
            copy(graph, guard, &linear, preheader, &mut copies);
        }
    }
    guards
        .into_iter()
        .for_each(|guard| graph[guard].exit = None);
}

/// The value at one end of the loop. Every step of it is checked, as no test has been passed there.
fn copy(
    graph: &mut Graph,
    value: Value,
    linear: &BTreeSet<Value>,
    preheader: Preheader,
    copies: &mut HashMap<Value, Value>,
) -> Value {
    if !linear.contains(&value) {
        return value;
    }
    if let Some(&known) = copies.get(&value) {
        return known;
    }
    let mut inputs = graph[value].inputs.clone();
    inputs
        .iter_mut()
        .for_each(|input| *input = copy(graph, *input, linear, preheader, copies));
    let made = preheader.guard(graph, graph[value].op, &inputs);
    copies.insert(value, made);
    made
}

fn reserve_fuel(graph: &mut Graph, body: &Body<'_>, counter: Counter, preheader: Preheader) {
    let checks: Vec<Value> = body
        .nodes(graph)
        .filter(|&value| matches!(graph[value].op, Op::Spend(_)))
        .collect();
    if checks.is_empty() {
        return;
    }
    let steps = body.most_steps_in_a_round(graph);
    let last = preheader.last_of(graph, counter);
    let distance = preheader.distance(graph, counter, last);
    preheader.guard(
        graph,
        Op::RequireWithin(Range::new(0, MOST_ROUNDS << 1)),
        &[distance],
    );
    let fuel = graph[preheader.block].end.arguments()[0];
    let before_last = graph.append(
        preheader.block,
        Op::ChargeRounds(steps),
        Type::Fuel,
        &[fuel, distance],
        None,
    );
    graph.append(
        preheader.block,
        Op::Spend(steps),
        Type::Fuel,
        &[before_last],
        Some(preheader.exit),
    );
    checks
        .into_iter()
        .for_each(|check| graph[check].exit = None);
}
