//! Breadth-first search, so that each outcome is first met by a shortest schedule.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use super::moves::{Cutoff, Mover, State, Turn};
use super::store::{Id, Store, hash_of};
use crate::threads::Scheduling;
use crate::{FaultKind, Machine};

/// So many successors are made before any is looked up, unless their turns are long.
const BATCH: usize = 256;

/// Progress is told after this many new states.
const PROGRESS_INTERVAL: usize = 1 << 16;

/// A state's note is the id of the state that first led to it, and then a byte for the search for cycles.
pub(super) const NOTE: usize = size_of::<Id>() + 1;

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
    /// Whether a state can come again. This is looked for only if the search was completed.
    pub has_endless_runs: bool,
    /// Why it was not.
    pub cutoff: Option<Cutoff>,
}

/// What tells one fault from another.
#[derive(PartialEq, Eq, Hash)]
enum FaultKey {
    Fault(Discriminant<FaultKind>, usize),
    /// The addresses at which the threads wait, in order.
    Deadlock(Vec<usize>),
}

/// A state in which a run ends, or from which the turn of the thread at this position faults.
#[derive(Clone, Copy)]
pub(super) struct Last {
    pub state: Id,
    pub mover: Option<usize>,
}

/// Visits every state that a program's threads can reach, once.
pub struct Explorer {
    pub(super) mover: Mover,
    /// In the order of their discovery, so this is the queue too.
    pub(super) states: Store<NOTE>,
    pub(super) faults: Vec<Last>,
    pub(super) finals: Vec<Id>,
    seen_faults: HashSet<FaultKey>,
    /// A state has led to one that is no further from the start, as some state of any cycle must.
    has_turned_back: bool,
}

/// Successors that wait to be looked up.
#[derive(Default)]
struct Batch {
    packed: Vec<u8>,
    /// Of each, where it ends in `packed`, its hash, and the state that led to it.
    entries: Vec<(usize, u32, Id)>,
}

impl Explorer {
    /// Takes a machine that has not begun to run. Its limit on steps is not used.
    pub fn new(mut machine: Machine, atomic_statements: bool) -> Self {
        machine.begin_threads(&Scheduling {
            atomic_statements,
            ..Scheduling::default()
        });
        machine.leave_choices_to_explorer();
        machine.limits.steps = None;
        Self {
            mover: Mover::new(machine),
            states: Store::new(),
            faults: Vec::new(),
            finals: Vec::new(),
            seen_faults: HashSet::new(),
            has_turned_back: false,
        }
    }

    /// Searches, and calls `tell` now and then. An explorer is good for one search.
    pub fn search(&mut self, bounds: &Bounds, tell: &mut dyn FnMut(Progress)) -> Summary {
        let cycle = self.visit_all(bounds, tell).and_then(|()| {
            if self.has_turned_back {
                self.has_cycle()
            } else {
                Ok(false)
            }
        });
        Summary {
            progress: self.progress(),
            has_endless_runs: cycle == Ok(true),
            cutoff: cycle.err(),
        }
    }

    fn progress(&self) -> Progress {
        let memory =
            self.states.memory() + self.mover.parts.memory() + size_of_val(&self.finals[..]);
        Progress {
            states: self.states.count(),
            outcomes: self.faults.len() + self.finals.len(),
            memory,
        }
    }

    fn visit_all(&mut self, bounds: &Bounds, tell: &mut dyn FnMut(Progress)) -> Result<(), Cutoff> {
        let mut batch = Batch::default();
        let mut state = State::default();
        if self.states.count() == 0 {
            self.mover.save(&mut batch.packed)?;
            self.states.intern(&std::mem::take(&mut batch.packed))?;
        }
        let mut next = 0;
        let mut layer_end = self.states.end();
        let mut told = (0, 0);
        while next < layer_end {
            let computation = self.mover.computation;
            while next < layer_end
                && batch.entries.len() < BATCH
                && self.mover.computation == computation
            {
                state.unpack(self.states.get(next), &self.mover.parts);
                self.expand(next, &state, &mut batch)?;
                next = self.states.after(next);
            }
            self.look_up(&mut batch, layer_end, bounds)?;
            if next == layer_end {
                layer_end = self.states.end();
            }

            let progress = self.progress();
            if progress.memory > bounds.memory {
                return Err(Cutoff::Memory);
            }
            if self.mover.computation > bounds.computation && next < layer_end {
                return Err(Cutoff::Computation);
            }
            let due = (
                progress.states / PROGRESS_INTERVAL,
                self.mover.computation >> 24,
            );
            if std::mem::replace(&mut told, due) != due {
                tell(progress);
            }
        }
        Ok(())
    }

    #[inline]
    fn expand(&mut self, id: Id, state: &State, batch: &mut Batch) -> Result<(), Cutoff> {
        let mut is_stuck = true;
        self.mover.prefetch(state);
        for &mover in &state.movers {
            let start = batch.packed.len();
            let turn = self.mover.take_turn(state, mover, &mut batch.packed)?;
            is_stuck &= matches!(turn, Turn::Blocked);
            match turn {
                Turn::Taken => {
                    batch
                        .entries
                        .push((batch.packed.len(), hash_of(&batch.packed[start..]), id))
                }
                Turn::Faulted(fault) => {
                    self.note_fault(
                        FaultKey::Fault(discriminant(&fault.kind), fault.address),
                        Last {
                            state: id,
                            mover: Some(mover),
                        },
                    );
                }
                Turn::Blocked | Turn::FaultedAgain => {}
            }
        }
        if state.threads.is_empty() {
            self.finals.push(id);
        } else if is_stuck {
            let mut addresses: Vec<usize> =
                state.threads.iter().map(|(_, header)| header.pc).collect();
            addresses.sort_unstable();
            self.note_fault(
                FaultKey::Deadlock(addresses),
                Last {
                    state: id,
                    mover: None,
                },
            );
        }
        Ok(())
    }

    fn note_fault(&mut self, fault: FaultKey, last: Last) {
        if self.seen_faults.insert(fault) {
            self.faults.push(last);
        }
    }

    fn look_up(&mut self, batch: &mut Batch, layer_end: Id, bounds: &Bounds) -> Result<(), Cutoff> {
        self.states
            .prefetch(batch.entries.iter().map(|&(_, hash, _)| hash));
        let mut start = 0;
        for (end, hash, parent) in batch.entries.drain(..) {
            let [a, b, c, d] = parent.to_le_bytes();
            self.has_turned_back |=
                self.states
                    .intern_hashed(&batch.packed[start..end], hash, [a, b, c, d, 0])?
                    < layer_end;
            start = end;
            if self.states.count() > bounds.states {
                return Err(Cutoff::States);
            }
        }
        batch.packed.clear();
        Ok(())
    }
}
