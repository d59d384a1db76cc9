//! The *preheader*: the block in front of a loop, where the passes on loops put nodes that run
//! once.
//!
//! A *guard* is a node that may fail, and then *exits* to the interpreter. One in the preheader
//! exits to the start of the first round, which the interpreter then runs as written. So it may ask
//! for more than the program needs, and the result is still right. Such a guess is a *speculation*,
//! and one that keeps failing is not made again.

use std::collections::BTreeSet;

use comm_vm::tier::{Operation, Word};

use super::counter::{Counter, Direction};
use crate::ssa::{
    BlockId, Condition, Graph, Loop, Op, SnapshotId, Speculation, SpeculationKind, Type, Value,
};

#[derive(Clone, Copy)]
pub(crate) struct Preheader {
    pub block: BlockId,
    /// The snapshot of the machine at the start of the first round, to which the guards exit.
    pub exit: SnapshotId,
}

impl Preheader {
    /// For guards that make this kind of speculation. `None` if that has failed at this loop before.
    pub fn of(
        graph: &mut Graph,
        shape: &Loop,
        kind: SpeculationKind,
        failed: &BTreeSet<Speculation>,
    ) -> Option<Self> {
        let header = &graph[shape.header];
        let mut snapshot = graph[header.start?].clone();
        let speculation = Speculation {
            address: snapshot.address,
            kind,
        };
        if failed.contains(&speculation) {
            return None;
        }
        snapshot.speculation = Some(speculation);

        // In the first round, each of the header's parameters is the argument from the preheader.
        let arguments = graph[shape.preheader].end.arguments();
        for value in snapshot.values_mut() {
            if let Some(index) = header
                .parameters
                .iter()
                .position(|parameter| parameter == value)
            {
                *value = arguments[index];
            }
        }
        Some(Self {
            block: shape.preheader,
            exit: graph.add_snapshot(snapshot),
        })
    }

    /// Adds a node that may fail.
    pub fn guard(self, graph: &mut Graph, op: Op, inputs: &[Value]) -> Value {
        graph.append(self.block, op, Type::Word, inputs, Some(self.exit))
    }

    /// Adds a node that cannot fail.
    pub fn append(self, graph: &mut Graph, op: Op, ty: Type, inputs: &[Value]) -> Value {
        graph.append(self.block, op, ty, inputs, None)
    }

    /// A value that the counter does not pass: `n - 1` for `i < n`. Guards make sure that the counter
    /// moves that way from its first value.
    pub fn last_of(self, graph: &mut Graph, counter: Counter) -> Value {
        let one = graph.constant(Word::ONE.to_bits());
        self.guard(graph, Op::Require(Condition::Ge), &[counter.step, one]);
        let (step_back, comes_before) = match counter.direction {
            Direction::Up => (Operation::Sub, Condition::Le),
            Direction::Down => (Operation::Add, Condition::Ge),
        };
        let last = match counter.condition {
            Condition::Le | Condition::Ge => counter.bound,
            _ => self.guard(graph, Op::Arithmetic(step_back), &[counter.bound, one]),
        };
        self.guard(graph, Op::Require(comes_before), &[counter.first, last]);
        last
    }

    /// How far the counter goes: no less than the number of rounds after the first.
    pub fn distance(self, graph: &mut Graph, counter: Counter, last: Value) -> Value {
        let greater_and_lesser = match counter.direction {
            Direction::Up => [last, counter.first],
            Direction::Down => [counter.first, last],
        };
        self.guard(graph, Op::Arithmetic(Operation::Sub), &greater_and_lesser)
    }
}
