//! The loop that runs a program with threads, for `Machine::run`.
//!
//! One thread at a time has the *turn*. The scheduler runs it on the plain interpreter, and looks
//! after each instruction whether the turn is over. Where a turn goes on for long, it *lends* the
//! processor to a *tuned* engine, a faster one that knows nothing of threads. That runs a *view* of
//! the code, a copy that halts wherever the turn may end.
//!
//! A `pause` is the count of instructions at which to return to the caller. The *explorer* is the
//! search that tries every order of threads, and so chooses each turn itself.

use std::io::Write;

use super::scheduler::Scheduler;
use crate::big::heap::live_bytes;
use crate::processor::Processor;
use crate::view::View;
use crate::{Fault, FaultKind};

/// A turn is long after this many instructions. Most are a few, and not worth an engine's start.
const LONG_TURN: u64 = 32;

/// Why the scheduler has stopped running.
pub(crate) enum Stop {
    /// The run has ended, or has come to its pause or to a choice that is the explorer's.
    Done,
    /// The rest of this turn is worth a tuned engine.
    LongTurn,
}

/// What the scheduler must put back when a tuned engine is done with the processor.
pub(crate) struct Loan {
    step_limit: Option<u64>,
}

impl Scheduler {
    /// Runs until the end, the step `pause`, or a choice that is the explorer's.
    pub fn run(
        &mut self,
        processor: &mut Processor,
        pause: u64,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        self.run_turns(processor, pause, u64::MAX, output)?;
        Ok(())
    }

    /// As [`Self::run`], but it also stops in a turn that is long.
    #[inline]
    pub fn run_short_turns(
        &mut self,
        processor: &mut Processor,
        pause: u64,
        output: &mut dyn Write,
    ) -> Result<Stop, Fault> {
        self.run_turns(processor, pause, LONG_TURN, output)
    }

    fn run_turns(
        &mut self,
        processor: &mut Processor,
        pause: u64,
        longest_turn: u64,
        output: &mut dyn Write,
    ) -> Result<Stop, Fault> {
        let mut turn_length = 0;
        while !processor.is_finished() && !self.is_between_turns && processor.steps < pause {
            processor.poll_interrupt()?;
            if turn_length == longest_turn {
                return Ok(Stop::LongTurn);
            }
            self.step(processor, output)?;
            turn_length += 1;
            if self.pass_turn(processor) {
                turn_length = 0;
            }
        }
        Ok(Stop::Done)
    }

    /// Executes one instruction of the running thread.
    ///
    /// The profile says where integers of more than 63 bits have been. The stacks of waiting
    /// threads are never searched for those, so they are recorded as each thread runs. While none
    /// exists, there is nothing to record.
    #[inline(always)]
    pub fn step(&mut self, processor: &mut Processor, output: &mut dyn Write) -> Result<(), Fault> {
        if let Some(impasse) = &self.impasse {
            return Err(processor.fault(impasse.clone()));
        }
        if live_bytes() > 0 {
            processor.step_and_record(self, output)?;
        } else {
            processor.step(self, output)?;
            if live_bytes() > 0 {
                processor.record_operands();
            }
        }
        self.turn.has_stepped = true;
        Ok(())
    }

    /// Prepares the processor for a tuned engine, which is to stop where the turn may end.
    pub fn lend(&self, processor: &mut Processor) -> Loan {
        processor.views.current = if self.is_contested() {
            View::Contested
        } else {
            View::Alone
        };
        let step_limit = processor.limits.steps;
        // The end of the thread's time slice becomes a limit on steps, at which all engines stop
        // alike.
        if self.is_timed() {
            let limit = step_limit.unwrap_or(u64::MAX);
            processor.limits.steps = Some(limit.min(self.turn.slice_end));
        }
        Loan { step_limit }
    }

    /// Takes the processor back from an engine that has stopped with `result`.
    pub fn take_back(
        &mut self,
        processor: &mut Processor,
        loan: Loan,
        result: Result<(), Fault>,
    ) -> Result<(), Fault> {
        processor.limits.steps = loan.step_limit;
        // An instruction that faults changes nothing, so the scheduler will meet a true fault
        // again. Only a write that has failed must not be tried twice.
        if let Err(fault) = result
            && matches!(fault.kind, FaultKind::Output(_))
        {
            return Err(fault);
        }
        self.pass_turn(processor);
        Ok(())
    }
}
