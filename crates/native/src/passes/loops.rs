//! What the passes on loops share: what a loop leaves alone, its counter, and guards in front of it.

use std::collections::{BTreeSet, HashMap};

use comm_vm::tier::Operation;

use crate::ssa::{
    BlockId, Condition, End, Flow, Graph, Loop, Op, SnapshotId, Speculation, SpeculationKind, Test,
    Type, Value,
};

/// A loop without calls. A call reloads every variable, so nothing is invariant across one.
pub(super) struct Body<'l> {
    pub shape: &'l Loop,
    /// For each node that existed when the loop was looked at, whether it is inside.
    is_inside: Vec<bool>,
    /// The blocks that every whole round goes through.
    pub spine: Vec<BlockId>,
}

/// A parameter that each round moves by the same step, while it has not passed a bound.
#[derive(Clone, Copy)]
pub(super) struct Counter {
    /// Its number among the header's parameters.
    pub index: usize,
    pub parameter: Value,
    pub first: Value,
    pub step: Value,
    pub rises: bool,
    /// The loop goes on if the next value stands so to the bound.
    pub condition: Condition,
    pub bound: Value,
}

impl<'l> Body<'l> {
    pub fn of(graph: &Graph, flow: &Flow, shape: &'l Loop) -> Option<Self> {
        let mut is_inside = vec![false; graph.nodes.len()];
        for &block in &shape.blocks {
            for &value in graph[block].parameters.iter().chain(&graph[block].body) {
                if matches!(graph[value].op, Op::Call { .. }) {
                    return None;
                }
                is_inside[value.0] = true;
            }
        }
        let is_on_spine = |block: &BlockId| {
            shape
                .latches
                .iter()
                .all(|&latch| flow.dominates(*block, latch))
        };
        Some(Self {
            shape,
            is_inside,
            spine: shape.blocks.iter().copied().filter(is_on_spine).collect(),
        })
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        self.is_inside.get(value.0) != Some(&true)
    }

    pub fn mark_invariant(&mut self, value: Value) {
        self.is_inside[value.0] = false;
    }

    pub fn nodes<'g>(&self, graph: &'g Graph) -> impl Iterator<Item = Value> + use<'g, 'l> {
        self.shape
            .blocks
            .iter()
            .flat_map(|&block| graph[block].body.iter().copied())
    }

    pub fn counter(&self, graph: &Graph, flow: &Flow) -> Option<Counter> {
        let &[latch] = &self.shape.latches[..] else {
            return None;
        };
        let &[tester] = flow.predecessors(latch) else {
            return None;
        };
        let End::Branch { test, then, .. } = graph[tester].end else {
            return None;
        };
        let Test {
            condition,
            left: x,
            right: y,
        } = if then == latch { test } else { test.negated() };
        let (condition, next, bound) = if self.is_invariant(y) {
            (condition, x, y)
        } else {
            (condition.swapped(), y, x)
        };

        let index = graph[latch]
            .end
            .arguments()
            .iter()
            .position(|&argument| argument == next)?;
        let parameter = graph[self.shape.header].parameters[index];
        let (adds, step) = match (graph[next].op, &graph[next].inputs[..]) {
            (Op::Arithmetic(Operation::Add), &[x, step] | &[step, x]) if x == parameter => {
                (true, step)
            }
            (Op::Arithmetic(Operation::Sub), &[x, step]) if x == parameter => (false, step),
            _ => return None,
        };
        let goes_that_way = match condition {
            Condition::Lt | Condition::Le => adds,
            Condition::Gt | Condition::Ge => !adds,
            Condition::Ne => graph.as_constant(step) == Some(1 << 1),
            Condition::Eq => false,
        };
        let is_plain =
            self.is_invariant(step) && self.is_invariant(bound) && graph[next].ty == Type::Word;
        let first = graph[self.shape.preheader].end.arguments()[index];
        let counter = Counter {
            index,
            parameter,
            first,
            step,
            rises: adds,
            condition,
            bound,
        };
        (goes_that_way && is_plain && !graph.wraps).then_some(counter)
    }

    /// For a loop with none inside it. 0 if steps are not counted.
    pub fn most_steps_in_a_round(&self, graph: &Graph) -> i64 {
        let mut spent: HashMap<Value, i64> = HashMap::new();
        let mut most = 0;
        let spent_at = |spent: &HashMap<Value, i64>, fuel| spent.get(&fuel).copied().unwrap_or(0);
        for &block in &self.shape.blocks {
            for &value in &graph[block].body {
                if let Op::Charge(steps) | Op::Spend(steps) = graph[value].op {
                    spent.insert(value, spent_at(&spent, graph[value].inputs[0]) + steps);
                }
            }
            if let End::Jump(target, ref arguments) = graph[block].end
                && let Some(parameter) = graph.fuel_parameter(target)
            {
                let steps = spent_at(&spent, arguments[0]);
                if target == self.shape.header {
                    most = most.max(steps);
                } else {
                    spent.insert(parameter, steps.max(spent_at(&spent, parameter)));
                }
            }
        }
        most
    }

    /// A place for nodes that run once, in front of the loop. `None` if this kind of speculation has failed there.
    pub fn preheader(
        &self,
        graph: &mut Graph,
        kind: SpeculationKind,
        failed: &BTreeSet<Speculation>,
    ) -> Option<Preheader> {
        let Loop {
            preheader, header, ..
        } = *self.shape;
        let mut snapshot = graph[graph[header].start?].clone();
        let speculation = Speculation {
            address: snapshot.address,
            kind,
        };
        if failed.contains(&speculation) {
            return None;
        }
        snapshot.speculation = Some(speculation);
        for value in snapshot.values_mut() {
            if let Some(index) = graph[header]
                .parameters
                .iter()
                .position(|parameter| parameter == value)
            {
                *value = graph[preheader].end.arguments()[index];
            }
        }
        Some(Preheader {
            block: preheader,
            exit: graph.add_snapshot(snapshot),
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Preheader {
    pub block: BlockId,
    /// To the start of the first round.
    pub exit: SnapshotId,
}

impl Preheader {
    pub fn guard(self, graph: &mut Graph, op: Op, inputs: &[Value]) -> Value {
        graph.append(self.block, op, Type::Word, inputs, Some(self.exit))
    }

    /// A value that the counter does not pass. Guards make sure that it moves that way from its first.
    pub fn last_of(self, graph: &mut Graph, counter: Counter) -> Value {
        let one = graph.constant(1 << 1);
        self.guard(graph, Op::Require(Condition::Ge), &[counter.step, one]);
        let (back, toward) = if counter.rises {
            (Operation::Sub, Condition::Le)
        } else {
            (Operation::Add, Condition::Ge)
        };
        let last = match counter.condition {
            Condition::Le | Condition::Ge => counter.bound,
            _ => self.guard(graph, Op::Arithmetic(back), &[counter.bound, one]),
        };
        self.guard(graph, Op::Require(toward), &[counter.first, last]);
        last
    }

    /// How far the counter goes: no less than the number of rounds after the first.
    pub fn distance(self, graph: &mut Graph, counter: Counter, last: Value) -> Value {
        let ends = if counter.rises {
            [last, counter.first]
        } else {
            [counter.first, last]
        };
        self.guard(graph, Op::Arithmetic(Operation::Sub), &ends)
    }
}
