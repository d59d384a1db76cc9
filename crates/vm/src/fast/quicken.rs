//! *Quickening*: while the program runs, each segment of the fast engine's code gets the cheapest
//! handlers that are safe for it.
//!
//! A *segment* is a short run of operations, about one statement, and a *handler* is the function
//! that runs an operation. The *profile* records which variables have held a *big* integer, one of
//! more than 63 bits. `run.rs` calls [`Program::review`] each time before it runs operations.
//!
//! A *tag check* tests that a cell holds a small integer. A segment needs none if none of its
//! variables has ever been big and it reads no global that is unset right now. Nothing unsets a
//! cell, and a variable first becomes big only in the *step engine*, the plain interpreter.
//!
//! So `s := s + n`, where `n` starts unset, is at first *checked*. Once a review finds `n` set, it is
//! *unchecked*. When `s` overflows, the step engine replays the sum and records that `s` is big, and
//! from then on the segment has handlers for integers of any size.
//!
//! This file decides when to choose again. [`feedback`](super::feedback) reads the profile.

use super::feedback::Feedback;
use super::op::{Mode, Op};
use super::program::Program;
use crate::Value;
use crate::processor::Processor;

/// A review of the unset globals is followed by at least this many steps for each unit of its work,
/// so that reviews take a small share of the run.
const STEPS_PER_WORK: u64 = 200;

/// Scanning this many cells counts as much work as looking at one operation.
const CELLS_PER_WORK: u64 = 16;

/// Quickening takes about as long as one replayed step for this many operations.
const OPS_PER_STEP: u64 = 4;

impl Program {
    /// Makes the handlers fit the machine, and returns the steps for which they may run.
    /// `None` if they do not fit, and the step engine is to go on for now.
    #[inline]
    pub(super) fn review(&mut self, processor: &Processor) -> Option<u64> {
        let state = &self.quickening;
        let is_outdated = state.is_outdated || state.big_places != processor.profile.big_places();
        if processor.steps >= state.next_review {
            self.review_unset_reads(processor);
            self.quicken(processor);
        } else if is_outdated {
            if processor.steps < state.earliest {
                return None;
            }
            self.quicken(processor);
        }
        Some(self.quickening.next_review - processor.steps)
    }

    /// Forgets the reads whose globals have been set, and says when to look at the others again.
    #[cold]
    fn review_unset_reads(&mut self, processor: &Processor) {
        let reads = &mut self.quickening.unset_reads;
        let mut work = (self.ops.len() + reads.len()) as u64;
        let mut still_unset = Vec::new();
        for (global, cells) in processor.variables(&processor.module.globals, 0) {
            if global.initial.is_some() {
                continue;
            }
            work += cells.len() as u64 / CELLS_PER_WORK;
            if cells.iter().any(Value::is_unset) {
                still_unset.push(global.address);
            }
        }
        reads.retain(|read| still_unset.binary_search(&read.cell).is_ok());

        self.quickening.next_review = if reads.is_empty() {
            u64::MAX
        } else {
            // Each wait at least doubles the run, so a long run has few reviews.
            let wait = processor.steps.max(STEPS_PER_WORK * work);
            processor.steps + wait
        };
    }

    #[cold]
    fn quicken(&mut self, processor: &Processor) {
        let feedback = Feedback::new(&processor.module, &processor.profile);
        self.choose_modes(feedback);
        self.check_unset_reads();
        self.choose_handlers();
        self.quickening.is_outdated = false;
        self.quickening.big_places = processor.profile.big_places();
        self.quickening.earliest = processor.steps + self.ops.len() as u64 / OPS_PER_STEP;
    }

    /// Readies each segment for big integers if it may meet one, and makes the others unchecked.
    fn choose_modes(&mut self, feedback: Feedback<'_>) {
        let mut return_frees = Vec::new();
        if feedback.has_seen_big() {
            return_frees = feedback.prepare_returns(&self.segments, &mut self.ops);
        }
        for segment in &mut self.segments {
            let ops = &mut self.ops[segment.ops()];
            let may_meet_big = segment.has_overflowed
                || ops.iter().any(Op::has_big_constant)
                || (feedback.has_seen_big() && feedback.touches_big(segment, ops, &return_frees));
            if may_meet_big {
                feedback.generalise(segment, ops);
            } else {
                set_mode(ops, Mode::Unchecked);
            }
        }
    }

    /// Gives their tag checks back to the unchecked segments that may read an unset global.
    fn check_unset_reads(&mut self) {
        for read in &self.quickening.unset_reads {
            let segment = &self.segments[read.segment as usize];
            let ops = &mut self.ops[segment.ops()];
            // A segment's operations are all unchecked or none, so the first tells.
            if let Some(first) = ops.first()
                && first.shape.mode == Mode::Unchecked
            {
                set_mode(ops, Mode::Checked);
            }
        }
    }
}

fn set_mode(ops: &mut [Op], mode: Mode) {
    for op in ops {
        op.shape.mode = mode;
    }
}
