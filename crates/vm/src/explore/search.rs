//! Visits every state that a program's threads can reach. The search is breadth first, so that each
//! *outcome*, a fault or a way to finish, is first met by a shortest schedule.
//!
//! A *turn* is what one thread, the *mover*, does before another may be chosen. A state's
//! *successors* are the states one turn later, which the [`Executor`] computes and *packs* into
//! bytes.
//!
//! States are stored in the order of their discovery, so the store is the search's queue too, and a
//! later state has a greater id. A *layer* is all states that are the same number of turns from the
//! first. Looking a state up is mostly waiting for memory, so successors are made in batches and
//! then looked up together.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use super::cycles::has_cycle;
use super::executor::{Cutoff, Executor, Turn};
use super::state::State;
use super::store::{Id, hash_of};
use super::visited::{FIRST_STATE, Visited, note_of_child};
use crate::threads::{Chooser, Scheduling};
use crate::{FaultKind, Machine};

/// So many successors are made before any is looked up, unless their turns are long.
const BATCH: usize = 256;

/// Progress is told after this many new states, or after this much computation.
const STATES_PER_REPORT: usize = 1 << 16;
const COMPUTATION_PER_REPORT: u64 = 1 << 24;

/// Where a search stops. Start from the default.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bounds {
    /// The most states: by default, 15 million.
    pub states: usize,
    /// The most bytes that hold them: by default, 1 GiB.
    pub memory: usize,
    /// The most instructions executed and cells copied in all turns, not counting the first 1,024 of each: by default, 2 billion.
    pub computation: u64,
}

impl Default for Bounds {
    fn default() -> Self {
        Self {
            states: 15_000_000,
            memory: 1 << 30,
            computation: 2_000_000_000,
        }
    }
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The distinct states.
    pub states: usize,
    /// The distinct ways in which a run ends.
    pub outcomes: usize,
    /// The bytes in use.
    pub memory: usize,
}

/// What a search has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Its size.
    pub progress: Progress,
    /// Whether some run can come back to a state, and so go on for ever. This is looked for only if
    /// the search was completed.
    pub has_endless_runs: bool,
    /// Why the search was not completed, if it was not.
    pub cutoff: Option<Cutoff>,
}

/// What tells one fault from another.
#[derive(PartialEq, Eq, Hash)]
enum FaultKey {
    Fault {
        kind: Discriminant<FaultKind>,
        address: usize,
    },
    /// The addresses at which the threads wait, in order.
    Deadlock(Vec<usize>),
}

/// Where a run ends.
#[derive(Clone, Copy)]
pub(super) struct Last {
    pub state: Id,
    /// The thread whose turn from there faults. `None` if the state has no successor.
    pub mover: Option<usize>,
}

/// Visits every state that a program's threads can reach, once.
pub struct Explorer {
    pub(super) executor: Executor,
    pub(super) states: Visited,
    pub(super) faults: Vec<Last>,
    /// The states in which every thread has ended.
    pub(super) finals: Vec<Id>,
    seen_faults: HashSet<FaultKey>,
    /// A state has led to one that is no further from the start, as some state of any cycle must.
    has_turned_back: bool,
}

/// Successors that wait to be looked up.
#[derive(Default)]
struct Batch {
    /// All of them, one after another.
    packed: Vec<u8>,
    successors: Vec<Successor>,
}

struct Successor {
    /// Where it ends in the batch's bytes.
    end: usize,
    hash: u32,
    parent: Id,
}

/// How many reports are due for the states so far, and how many for the computation.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Milestone {
    states: usize,
    computation: u64,
}

impl Explorer {
    /// Takes a machine that has not begun to run. Its limit on steps is not used.
    pub fn new(mut machine: Machine, atomic_statements: bool) -> Self {
        machine.processor.limits.steps = None;
        machine.plan_threads(Scheduling {
            atomic_statements,
            ..Scheduling::default()
        });
        machine.threading.start(&mut machine.processor);
        machine.threading.scheduler_mut().chooser = Chooser::Explorer;
        Self {
            executor: Executor::new(machine),
            states: Visited::new(),
            faults: Vec::new(),
            finals: Vec::new(),
            seen_faults: HashSet::new(),
            has_turned_back: false,
        }
    }

    /// Searches, and calls `tell` now and then. An explorer is good for one search.
    pub fn search(&mut self, bounds: &Bounds, tell: &mut dyn FnMut(Progress)) -> Summary {
        let cycle = match self.visit_all(bounds, tell) {
            Ok(()) if self.has_turned_back => has_cycle(&mut self.states, &mut self.executor),
            Ok(()) => Ok(false),
            Err(cutoff) => Err(cutoff),
        };
        Summary {
            progress: self.progress(),
            has_endless_runs: cycle == Ok(true),
            cutoff: cycle.err(),
        }
    }

