//! What the thread scheduler knows, and how it is set up. The files beside this one act on it.
//!
//! One thread is on the processor, and the others are *parked* in a queue. A *step* is an
//! instruction that other threads can see, such as a read of a shared global. A *turn* is one step,
//! with all that the thread then does by itself. The *explorer* is the search that tries every
//! order of turns. It loads into the scheduler only the threads that a turn needs.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::chooser::Chooser;
use super::parked::Parked;
use super::schedule::Scheduling;
use super::sharing;
use crate::processor::Processor;
use crate::view::Views;
use crate::{FaultKind, Value};

/// The number of the thread that runs the main program. The others count on from there.
pub(crate) const MAIN_THREAD: usize = 0;

/// The time slice: a thread that computes by itself for this many instructions loses its turn.
pub(super) const SLICE: u64 = 1 << 20;

/// Whether a machine has a scheduler.
///
/// Setting one up means analysing and copying the code, so that waits until the run begins. Until
/// then, changing the scheduling costs nothing.
#[derive(Debug)]
pub(crate) enum Threading {
    Unthreaded,
    Planned(Scheduling),
    Started(Box<Scheduler>),
}

impl Threading {
    /// The scheduler, which is set up if this is its first use. `None` for a program without threads.
    #[inline(always)]
    pub fn start(&mut self, processor: &mut Processor) -> Option<&mut Scheduler> {
        if matches!(self, Self::Planned(_)) {
            self.set_up(processor);
        }
        match self {
            Self::Started(scheduler) => Some(scheduler),
            _ => None,
        }
    }

    #[cold]
    #[inline(never)]
    fn set_up(&mut self, processor: &mut Processor) {
        if let Self::Planned(scheduling) = self {
            *self = Self::Started(Box::new(Scheduler::new(processor, scheduling)));
        }
    }

    /// The scheduler, which must have been started.
    #[inline]
    pub fn scheduler(&self) -> &Scheduler {
        match self {
            Self::Started(scheduler) => scheduler,
            _ => unreachable!("the scheduler has been started"),
        }
    }

    /// The scheduler, which must have been started.
    #[inline]
    pub fn scheduler_mut(&mut self) -> &mut Scheduler {
        match self {
            Self::Started(scheduler) => scheduler,
            _ => unreachable!("the scheduler has been started"),
        }
    }
}

/// Shares one processor among threads. Each method that needs the processor is handed it.
#[derive(Clone, Debug)]
pub(crate) struct Scheduler {
    /// For each address, whether a step begins there.
    pub begins_step: Arc<[bool]>,
    pub chooser: Chooser,

    /// The thread that is on the processor.
    pub running: usize,
    /// How many `atomic` blocks it is inside.
    pub atomic_depth: u64,
    pub turn: Turn,

    /// The other threads. The one that has waited longest comes first.
    pub queue: VecDeque<Parked>,
    /// Threads that are alive, but that the explorer has not loaded.
    pub unloaded: Vec<usize>,
    /// The number that the next thread gets.
    pub next_number: usize,
    /// What ended threads have returned, unless that is 0.
    pub results: BTreeMap<usize, Value>,

    /// A count that rises with each turn that may have changed something. An `await` that has
    /// failed is worth trying again only once it has risen.
    pub epoch: u64,
    /// Why no thread can go on. The next attempt to execute an instruction raises it as a fault.
    pub impasse: Option<FaultKind>,
    /// A turn has ended and none has begun: no thread is left, or the explorer is to choose.
    pub is_between_turns: bool,
}

/// The turn that is under way.
#[derive(Clone, Debug)]
pub(crate) struct Turn {
    /// The thread has executed an instruction, so the next step that it comes to ends the turn.
    pub has_stepped: bool,
    pub has_failed_await: bool,
    /// Every other thread waits in a `join`.
    pub is_alone: bool,
    /// The count of instructions at which the time slice runs out.
    pub slice_end: u64,
    /// If the user has listed who moves when, this turn's number in that list.
    pub listed_as: Option<u64>,
}

impl Turn {
    fn beginning_at(steps: u64) -> Self {
        Self {
            has_stepped: false,
            has_failed_await: false,
            is_alone: true,
            slice_end: steps + SLICE,
            listed_as: None,
        }
    }
}

impl Scheduler {
    /// A scheduler with the main thread running. It gives the processor copies of the code for the
    /// faster engines, with a `HALT` wherever they must hand over to the scheduler.
    fn new(processor: &mut Processor, scheduling: &Scheduling) -> Self {
        let begins_step = sharing::find_steps(&processor.module, scheduling);
        processor.views = Views::with_traps(&processor.module, &begins_step);
        Self {
            begins_step: begins_step.into(),
            chooser: Chooser::new(&scheduling.order),
            running: MAIN_THREAD,
            atomic_depth: 0,
            turn: Turn::beginning_at(0),
            queue: VecDeque::new(),
            unloaded: Vec::new(),
            next_number: MAIN_THREAD + 1,
            results: BTreeMap::new(),
            epoch: 0,
            impasse: None,
            is_between_turns: false,
        }
    }

    /// Begins a turn of the running thread. The caller must then set [`Turn::is_alone`].
    #[inline]
    pub fn begin_turn(&mut self, processor: &Processor) {
        self.turn = Turn::beginning_at(processor.steps);
        self.is_between_turns = false;
    }

    pub fn is_alive(&self, thread: usize) -> bool {
        thread == self.running
            || self.queue.iter().any(|parked| parked.number == thread)
            || self.unloaded.contains(&thread)
    }

    /// Whether another thread could come in between.
    pub(super) fn is_contested(&self) -> bool {
        !self.turn.is_alone && self.atomic_depth == 0
    }

    /// Whether the turn ends with its slice. The explorer ends every turn so, in order to see endless loops.
    pub(super) fn is_timed(&self) -> bool {
        self.is_contested() || matches!(self.chooser, Chooser::Explorer)
    }
}
