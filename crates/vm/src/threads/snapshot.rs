//! A copy of all threads, with which a debugger can undo what the scheduler did.
//!
//! Most instructions are undone from a small record of the cells that they changed. That is not
//! enough for one that spawns a thread, say, or for a switch of threads, so there `debugging.rs`
//! takes a [`Snapshot`]. It keeps the running thread in the same form as the *parked* ones, those
//! that are off the processor.

use super::parked::Parked;
use super::scheduler::{Scheduler, Threading};
use crate::Value;
use crate::processor::Processor;

/// All of a machine but its globals.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    scheduler: Scheduler,
    running: Parked,
    parked_cells: usize,
}

impl Snapshot {
    pub fn take(scheduler: &Scheduler, processor: &Processor) -> Box<Self> {
        let stack = processor.stack().to_vec();
        Box::new(Self {
            scheduler: scheduler.clone(),
            running: Parked::new(scheduler.running, processor.pc, processor.frame, stack),
            parked_cells: processor.parked_cells,
        })
    }

    pub fn restore(self, threading: &mut Threading, processor: &mut Processor) {
        processor.cells.truncate(processor.stack_start());
        processor.cells.extend(self.running.cells);
        processor.top = processor.cells.len();
        processor.pc = self.running.pc;
        processor.frame = self.running.frame;
        processor.parked_cells = self.parked_cells;
        *threading.scheduler_mut() = self.scheduler;
    }

    /// The most memory that it holds on to.
    pub fn bytes(&self) -> usize {
        let results = self.scheduler.results.len() * size_of::<(usize, Value)>();
        let parked: usize = self.scheduler.queue.iter().map(bytes_of_thread).sum();
        size_of::<Self>() + results + parked + bytes_of_thread(&self.running)
    }
}

fn bytes_of_thread(thread: &Parked) -> usize {
    size_of::<Parked>() + thread.cells.iter().map(Value::bytes).sum::<usize>()
}

impl Scheduler {
    /// Whether the next instruction changes the scheduler, so that its undo needs a snapshot.
    pub fn is_changed_by_next_step(&self, processor: &Processor) -> bool {
        !self.turn.has_stepped || processor.module.code[processor.pc].concerns_threads()
    }
}