    fn progress(&self) -> Progress {
        let finals = size_of_val(&self.finals[..]);
        Progress {
            states: self.states.count(),
            outcomes: self.faults.len() + self.finals.len(),
            memory: self.states.memory() + self.executor.parts.memory() + finals,
        }
    }

    fn visit_all(&mut self, bounds: &Bounds, tell: &mut dyn FnMut(Progress)) -> Result<(), Cutoff> {
        if self.states.count() == 0 {
            let mut packed = Vec::new();
            self.executor.save_first_state(&mut packed)?;
            self.states.intern(&packed)?;
        }
        let mut batch = Batch::default();
        let mut state = State::default();
        let mut told = Milestone::default();
        let mut next = FIRST_STATE;
        let mut layer_end = self.states.end();
        while next < layer_end {
            next = self.fill_batch(next, layer_end, &mut state, &mut batch)?;
            self.look_up(&mut batch, layer_end, bounds)?;
            if next == layer_end {
                layer_end = self.states.end();
            }

            let progress = self.progress();
            let computation = self.executor.computation;
            if progress.memory > bounds.memory {
                return Err(Cutoff::Memory);
            }
            if computation > bounds.computation && next < layer_end {
                return Err(Cutoff::Computation);
            }
            let reached = Milestone {
                states: progress.states / STATES_PER_REPORT,
                computation: computation / COMPUTATION_PER_REPORT,
            };
            if reached != told {
                told = reached;
                tell(progress);
            }
        }
        Ok(())
    }

    /// Expands the layer's states from `next` on, and returns the first that is still to be
    /// expanded.
    #[inline(always)]
    fn fill_batch(
        &mut self,
        mut next: Id,
        layer_end: Id,
        state: &mut State,
        batch: &mut Batch,
    ) -> Result<Id, Cutoff> {
        let computation_before = self.executor.computation;
        while next < layer_end && batch.successors.len() < BATCH {
            state.unpack(self.states.get(next), &self.executor.parts);
            self.expand(next, state, batch)?;
            next = self.states.after(next);
            // After a long turn, the bounds are due to be checked.
            if self.executor.computation != computation_before {
                break;
            }
        }
        Ok(next)
    }

    /// Adds the state's successors to the batch, and notes any outcome that it has.
    #[inline]
    fn expand(&mut self, id: Id, state: &State, batch: &mut Batch) -> Result<(), Cutoff> {
        let mut is_stuck = true;
        self.executor.prefetch(state);
        for &mover in &state.movers {
            let start = batch.packed.len();
            let turn = self.executor.take_turn(state, mover, &mut batch.packed)?;
            is_stuck &= matches!(turn, Turn::Blocked);
            match turn {
                Turn::Taken => batch.successors.push(Successor {
                    end: batch.packed.len(),
                    hash: hash_of(&batch.packed[start..]),
                    parent: id,
                }),
                Turn::Faulted(fault) => {
                    let key = FaultKey::Fault {
                        kind: discriminant(&fault.kind),
                        address: fault.address,
                    };
                    self.note_fault(key, id, Some(mover));
                }
                Turn::Blocked | Turn::FaultedAgain => {}
            }
        }
        if state.threads.is_empty() {
            self.finals.push(id);
        } else if is_stuck {
            self.note_deadlock(id, state);
        }
        Ok(())
    }

    fn note_deadlock(&mut self, id: Id, state: &State) {
        let threads = state.threads.iter();
        let mut addresses: Vec<usize> = threads.map(|thread| thread.header.pc).collect();
        addresses.sort_unstable();
        self.note_fault(FaultKey::Deadlock(addresses), id, None);
    }

    /// Keeps the first way to each fault, which is a shortest.
    fn note_fault(&mut self, fault: FaultKey, state: Id, mover: Option<usize>) {
        if self.seen_faults.insert(fault) {
            self.faults.push(Last { state, mover });
        }
    }

    /// Stores those of the batch's successors that are new, and empties it.
    fn look_up(&mut self, batch: &mut Batch, layer_end: Id, bounds: &Bounds) -> Result<(), Cutoff> {
        let hashes = batch.successors.iter().map(|successor| successor.hash);
        self.states.prefetch(hashes);
        let mut start = 0;
        for successor in batch.successors.drain(..) {
            let packed = &batch.packed[start..successor.end];
            let note = note_of_child(successor.parent);
            let id = self.states.intern_hashed(packed, successor.hash, note)?;
            self.has_turned_back |= id < layer_end;
            if self.states.count() > bounds.states {
                return Err(Cutoff::States);
            }
            start = successor.end;
        }
        batch.packed.clear();
        Ok(())
    }
}
