//! Steering threads from a debugger.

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

    /// A variable was changed from outside, so every `await` is worth testing again.
    pub fn wake_all(&mut self, processor: &mut Processor) {
        self.epoch += 1;
        self.impasse = None;
        self.turn.listed_as = None;
        self.pass_turn(processor);
    }
}
