//! Running a machine: which engine gets it, and how the engine and the scheduler share the work.
//!
//! The *step engine* is the plain interpreter. A *tuned* engine, the fast one or machine code,
//! gives the same results sooner but knows nothing of threads. So in a program with threads the
//! scheduler does the running, and gives each thread a *turn* on the processor. When a turn goes on
//! for long, it *lends* the processor to the tuned engine. That runs up to a *trap*, an instruction
//! that is marked as the scheduler's.
//!
//! A `pause` is the count of executed instructions at which a run is to return to its caller.

use std::io::Write;

use crate::processor::Processor;
use crate::step::NoThreads;
use crate::threads::Stop;
use crate::{Fault, Machine};

/// The `pause` of a run that is not to pause: a count of steps that is never reached.
pub(crate) const NO_PAUSE: u64 = u64::MAX;

/// A way to run a machine. All ways give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// One instruction at a time: the plain interpreter.
    Step,
    /// Translates the code at the start of the run, into operations that each do the work of
    /// several instructions.
    Fast,
}

/// A tuned engine. It runs the present thread until that ends, faults or comes to a trap.
type Tuned<'e> = &'e mut dyn FnMut(&mut Machine, &mut dyn Write) -> Result<(), Fault>;

/// Running.
impl Machine {
    /// Runs to the end, writing a line to `output` for each `PRINT`.
    ///
    /// # Errors
    /// The fault or the limit that stopped the run.
    pub fn run(&mut self, engine: Engine, output: &mut dyn Write) -> Result<(), Fault> {
        match engine {
            Engine::Step => self.run_by_steps(output),
            Engine::Fast => self.run_fast_for(NO_PAUSE, output),
        }
    }

    /// Runs on the fast engine until the machine finishes or has taken at least `steps` more steps.
    /// A caller with other things to do can so take a run in slices.
    ///
    /// # Errors
    /// The fault or the limit that stopped the run.
    pub fn run_fast_for(&mut self, steps: u64, output: &mut dyn Write) -> Result<(), Fault> {
        let pause = self.steps().saturating_add(steps);
        self.run_tuned(
            pause,
            &mut |machine, output| machine.run_thread_fast(pause, output),
            output,
        )
    }

    /// Executes one instruction, unless the run has ended.
    ///
    /// # Errors
    /// The instruction's fault, or the limit that it would pass.
    pub fn step(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        if !self.is_finished() {
            self.step_without_passing(output)?;
            self.pass_turn();
        }
        Ok(())
    }

    /// If the running thread's turn is over, gives the next to a thread that can move. Returns
    /// whether it was over. Only [`step_in_turn`](Self::step_in_turn) leaves this to its caller.
    #[inline(always)]
    pub fn pass_turn(&mut self) -> bool {
        match self.threading.start(&mut self.processor) {
            Some(scheduler) => scheduler.pass_turn(&mut self.processor),
            None => false,
        }
    }

    /// Does for a caller that runs step by step what [`run`](Self::run) does by itself: it tells
    /// [`Limits::position`](crate::Limits::position), and looks for an interrupt.
    ///
    /// # Errors
    /// If [`Limits::interrupt`](crate::Limits::interrupt) has been raised.
    #[inline]
    pub fn poll_interrupt(&self) -> Result<(), Fault> {
        self.processor.poll_interrupt()
    }

    /// Executes one instruction. The thread keeps the turn, even if it has ended.
    #[inline]
    pub(crate) fn step_without_passing(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        let processor = &mut self.processor;
        if let Some(scheduler) = self.threading.start(processor) {
            return scheduler.step(processor, output);
        }
        processor.profile.is_current = false;
        processor.step(&mut NoThreads, output)
    }

    fn run_by_steps(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        let processor = &mut self.processor;
        match self.threading.start(processor) {
            Some(scheduler) => scheduler.run(processor, NO_PAUSE, output),
            None => step_to_end(processor, output),
        }
    }

    /// Runs the present thread on the fast engine until it ends, traps, or has passed the step `pause`.
    pub(crate) fn run_thread_fast(
        &mut self,
        pause: u64,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        if self.processor.allows_fast_engines() {
            return self.fast.run(&mut self.processor, pause, output);
        }
        while !self.is_finished() && self.steps() < pause {
            self.poll_interrupt()?;
            self.step(output)?;
        }
        Ok(())
    }

    /// Runs until the end or the step `pause`, on `engine` wherever no thread needs the scheduler.
    pub(crate) fn run_tuned(
        &mut self,
        pause: u64,
        engine: Tuned<'_>,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        let Some(scheduler) = self.threading.start(&mut self.processor) else {
            return engine(self, output);
        };
        if !self.processor.allows_fast_engines() {
            return scheduler.run(&mut self.processor, pause, output);
        }
        loop {
            let scheduler = self.threading.scheduler_mut();
            match scheduler.run_short_turns(&mut self.processor, pause, output)? {
                Stop::Done => return Ok(()),
                Stop::LongTurn => self.lend_to(engine, output)?,
            }
        }
    }

    /// Lets a tuned engine go on with the running thread's turn.
    fn lend_to(&mut self, engine: Tuned<'_>, output: &mut dyn Write) -> Result<(), Fault> {
        let loan = self.threading.scheduler().lend(&mut self.processor);
        let result = engine(self, output);
        let scheduler = self.threading.scheduler_mut();
        scheduler.take_back(&mut self.processor, loan, result)
    }
}

/// The fetch-and-execute loop, for a program without threads.
fn step_to_end(processor: &mut Processor, output: &mut dyn Write) -> Result<(), Fault> {
    processor.profile.is_current = false;
    while !processor.is_finished() {
        processor.poll_interrupt()?;
        processor.step(&mut NoThreads, output)?;
    }
    Ok(())
}
