//! Which operations may skip their tag checks.
//!
//! Only the step engine makes big integers, and nothing unsets a cell. So while there is no big
//! integer, an operation needs checks only if it reads a global that is unset right now.

use comm_isa::Variable;

use super::Program;
use crate::{Machine, Value};

/// A review may take about one part in this many of the run's steps.
const STEPS_PER_WORK: u64 = 200;

/// A read of a global that starts unset.
pub(super) struct Doubt {
    /// The mileage at the start of its segment.
    pub segment: i64,
    pub cell: u32,
}

pub(super) struct Trust {
    doubts: Vec<Doubt>,
    /// Some operation skips its checks.
    is_given: bool,
    /// The step at which more may be given.
    next_review: u64,
}

impl Trust {
    pub fn new(doubts: Vec<Doubt>) -> Self {
        Self { doubts, is_given: false, next_review: 0 }
    }
}

impl Program {
    /// Makes the handlers fit the machine's cells. Returns the steps until that is worth doing again.
    #[inline]
    pub(super) fn review(&mut self, machine: &Machine) -> u64 {
        let has_big = machine.may_hold_big_integers();
        if if has_big { self.trust.is_given } else { machine.steps >= self.trust.next_review } {
            self.set_checks(machine, has_big);
        }
        self.trust.next_review.checked_sub(machine.steps).filter(|&steps| steps > 0).unwrap_or(u64::MAX)
    }

    #[cold]
    fn set_checks(&mut self, machine: &Machine, has_big: bool) {
        self.ops.iter_mut().for_each(|op| op.shape.checks_tags = has_big);
        let mut work = (self.ops.len() + self.trust.doubts.len()) as u64;
        if !has_big {
            let doubted = machine.state().filter(|(global, _)| global.initial.is_none());
            let unset = doubted
                .inspect(|(_, cells)| work += cells.len() as u64 / 16)
                .filter(|(_, cells)| cells.iter().any(Value::is_unset));
            let unset: Vec<&Variable> = unset.map(|(global, _)| global).collect();
            self.trust
                .doubts
                .retain(|doubt| unset.binary_search_by_key(&doubt.cell, |global| global.address).is_ok());
            for doubts in self.trust.doubts.chunk_by(|a, b| a.segment == b.segment) {
                let segment = doubts[0].segment;
                let [start, end] = [segment, segment + 1]
                    .map(|mileage| self.restarts.partition_point(|it| it.mileage < mileage));
                self.ops[start..end].iter_mut().for_each(|op| op.shape.checks_tags = true);
            }
        }
        self.choose_handlers();
        self.trust.is_given = !has_big;
        self.trust.next_review = match has_big || !self.trust.doubts.is_empty() {
            true => machine.steps + machine.steps.max(STEPS_PER_WORK * work),
            false => u64::MAX,
        };
    }
}
