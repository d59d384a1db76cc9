//! What the scheduler knows.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use comm_isa::Instruction;

use super::schedule::Chooser;
use crate::{FaultKind, Value};

/// A thread that computes by itself for this many instructions loses its turn.
pub(crate) const SLICE: u64 = 1 << 20;

pub(crate) const MOST_THREADS: usize = 1000;

/// A thread whose turn it is not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parked {
    pub number: usize,
    pub pc: usize,
    pub frame: usize,
    /// Its stack is `height` cells from `base` on. Any before it are room for the globals.
    pub cells: Vec<Value>,
    pub base: usize,
    pub height: usize,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    #[default]
    Ready,
    /// It has yet to run up to its first step.
    New,
    /// Its test failed in this epoch.
    Awaiting(u64),
    Joining(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Threads {
    /// For each address, whether a step begins there.
    pub steps: Arc<[bool]>,
    pub chooser: Chooser,
    /// The one that has waited longest comes first.
    pub queue: VecDeque<Parked>,
    /// Threads that are alive, and that the explorer has not loaded.
    pub elsewhere: Vec<usize>,
    /// The number that the next thread gets.
    pub next_number: usize,
    /// What ended threads have returned, unless that is 0.
    pub results: BTreeMap<usize, Value>,
    /// Rises with each turn that may have changed something.
    pub epoch: u64,
    /// Why no thread can go on.
    pub impasse: Option<FaultKind>,
    /// The explorer is to choose.
    pub is_at_choice: bool,

    // The turn that is under way.
    pub running: usize,
    pub has_stepped: bool,
    pub has_failed_await: bool,
    /// Every other thread waits in a `join`.
    pub is_alone: bool,
    pub atomic_depth: u64,
    pub slice_end: u64,
    /// Its number in a given schedule.
    pub listed_as: Option<u64>,
}

impl Threads {
    pub fn new(steps: Arc<[bool]>, chooser: Chooser) -> Self {
        Self {
            steps,
            chooser,
            queue: VecDeque::new(),
            elsewhere: Vec::new(),
            next_number: 1,
            results: BTreeMap::new(),
            epoch: 0,
            impasse: None,
            is_at_choice: false,
            running: 0,
            has_stepped: false,
            has_failed_await: false,
            is_alone: true,
            atomic_depth: 0,
            slice_end: SLICE,
            listed_as: None,
        }
    }

    pub fn begin_turn(&mut self, steps: u64, is_alone: bool) {
        self.has_stepped = false;
        self.has_failed_await = false;
        self.is_at_choice = false;
        self.is_alone = is_alone;
        self.slice_end = steps + SLICE;
        self.listed_as = None;
    }

    pub fn is_alive(&self, thread: usize) -> bool {
        thread == self.running
            || self.queue.iter().any(|it| it.number == thread)
            || self.elsewhere.contains(&thread)
    }

    /// Whether another thread could come in between.
    pub fn is_contested(&self) -> bool {
        !self.is_alone && self.atomic_depth == 0
    }

    /// Whether the turn ends with its slice. The explorer ends every turn so, in order to see endless loops.
    pub fn is_timed(&self) -> bool {
        self.is_contested() || matches!(self.chooser, Chooser::Explorer)
    }
}

impl Parked {
    pub fn stack(&self) -> &[Value] {
        &self.cells[self.base..self.base + self.height]
    }

    /// The operand of its next instruction, if that is a `JOIN` and it could be a thread's number.
    pub fn thread_to_join(&self, code: &[Instruction]) -> Option<usize> {
        self.stack()
            .last()
            .filter(|_| code[self.pc] == Instruction::Join)?
            .small()?
            .try_into()
            .ok()
    }

    pub fn is_joining(&self) -> bool {
        matches!(self.status, Status::Joining(_))
    }

    pub fn is_waiting(&self) -> bool {
        matches!(self.status, Status::Awaiting(_) | Status::Joining(_))
    }

    pub fn is_ready_in(&self, epoch: u64) -> bool {
        !self.is_joining() && self.status != Status::Awaiting(epoch)
    }
}

/// All of a machine but its globals, for an undo.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub threads: Threads,
    pub running: Parked,
    pub parked_cells: usize,
}

impl Snapshot {
    pub fn bytes(&self) -> usize {
        let bytes = |thread: &Parked| {
            size_of::<Parked>()
                + thread
                    .cells
                    .iter()
                    .map(|it| size_of::<Value>() + it.heap_bytes())
                    .sum::<usize>()
        };
        let results = self.threads.results.len() * size_of::<(usize, Value)>();
        size_of::<Self>()
            + results
            + self
                .threads
                .queue
                .iter()
                .chain([&self.running])
                .map(bytes)
                .sum::<usize>()
    }
}
