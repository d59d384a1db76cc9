//! Takes one turn for the search of all thread interleavings: a state is loaded into the machine,
//! one thread runs, and what the machine then holds is saved as the next state.
//!
//! A *turn* is one *step*, an instruction that other threads can see, with all that the thread then
//! does by itself. The `mover` is that thread's position in the state. A state is stored as
//! *parts*: a shared one, with the globals and the output, and one for each thread. *Packed*, it is
//! just the ids of those parts, written as bytes.

use comm_isa::varint;

use super::cache::{Effect, TurnCache};
use super::parts::Parts;
use super::state::State;
use super::store::{Full, Id};
use crate::run::NO_PAUSE;
use crate::{Fault, FaultKind, Machine};

/// The instructions and copied cells of a turn count toward the bound on computation only beyond
/// this many.
const FREE_WORK: u64 = 1 << 10;

/// Why the search stopped before it had seen every state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cutoff {
    /// There are more states than its bound.
    States,
    /// They need more memory than its bound, or than the host gives.
    Memory,
    /// Threads have computed by themselves for more instructions than its bound.
    Computation,
    /// A run has met one of the machine's limits.
    Limit(Fault),
}

impl From<Full> for Cutoff {
    fn from(_: Full) -> Self {
        Self::Memory
    }
}

/// How a turn went.
pub(super) enum Turn {
    /// The next state has been written.
    Taken,
    /// The thread's `await` failed, and nothing has changed.
    Blocked,
    Faulted(Fault),
    /// It faults in a way that an earlier turn has reported.
    FaultedAgain,
}

/// Takes the turns of all states, on one machine.
pub(super) struct Executor {
    pub machine: Machine,
    pub parts: Parts,
    cache: TurnCache,
    /// The instructions executed and the cells copied in all turns, less [`FREE_WORK`] for each.
    pub computation: u64,
    /// The shared part that was saved last.
    saved_shared: Id,
    /// The parts of the threads that were in the machine then.
    saved_threads: Vec<Id>,
}

impl Executor {
    pub fn new(machine: Machine) -> Self {
        Self {
            machine,
            parts: Parts::new(),
            cache: TurnCache::new(),
            computation: 0,
            saved_shared: 0,
            saved_threads: Vec::new(),
        }
    }

    /// Appends to `packed` the state of a machine that has not begun to run.
    pub fn save_first_state(&mut self, packed: &mut Vec<u8>) -> Result<(), Full> {
        self.save()?;
        self.pack_saved(&State::default(), 0, packed);
        Ok(())
    }

    /// Readies the host's cache for the turns of this state.
    #[inline]
    pub fn prefetch(&self, state: &State) {
        self.cache.prefetch(state);
    }

    /// Appends to `packed` the state after a turn of the thread at position `mover`.
    #[inline(always)]
    pub fn take_turn(
        &mut self,
        state: &State,
        mover: usize,
        packed: &mut Vec<u8>,
    ) -> Result<Turn, Cutoff> {
        // A thread that is alone does not stop at its next step, so a cached turn would be too
        // short.
        if state.has_choice()
            && let Some(effect) = self.cache.get(state, mover)
        {
            return Ok(match effect {
                Effect::Moved { shared, thread } => {
                    state.pack_changed(shared, mover, thread, packed);
                    Turn::Taken
                }
                Effect::Blocked => Turn::Blocked,
                Effect::Faulted => Turn::FaultedAgain,
            });
        }
        self.take_new_turn(state, mover, packed)
    }

    #[inline(never)]
    fn take_new_turn(
        &mut self,
        state: &State,
        mover: usize,
        packed: &mut Vec<u8>,
    ) -> Result<Turn, Cutoff> {
        self.load(state, mover);
        let next_number = self.next_thread_number();
        let turn = self.run(state, mover, packed)?;
        let has_spawned = self.next_thread_number() != next_number;
        if state.has_choice() && !has_spawned {
            let effect = match turn {
                Turn::Taken => Effect::Moved {
                    shared: self.saved_shared,
                    thread: self.saved_threads.first().copied(),
                },
                Turn::Blocked => Effect::Blocked,
                Turn::Faulted(_) | Turn::FaultedAgain => Effect::Faulted,
            };
            self.cache.insert(state, mover, effect);
        }
        Ok(turn)
    }

