//! Recognises a loop's counter: the *induction variable* whose test ends the loop.
//!
//! Construction repeats a loop's test at its end, so a counted loop has this form:
//!
//! ```text
//!     jump header(first)
//! header(parameter):
//!     next = parameter + step
//!     branch next < bound ? latch : after
//! latch:
//!     jump header(next)
//! ```
//!
//! The passes `predicate` and `fill` need it, to know a loop's rounds in advance. The step and the
//! bound must be *invariant*: the same in every round.

use comm_vm::tier::{Operation, Word};

use super::body::LoopBody;
use crate::ssa::{Condition, Flow, Graph, Op, Type, Value};

/// A parameter that each round moves by the same step, while it has not passed a bound.
#[derive(Clone, Copy)]
pub(crate) struct Counter {
    /// Its number among the header's parameters.
    pub index: usize,
    pub parameter: Value,
    pub first: Value,
    pub step: Value,
    pub direction: Direction,
    /// The loop goes on if `next condition bound` holds, as in `next < bound`.
    pub condition: Condition,
    pub bound: Value,
}

/// Whether the step is added or subtracted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Down,
}

impl Counter {
    pub fn of(graph: &Graph, flow: &Flow, body: &LoopBody<'_>) -> Option<Self> {
        // A counter that wraps round does not stay between its ends.
        if graph.wraps {
            return None;
        }
        let &[latch] = &body.shape.latches[..] else {
            return None;
        };
        let mut test = flow.test_before(graph, latch)?;
        if !body.is_invariant(test.right) {
            test = test.swapped();
        }
        let next = test.left;
        if graph[next].ty != Type::Word {
            return None;
        }

        let passed_back = graph[latch].end.arguments();
        let index = passed_back.iter().position(|&argument| argument == next)?;
        let parameter = graph[body.shape.header].parameters[index];
        let (direction, step) = step_between(graph, parameter, next)?;
        let counter = Self {
            index,
            parameter,
            first: graph[body.shape.preheader].end.arguments()[index],
            step,
            direction,
            condition: test.condition,
            bound: test.right,
        };
        let is_steady = body.is_invariant(counter.step) && body.is_invariant(counter.bound);
        (is_steady && counter.is_stopped_by_bound(graph)).then_some(counter)
    }

    pub fn has_unit_step(&self, graph: &Graph) -> bool {
        graph.as_constant(self.step) == Some(Word::ONE.to_bits())
    }

    fn is_stopped_by_bound(&self, graph: &Graph) -> bool {
        match self.condition {
            Condition::Lt | Condition::Le => self.direction == Direction::Up,
            Condition::Gt | Condition::Ge => self.direction == Direction::Down,
            // A longer step could jump over the bound.
            Condition::Ne => self.has_unit_step(graph),
            Condition::Eq => false,
        }
    }
}

/// The step, if `next` is `parameter + step` or `parameter - step`.
fn step_between(graph: &Graph, parameter: Value, next: Value) -> Option<(Direction, Value)> {
    match (graph[next].op, &graph[next].inputs[..]) {
        (Op::Arithmetic(Operation::Add), &[x, step] | &[step, x]) if x == parameter => {
            Some((Direction::Up, step))
        }
        (Op::Arithmetic(Operation::Sub), &[x, step]) if x == parameter => {
            Some((Direction::Down, step))
        }
        _ => None,
    }
}
