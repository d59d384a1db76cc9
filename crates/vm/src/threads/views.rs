//! Looking at threads, and steering them, from a debugger.

use super::state::Parked;
use crate::{FaultKind, Machine, Value};

/// A thread that has not ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ThreadView<'m> {
    /// The main program is 0, and the others count on from there.
    pub number: usize,
    /// Its next instruction.
    pub address: usize,
    /// It stands at a `join` of a living thread, or at an `await` whose latest test has failed.
    pub is_waiting: bool,
    /// Its stack, from the oldest cell.
    pub stack: &'m [Value],
}

impl Machine {
    /// Whether it runs under a scheduler.
    pub fn has_threads(&self) -> bool {
        self.threads.is_some()
    }

    /// The thread whose turn it is. The program counter, the stack and the frames are that thread's.
    pub fn thread(&self) -> usize {
        self.threads.as_ref().map_or(0, |threads| threads.running)
    }

    /// The threads that have not ended, by number.
    pub fn thread_views(&self) -> Vec<ThreadView<'_>> {
        let parked = self
            .threads
            .iter()
            .flat_map(|threads| &threads.queue)
            .map(|thread| ThreadView {
                number: thread.number,
                address: thread.pc,
                is_waiting: thread.is_waiting(),
                stack: thread.stack(),
            });
        let is_waiting = self
            .threads
            .as_ref()
            .is_some_and(|threads| matches!(threads.impasse, Some(FaultKind::Deadlock(_))));
        let running = ThreadView {
            number: self.thread(),
            address: self.pc,
            is_waiting,
            stack: self.stack(),
        };
        let mut all: Vec<_> = parked
            .chain((!self.is_finished()).then_some(running))
            .collect();
        all.sort_by_key(|thread| thread.number);
        all
    }

    /// Whether this thread is parked, and [waiting](ThreadView::is_waiting).
    #[doc(hidden)]
    pub fn is_waiting(&self, number: usize) -> bool {
        let mut parked = self.threads.iter().flat_map(|threads| &threads.queue);
        parked
            .rfind(|thread| thread.number == number)
            .is_some_and(Parked::is_waiting)
    }

    /// Gives the turn to another thread, for a debugger.
    ///
    /// # Errors
    /// Why it cannot have it.
    #[doc(hidden)]
    pub fn switch_to_thread(&mut self, number: usize) -> Result<(), &'static str> {
        if number == self.thread() {
            return Ok(());
        }
        let threads = self
            .threads
            .as_deref()
            .ok_or("the program has no threads")?;
        let position = threads
            .queue
            .iter()
            .position(|thread| thread.number == number)
            .ok_or("it is not alive")?;
        if threads.queue[position].is_joining() {
            return Err("it waits for another thread to end");
        }
        if threads.atomic_depth > 0 {
            return Err("an atomic block is under way");
        }
        self.threads_mut().impasse = None;
        self.give_turn(position, Some(self.status()));
        Ok(())
    }

    /// A variable was changed from outside, so every `await` is worth testing again.
    pub(crate) fn wake_threads(&mut self) {
        if let Some(threads) = &mut self.threads {
            threads.epoch += 1;
            threads.impasse = None;
            threads.listed_as = None;
            self.pass_turn();
        }
    }
}