    /// The number that the next thread to be spawned gets.
    #[inline]
    pub fn next_thread_number(&self) -> usize {
        self.machine.threading.scheduler().next_number
    }

    /// Puts the shared part and one thread into the machine, and any thread that is new, since that
    /// runs up to its first step in the same turn. Of the others it need know only that they are alive.
    pub fn load(&mut self, state: &State, mover: usize) {
        let machine = &mut self.machine;
        self.parts.load_shared(state.shared, machine);
        self.parts.load_running(state.threads[mover].part, machine);
        machine.threading.scheduler_mut().unloaded.clear();
        for (position, thread) in state.threads.iter().enumerate() {
            if position == mover {
                continue;
            }
            if thread.header.is_new {
                self.parts.load_new(thread.part, machine);
            } else {
                let scheduler = machine.threading.scheduler_mut();
                scheduler.unloaded.push(thread.header.number);
            }
        }

        let scheduler = machine.threading.scheduler_mut();
        let mut not_joining = 0;
        for thread in &state.threads {
            let awaited = thread.header.joins;
            if !awaited.is_some_and(|number| scheduler.is_alive(number)) {
                not_joining += 1;
            }
        }
        scheduler.begin_turn(&machine.processor);
        scheduler.turn.is_alone = not_joining == 1;
    }

    /// Runs the turn that has been loaded, and appends the state after it to `packed`.
    pub fn run(
        &mut self,
        state: &State,
        mover: usize,
        packed: &mut Vec<u8>,
    ) -> Result<Turn, Cutoff> {
        let steps_before = self.machine.steps();
        let result = self.machine.run_fast_for(NO_PAUSE, &mut self.parts.outputs);
        let instructions = self.machine.steps() - steps_before;
        let cells = self.machine.processor.top as u64;
        self.computation += (instructions + cells).saturating_sub(FREE_WORK);

        if let Err(fault) = result {
            return match fault.kind {
                // The output goes to a store, which fails only when it is full.
                FaultKind::Output(_) => Err(Cutoff::Memory),
                _ if fault.kind.is_fault() => Ok(Turn::Faulted(fault)),
                _ => Err(Cutoff::Limit(fault)),
            };
        }
        self.save()?;
        let has_failed_await = self.machine.threading.scheduler().turn.has_failed_await;
        let is_unchanged =
            self.saved_shared == state.shared && self.saved_threads == [state.threads[mover].part];
        if has_failed_await && is_unchanged {
            return Ok(Turn::Blocked);
        }
        self.pack_saved(state, mover, packed);
        Ok(Turn::Taken)
    }

    /// Stores the parts that the machine holds.
    fn save(&mut self) -> Result<(), Full> {
        self.saved_threads.clear();
        self.parts
            .save_threads(&self.machine, &mut self.saved_threads)?;
        self.saved_shared = self.parts.save_shared(&self.machine)?;
        Ok(())
    }

    /// Appends to `packed` the parts that were saved, with the threads of `state` that were not loaded.
    fn pack_saved(&self, state: &State, mover: usize, packed: &mut Vec<u8>) {
        let mut by_number = Vec::with_capacity(state.threads.len() + self.saved_threads.len());
        for (position, thread) in state.threads.iter().enumerate() {
            let was_loaded = position == mover || thread.header.is_new;
            if !was_loaded {
                by_number.push((thread.header.number, thread.part));
            }
        }
        for &part in &self.saved_threads {
            by_number.push((self.parts.header(part).number, part));
        }
        by_number.sort_unstable();

        varint::write(packed, self.saved_shared.into());
        for (_number, part) in by_number {
            varint::write(packed, part.into());
        }
    }
}
