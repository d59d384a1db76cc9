//! The fast engine's outer loop. It alternates between the translated operations and the *step
//! engine*, the plain interpreter, which replays what they cannot do.
//!
//! A *segment* is a run of operations that changes nothing until the last, so it is safe to replay.
//! An operation *leaves* when it cannot do its work. Its *handler*, the code that runs it, at first
//! knows only *small* integers, of 63 bits, and not *big* ones. The *profile* records where big
//! ones have been.
//!
//! Say that `x := x * x` overflows for the first time. Its operation leaves, and the step engine
//! runs the statement instead, up to the start of the next segment. The segment is then marked, so
//! that it gets handlers for big integers and does not leave for that cause again.

use std::io::Write;

use super::dispatch::Dispatch;
use super::op::{Mode, Sink};
use super::program::Program;
use crate::processor::Processor;
use crate::profile::{Kinds, Place};
use crate::{Fault, lookahead};

/// A *slice* is the steps between two looks for an interrupt: half as many as the run has taken,
/// within these bounds.
const SHORTEST_SLICE: u64 = 1 << 10;
const LONGEST_SLICE: u64 = 1 << 24;

/// What the step engine met in replaying a segment.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Replay {
    Ordinary,
    /// Two small integers made a big one.
    Overflowed,
}

impl Program {
    /// Runs until the thread ends, faults or needs the scheduler, or the count of steps reaches
    /// `pause`.
    pub(super) fn run(
        &mut self,
        processor: &mut Processor,
        pause: u64,
        dispatch: Dispatch,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        while !processor.is_finished() && processor.steps < pause {
            processor.poll_interrupt()?;
            let exit = self.run_slice(processor, pause, dispatch, output);
            let replay = self.replay_segment(processor, output)?;
            if let Some(exit) = exit {
                self.learn_from_exit(exit, replay, processor);
            }
        }
        Ok(())
    }

    /// Runs operations for a while, if they may run. Returns the index of one that could not go on.
    fn run_slice(
        &mut self,
        processor: &mut Processor,
        pause: u64,
        dispatch: Dispatch,
        output: &mut dyn Write,
    ) -> Option<usize> {
        if self.entries[processor.pc].exists() {
            processor.record_operands();
        }
        let until_review = self.review(processor)?;
        let until_pause = pause - processor.steps;
        let slice = (processor.steps / 2).clamp(SHORTEST_SLICE, LONGEST_SLICE);
        let steps = slice.min(until_review).min(until_pause);
        self.enter(processor, steps, dispatch, output)
    }

    /// Has the step engine run up to the start of the next segment.
    fn replay_segment(
        &self,
        processor: &mut Processor,
        output: &mut dyn Write,
    ) -> Result<Replay, Fault> {
        let mut replay = Replay::Ordinary;
        while !processor.is_finished() {
            if lookahead::overflows(processor) {
                replay = Replay::Overflowed;
            }
            processor.step_profiled(output)?;
            if self.entries[processor.pc].exists() {
                break;
            }
        }
        Ok(replay)
    }

    /// Sees to it that the operation at `exit` does not leave again for the same cause.
    fn learn_from_exit(&mut self, exit: usize, replay: Replay, processor: &mut Processor) {
        let op = &self.ops[exit];
        let segment = &mut self.segments[op.segment as usize];
        let routine = segment.routine as usize;

        let takes_big_integers = matches!(op.shape.mode, Mode::Adaptive | Mode::General);
        if takes_big_integers {
            // It may have left because it was to keep a big integer on the stack, where the profile
            // had seen none.
            let kept_operands = processor.module.routines()[routine].frame_cells..segment.end;
            let writes_cell = matches!(op.shape.sink, Sink::Cell | Sink::Sum);
            if writes_cell && kept_operands.contains(&op.sink.cell) {
                let operands = Place::Operands(routine);
                processor.profile.record(operands, Kinds::BIG);
            }
            return;
        }
        // Calls, returns and `Leave` operations also leave in the ordinary course of a run. For any
        // other, an overflow is the only cause that is not a fault.
        let has_other_causes = matches!(op.shape.sink, Sink::Call | Sink::Return | Sink::Leave);
        if replay == Replay::Overflowed || !has_other_causes {
            segment.has_overflowed = true;
            self.quickening.is_outdated = true;
        }
    }
}
