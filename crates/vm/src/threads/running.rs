//! The run of a program with threads, in which a tuned engine is lent the machine between traps.

use std::io::Write;
use std::sync::Arc;

use comm_isa::{Instruction, Verified};

use super::schedule::{Chooser, Scheduling};
use super::sharing;
use super::state::Threads;
use crate::big::heap::live_bytes;
use crate::{Fault, FaultKind, Machine};

/// Runs the present thread until it ends, or until [`Machine::step_profiled`] fails.
type TunedEngine<'e> = &'e mut dyn FnMut(&mut Machine, &mut dyn Write) -> Result<(), Fault>;

/// Most turns are a few instructions, and not worth an engine's start.
const STEPS_BEFORE_LENDING: u32 = 32;

impl Machine {
    /// Sets how threads are interleaved. It has no effect on a run that has begun, or on a program without threads.
    pub fn set_scheduling(&mut self, scheduling: &Scheduling) {
        if self.steps == 0 && self.threads.is_some() {
            self.begin_threads(scheduling);
        }
    }

    pub(crate) fn begin_threads(&mut self, scheduling: &Scheduling) {
        let steps: Arc<[bool]> = sharing::steps(&self.module, scheduling.atomic_statements).into();
        let code = &self.module.code;
        let always_traps = |address: usize| {
            code[address].concerns_threads() && code[address] != Instruction::Statement
        };
        self.views = [
            self.module.with_traps(always_traps),
            self.module.with_traps(|at| always_traps(at) || steps[at]),
        ];
        self.translations = [None, None];
        self.threads = Some(Box::new(Threads::new(
            steps,
            Chooser::new(&scheduling.order),
        )));
    }

    pub(crate) fn leave_choices_to_explorer(&mut self) {
        self.threads_mut().chooser = Chooser::Explorer;
    }

    /// The module as a tuned engine is to see it now, and which of the two views that is.
    #[doc(hidden)]
    pub fn tuned_view(&self) -> (usize, &Verified) {
        (self.view, &self.views[self.view])
    }

    /// Runs to the end, on `engine` wherever no thread needs the scheduler.
    #[doc(hidden)]
    pub fn run_on(&mut self, engine: TunedEngine<'_>, output: &mut dyn Write) -> Result<(), Fault> {
        if self.threads.is_some() {
            self.run_threads(u64::MAX, Some(engine), output)
        } else {
            engine(self, output)
        }
    }

    /// Runs until the end, the step `pause`, or a choice that is the explorer's.
    pub(crate) fn run_threads(
        &mut self,
        pause: u64,
        engine: Option<TunedEngine<'_>>,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        let mut engine = engine.filter(|_| self.allows_fast_engines());
        let mut streak = 0;
        while !self.is_finished() && !self.threads().is_at_choice && self.steps < pause {
            self.poll_interrupt()?;
            if streak < STEPS_BEFORE_LENDING {
                self.step_thread(output)?;
                streak += u32::from(engine.is_some());
            } else if let Some(engine) = &mut engine {
                self.lend_to(engine, output)?;
                streak = 0;
            }
            if self.pass_turn() {
                streak = 0;
            }
        }
        Ok(())
    }

    /// One instruction of the running thread. The profile is kept true, as parked frames are never searched.
    #[inline(always)]
    pub(crate) fn step_thread(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        if let Some(impasse) = &self.threads().impasse {
            return Err(self.fault(impasse.clone()));
        }
        if live_bytes() > 0 {
            self.step_and_record(output)?;
        } else {
            self.step_inline(output)?;
            if live_bytes() > 0 {
                self.record_operands(0);
            }
        }
        self.threads_mut().has_stepped = true;
        Ok(())
    }

    /// The end of a slice is a limit on steps, at which all engines stop alike.
    fn lend_to(&mut self, engine: TunedEngine<'_>, output: &mut dyn Write) -> Result<(), Fault> {
        let limit = self.limits.steps;
        let threads = self.threads();
        let slice_end = threads.is_timed().then_some(threads.slice_end);
        self.view = threads.is_contested().into();
        self.limits.steps = limit.into_iter().chain(slice_end).min();
        let result = engine(self, output);
        self.limits.steps = limit;
        match result {
            Err(fault) if matches!(fault.kind, FaultKind::Output(_)) => Err(fault),
            // An instruction that faults changes nothing, so the scheduler will meet it again.
            _ => Ok(()),
        }
    }
}
