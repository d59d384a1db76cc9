//! Loop predication: a pass that moves checks out of counted loops.
//!
//! A *guard* is a node that checks something, and takes its *exit* back to the interpreter if that
//! fails. One on a linear function of a loop's counter is tried at the counter's two ends, in the
//! *preheader*, the block in front of the loop. If it holds at both it holds between, so the rounds
//! need not try it.
//!
//! ```text
//!                                     require 0 * x + y in [0, 99]
//!                                     require (n - 1) * x + y in [0, 99]
//! for i from 0 to n - 1:        →     for i from 0 to n - 1:
//!     require i * x + y in [0, 99]        store i in a[i * x + y]
//!     store i in a[i * x + y]
//! ```
//!
//! The guards against overflow of the product and the sum go the same way. Likewise, a loop that
//! has *fuel* (steps left under the run's limit) for all its rounds need not look at it in each.

use std::collections::{BTreeSet, HashMap};

use comm_vm::tier::Operation;

use super::loops::{Counter, LoopBody, Preheader};
use crate::ssa::{
    BlockId, Flow, Graph, Node, Op, Range, Speculation, SpeculationKind, Type, Value,
};

/// The fuel for this many rounds of any loop is far from overflowing.
const MOST_ROUNDS: i64 = 1 << 40;

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    let flow = Flow::of(graph);
    for shape in &flow.loops() {
        let Some(body) = LoopBody::of(graph, &flow, shape) else {
            continue;
        };
        let Some(counter) = Counter::of(graph, &flow, &body) else {
            continue;
        };
        if let Some(preheader) = Preheader::of(graph, shape, SpeculationKind::LoopBounds, failed) {
            try_guards_at_ends(graph, &body, counter, preheader);
        }
        if body.is_innermost(graph, &flow)
            && let Some(preheader) = Preheader::of(graph, shape, SpeculationKind::Fuel, failed)
        {
            reserve_fuel(graph, &body, counter, preheader);
        }
    }
}

fn try_guards_at_ends(
    graph: &mut Graph,
    body: &LoopBody<'_>,
    counter: Counter,
    preheader: Preheader,
) {
    let linear = Linear::find(graph, body, counter);
    if linear.guards.is_empty() {
        return;
    }
    let last = preheader.last_of(graph, counter);
    for end in [counter.first, last] {
        let mut copies = HashMap::from([(counter.parameter, end)]);
        for &guard in &linear.guards {
            linear.copy(graph, guard, preheader, &mut copies);
        }
    }
    for &guard in &linear.guards {
        graph[guard].exit = None;
    }
}

/// The linear functions of a loop's counter, and the checks of their bounds.
struct Linear {
    nodes: BTreeSet<Value>,
    /// Those of the nodes that may fail, in the order in which they run.
    guards: Vec<Value>,
}

impl Linear {
    fn find(graph: &Graph, body: &LoopBody<'_>, counter: Counter) -> Self {
        let mut linear = Self {
            nodes: BTreeSet::from([counter.parameter]),
            guards: Vec::new(),
        };
        for &block in &body.shape.blocks {
            for &value in &graph[block].body {
                if !linear.admits(body, block, &graph[value]) {
                    continue;
                }
                linear.nodes.insert(value);
                if graph[value].exit.is_some() {
                    linear.guards.push(value);
                }
            }
        }
        linear
    }

    /// Whether the node is linear too, given those that have been found before it.
    fn admits(&self, body: &LoopBody<'_>, block: BlockId, node: &Node) -> bool {
        let mut linear_inputs = 0;
        for &input in &node.inputs {
            if self.nodes.contains(&input) {
                linear_inputs += 1;
            } else if !body.is_invariant(input) {
                return false;
            }
        }
        if linear_inputs == 0 || node.ty != Type::Word {
            return false;
        }
        match node.op {
            Op::Arithmetic(Operation::Add | Operation::Sub) => true,
            Op::Arithmetic(Operation::Mul) => linear_inputs == 1,
            // In an arm of an `if`, the test may be what keeps the index in range.
            Op::RequireWithin(_) => body.is_in_every_round(block),
            _ => false,
        }
    }

    /// Computes the value in the preheader, for one end of the loop. `copies` has what is computed
    /// there already. Every copy is a guard, since the tests that kept a node from failing inside
    /// the loop have not been made there.
    fn copy(
        &self,
        graph: &mut Graph,
        value: Value,
        preheader: Preheader,
        copies: &mut HashMap<Value, Value>,
    ) -> Value {
        if !self.nodes.contains(&value) {
            return value;
        }
        if let Some(&known) = copies.get(&value) {
            return known;
        }
        let mut inputs = graph[value].inputs.clone();
        for input in &mut inputs {
            *input = self.copy(graph, *input, preheader, copies);
        }
        let copy = preheader.guard(graph, graph[value].op, &inputs);
        copies.insert(value, copy);
        copy
    }
}

/// Tries in the preheader whether the fuel would last if every round took its longest path.
/// The rounds still subtract their steps.
fn reserve_fuel(graph: &mut Graph, body: &LoopBody<'_>, counter: Counter, preheader: Preheader) {
    let nodes = body.nodes(graph);
    let checks: Vec<Value> = nodes
        .filter(|&value| matches!(graph[value].op, Op::Spend(_)))
        .collect();
    if checks.is_empty() {
        return;
    }
    let steps = body.most_steps_in_a_round(graph);
    let last = preheader.last_of(graph, counter);
    let rounds_before_last = preheader.distance(graph, counter, last);
    let few_enough = Op::RequireWithin(Range::of_integers(0, MOST_ROUNDS));
    preheader.guard(graph, few_enough, &[rounds_before_last]);

    let fuel = graph[preheader.block].end.arguments()[0];
    let fuel_for_last = preheader.append(
        graph,
        Op::ChargeRounds(steps),
        Type::Fuel,
        &[fuel, rounds_before_last],
    );
    let spend_last = preheader.append(graph, Op::Spend(steps), Type::Fuel, &[fuel_for_last]);
    graph[spend_last].exit = Some(preheader.exit);
    for check in checks {
        graph[check].exit = None;
    }
}
