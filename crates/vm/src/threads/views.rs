//! Read-only descriptions of threads, for debuggers, traces and the report of a deadlock.
//!
//! The running thread's registers and stack are in the processor, and the others are *parked* in
//! the scheduler's queue. A [`ThreadView`] shows either kind in the same way.

use super::parked::Parked;
use super::scheduler::Scheduler;
use crate::processor::Processor;
use crate::{FaultKind, Value};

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

impl<'m> ThreadView<'m> {
    /// The thread on the processor, unless it has ended.
    pub(crate) fn running(number: usize, processor: &'m Processor) -> Option<Self> {
        if processor.is_finished() {
            return None;
        }
        Some(Self {
            number,
            address: processor.pc,
            is_waiting: false,
            stack: processor.stack(),
        })
    }

    fn parked(thread: &'m Parked) -> Self {
        Self {
            number: thread.number,
            address: thread.pc,
            is_waiting: thread.is_waiting(),
            stack: thread.stack(),
        }
    }
}

impl Scheduler {
    /// The threads that have not ended, by number.
    pub fn thread_views<'m>(&'m self, processor: &'m Processor) -> Vec<ThreadView<'m>> {
        let mut views: Vec<_> = self.queue.iter().map(ThreadView::parked).collect();
        if let Some(mut running) = ThreadView::running(self.running, processor) {
            // Only in a deadlock does a thread that waits stay on the processor.
            running.is_waiting = matches!(self.impasse, Some(FaultKind::Deadlock(_)));
            views.push(running);
        }
        views.sort_by_key(|view| view.number);
        views
    }

    /// Whether the thread is parked, and waiting.
    pub fn is_waiting(&self, thread: usize) -> bool {
        // A trace asks about the thread that was parked last, so the search starts at the back.
        let parked = self.queue.iter().rfind(|parked| parked.number == thread);
        parked.is_some_and(Parked::is_waiting)
    }
}
