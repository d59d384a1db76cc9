//! Steering threads from a debugger: choosing which one runs, and waking those that wait.
//!
//! One thread has the *turn*, the use of the processor, and the others wait in the scheduler's
//! queue. The scheduler may be at an *impasse*, such as a deadlock, which it is about to report.
//! The user's action may resolve that, so both methods clear it.

use std::fmt;

use super::scheduler::Scheduler;
use crate::processor::Processor;

/// Why a thread cannot be given the turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SwitchError {
    /// The program has no threads.
    NoThreads,
    /// The thread has ended, or has not been spawned.
    NotAlive,
    /// The thread stands at a `join`.
    Joining,
    /// The running thread is inside an `atomic` block.
    InAtomic,
}

impl fmt::Display for SwitchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoThreads => "the program has no threads",
            Self::NotAlive => "it is not alive",
            Self::Joining => "it waits for another thread to end",
            Self::InAtomic => "an atomic block is under way",
        })
    }
}

impl std::error::Error for SwitchError {}

impl Scheduler {
    /// Gives the turn to a thread other than the running one.
    pub fn switch_to(
        &mut self,
        processor: &mut Processor,
        thread: usize,
    ) -> Result<(), SwitchError> {
        let position = self.position_of(thread).ok_or(SwitchError::NotAlive)?;
        if self.queue[position].is_joining() {
            return Err(SwitchError::Joining);
        }
        if self.atomic_depth > 0 {
            return Err(SwitchError::InAtomic);
        }
        self.impasse = None;
        let outgoing = self.running_status(processor);
        self.give_turn(processor, position, Some(outgoing));
        Ok(())
    }

    /// For when a variable was changed from outside, so that every `await` is worth testing again.
    /// A failed one is retried only in a later *epoch*, so this begins one.
    pub fn wake_all(&mut self, processor: &mut Processor) {
        self.epoch += 1;
        self.impasse = None;
        self.turn.listed_as = None;
        self.pass_turn(processor);
    }
}
