//! What traces and debuggers need of a machine: steps that can be shown and taken back, and ways to
//! steer a run.
//!
//! Each recorded step gives a [`Change`], which holds what is needed to undo it. In a program with
//! threads, one thread at a time has the *turn*, the use of the processor, and the scheduler
//! *passes* the turn on. Where a step changes the scheduler, its change also keeps a [`Snapshot`],
//! a copy of all threads.

use std::io::Write;

use comm_isa::Integer;

use crate::threads::{Snapshot, SwitchError, Threading};
use crate::{Change, Fault, FaultKind, Machine};

/// Tracing and debugging.
impl Machine {
    /// Executes one instruction as [`Self::step`] does, and says what it changed.
    ///
    /// # Errors
    /// The instruction's fault, or the limit that it would pass.
    ///
    /// # Panics
    /// If the run has ended.
    pub fn step_recorded(&mut self, output: &mut dyn Write) -> Result<Change, Fault> {
        let Some(scheduler) = self.threading.start(&mut self.processor) else {
            return self.step_in_turn(output);
        };
        // A snapshot copies every stack, so one is taken only where the scheduler changes.
        let mut threads_before = None;
        if scheduler.is_changed_by_next_step(&self.processor) {
            threads_before = Some(Snapshot::take(scheduler, &self.processor));
        }
        let mut change = self.step_in_turn(output)?;
        change.threads_before = threads_before;

        let scheduler = self.threading.scheduler_mut();
        if scheduler.is_turn_over(&self.processor) {
            change.threads_before_passing = Some(Snapshot::take(scheduler, &self.processor));
            scheduler.pass_turn(&mut self.processor);
        }
        Ok(change)
    }

    /// As [`Self::step_recorded`], but the thread keeps the turn, so that a trace can show what it
    /// did. Call [`Self::pass_turn`] before the next step. The change is not fit for
    /// [`Self::undo`].
    ///
    /// # Errors
    /// The instruction's fault, or the limit that it would pass.
    ///
    /// # Panics
    /// If the run has ended.
    pub fn step_in_turn(&mut self, output: &mut dyn Write) -> Result<Change, Fault> {
        let change = Change::of_next_step(&self.processor, self.thread());
        self.step_without_passing(output)?;
        Ok(change)
    }

    /// Takes back `change`, which must be this machine's latest. Output stays printed.
    ///
    /// # Panics
    /// It may, if `change` is not the latest.
    pub fn undo(&mut self, mut change: Change) {
        if let Some(snapshot) = change.threads_before_passing.take() {
            snapshot.restore(&mut self.threading, &mut self.processor);
        }
        let threads_before = change.threads_before.take();
        change.revert(&mut self.processor);
        if let Some(snapshot) = threads_before {
            snapshot.restore(&mut self.threading, &mut self.processor);
        }
    }

    /// Gives the variable in `cells()[index]` a value. From then on, only the step engine runs:
    /// the plain interpreter, and not the fast one or machine code.
    ///
    /// # Errors
    /// If the integer is past the limit on size.
    ///
    /// # Panics
    /// If there is no such cell. A later step may, if the cell is not a variable's.
    pub fn set_cell(&mut self, index: usize, integer: &Integer) -> Result<(), FaultKind> {
        let processor = &mut self.processor;
        let value = processor.admit(integer)?;
        let cells_in_use = &mut processor.cells[..processor.top];
        cells_in_use[index] = value;
        processor.was_edited = true;
        if let Some(scheduler) = self.threading.start(processor) {
            scheduler.wake_all(processor);
        }
        Ok(())
    }

    /// Whether `thread` is [waiting](crate::ThreadView::is_waiting) while another thread has the turn.
    pub fn is_waiting(&self, thread: usize) -> bool {
        match &self.threading {
            Threading::Started(scheduler) => scheduler.is_waiting(thread),
            _ => false,
        }
    }

    /// Gives the turn to another thread.
    ///
    /// # Errors
    /// Why that thread cannot have it.
    pub fn switch_to_thread(&mut self, thread: usize) -> Result<(), SwitchError> {
        if thread == self.thread() {
            return Ok(());
        }
        match self.threading.start(&mut self.processor) {
            Some(scheduler) => scheduler.switch_to(&mut self.processor, thread),
            None => Err(SwitchError::NoThreads),
        }
    }
}
