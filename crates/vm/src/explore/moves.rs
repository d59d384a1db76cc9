//! From a state to its successors. The machine takes each turn, and what came of it is remembered.

use super::parts::{Header, Parts};
use super::store::{Full, Id, read_number, write_number};
use crate::{Fault, FaultKind, Machine};

/// The memory of turns has 2^this entries. A new one replaces whichever is in its place.
const MEMORY_BITS: u32 = 20;

/// A turn may execute and copy this much before it counts as computation.
const FREE_WORK: u64 = 1 << 10;

/// What became of a thread, beside the id of its new part.
const ENDED: Id = Id::MAX;
const BLOCKED: Id = Id::MAX - 1;
const FAULTED: Id = Id::MAX - 2;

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

/// A state, unpacked.
#[derive(Default)]
pub(super) struct State {
    pub shared: Id,
    /// In the order of their numbers.
    pub threads: Vec<(Id, Header)>,
    /// The positions of those that may take a turn, though an `await` may still refuse it.
    pub movers: Vec<usize>,
    /// As it is stored, and where each part ends in that.
    packed: Vec<u8>,
    ends: Vec<usize>,
}

impl State {
    #[inline]
    pub fn unpack(&mut self, mut bytes: &[u8], parts: &Parts) {
        bytes.clone_into(&mut self.packed);
        self.shared = read_number(&mut bytes) as Id;
        self.threads.clear();
        self.ends.clear();
        self.ends.push(self.packed.len() - bytes.len());
        while !bytes.is_empty() {
            let id = read_number(&mut bytes) as Id;
            self.threads.push((id, parts.header(id)));
            self.ends.push(self.packed.len() - bytes.len());
        }
        let is_alive = |number| {
            self.threads
                .iter()
                .any(|(_, header)| header.number == number)
        };
        self.movers.clear();
        match self
            .threads
            .iter()
            .position(|(_, header)| header.atomic_depth > 0)
        {
            Some(holder) => self.movers.push(holder),
            None => self.movers.extend(
                (0..self.threads.len())
                    .filter(|&at| !self.threads[at].1.joins.is_some_and(is_alive)),
            ),
        }
    }

    pub fn has_choice(&self) -> bool {
        self.movers.len() > 1
    }

    /// Appends this state with another shared part, and another part for one thread.
    #[inline]
    fn pack_changed(&self, shared: Id, mover: usize, thread: Id, packed: &mut Vec<u8>) {
        write_number(packed, shared.into());
        packed.extend_from_slice(&self.packed[self.ends[0]..self.ends[mover]]);
        if thread != ENDED {
            write_number(packed, thread.into());
        }
        packed.extend_from_slice(&self.packed[self.ends[mover + 1]..]);
    }

    /// What a turn is remembered by, and where.
    #[inline]
    fn key(&self, mover: usize) -> ([Id; 2], usize) {
        let key = [self.shared, self.threads[mover].0 + 1];
        let hash =
            (u64::from(key[0]) << 32 | u64::from(key[1])).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (key, (hash >> (64 - MEMORY_BITS)) as usize)
    }
}

pub(super) enum Turn {
    /// The next state has been written.
    Taken,
    Blocked,
    Faulted(Fault),
    /// In a way that an earlier turn has reported.
    FaultedAgain,
}

pub(super) struct Mover {
    pub machine: Machine,
    pub parts: Parts,
    /// A shared part and 1 + a thread's, and then what became of both in that thread's turn.
    memory: Vec<[Id; 4]>,
    /// The instructions and the cells of all turns, but for the first few of each.
    pub computation: u64,
    saved: Vec<Id>,
}

impl Mover {
    pub fn new(machine: Machine) -> Self {
        Self {
            machine,
            parts: Parts::new(),
            memory: vec![[0; 4]; 1 << MEMORY_BITS],
            computation: 0,
            saved: Vec::new(),
        }
    }

    /// The state in which the machine stands, if no thread is elsewhere.
    pub fn save(&mut self, packed: &mut Vec<u8>) -> Result<(), Full> {
        self.save_with(&State::default(), 0, packed)
    }

    /// Brings what is remembered of the state's turns into the cache, all at once.
    #[inline]
    pub fn prefetch(&self, state: &State) {
        let entries = state
            .movers
            .iter()
            .map(|&mover| self.memory[state.key(mover).1][0]);
        std::hint::black_box(entries.fold(0, Id::wrapping_add));
    }

    /// Appends to `packed` the state after a turn of the thread at position `mover`.
    #[inline(always)]
    pub fn take_turn(
        &mut self,
        state: &State,
        mover: usize,
        packed: &mut Vec<u8>,
    ) -> Result<Turn, Cutoff> {
        let (key, place) = state.key(mover);
        let [known_shared, known_thread, shared, thread] = self.memory[place];
        if [known_shared, known_thread] == key && state.has_choice() {
            match thread {
                BLOCKED => return Ok(Turn::Blocked),
                FAULTED => return Ok(Turn::FaultedAgain),
                _ => state.pack_changed(shared, mover, thread, packed),
            }
            return Ok(Turn::Taken);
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
        let start = packed.len();
        self.load(state, mover);
        let next_number = self.machine.threads().next_number;
        let turn = self.run(state, mover, packed)?;
        // A turn depends on the other threads only if it is alone, or starts one.
        if state.has_choice() && self.machine.threads().next_number == next_number {
            let thread = match turn {
                Turn::Taken => self.saved.first().copied().unwrap_or(ENDED),
                Turn::Blocked => BLOCKED,
                _ => FAULTED,
            };
            let (key, place) = state.key(mover);
            self.memory[place] = [
                key[0],
                key[1],
                read_number(&mut &packed[start..]) as Id,
                thread,
            ];
        }
        Ok(turn)
    }

    /// Puts the shared part and one thread into the machine. Of the others it need know only that they are alive.
    pub fn load(&mut self, state: &State, mover: usize) {
        let machine = &mut self.machine;
        self.parts.load_shared(state.shared, machine);
        self.parts.load_running(state.threads[mover].0, machine);
        machine.threads_mut().elsewhere.clear();
        for (_, &(id, header)) in state
            .threads
            .iter()
            .enumerate()
            .filter(|(position, _)| *position != mover)
        {
            if header.is_new {
                self.parts.load_new(id, machine);
            } else {
                machine.threads_mut().elsewhere.push(header.number);
            }
        }
        let steps = machine.steps;
        let threads = machine.threads_mut();
        let is_joining =
            |header: &Header| header.joins.is_some_and(|thread| threads.is_alive(thread));
        let is_alone = state
            .threads
            .iter()
            .filter(|(_, header)| !is_joining(header))
            .count()
            == 1;
        threads.begin_turn(steps, is_alone);
    }

    /// Runs the turn that has been loaded.
    pub fn run(
        &mut self,
        state: &State,
        mover: usize,
        packed: &mut Vec<u8>,
    ) -> Result<Turn, Cutoff> {
        let before = self.machine.steps;
        let result = self.machine.run_fast_for(u64::MAX, &mut self.parts.outputs);
        self.computation +=
            (self.machine.steps - before + self.machine.top as u64).saturating_sub(FREE_WORK);
        match result {
            Ok(()) => {}
            Err(fault) if fault.kind.is_fault() => return Ok(Turn::Faulted(fault)),
            Err(Fault {
                kind: FaultKind::Output(_),
                ..
            }) => return Err(Cutoff::Memory),
            Err(limit) => return Err(Cutoff::Limit(limit)),
        }
        let start = packed.len();
        self.save_with(state, mover, packed)?;
        let is_unchanged = self.saved == [state.threads[mover].0]
            && read_number(&mut &packed[start..]) == state.shared.into();
        if self.machine.threads().has_failed_await && is_unchanged {
            packed.truncate(start);
            return Ok(Turn::Blocked);
        }
        Ok(Turn::Taken)
    }

    /// The machine's threads, and those of `state` that were not loaded.
    fn save_with(&mut self, state: &State, mover: usize, packed: &mut Vec<u8>) -> Result<(), Full> {
        self.saved.clear();
        self.parts.save_threads(&self.machine, &mut self.saved)?;
        let is_final = self.saved.is_empty() && self.machine.threads().elsewhere.is_empty();
        write_number(
            packed,
            self.parts.save_shared(&self.machine, is_final)?.into(),
        );
        let others = state
            .threads
            .iter()
            .enumerate()
            .filter(|(position, (_, header))| *position != mover && !header.is_new);
        let own = self
            .saved
            .iter()
            .map(|&id| (self.parts.header(id).number, id));
        let mut all: Vec<(usize, Id)> = others
            .map(|(_, (id, header))| (header.number, *id))
            .chain(own)
            .collect();
        all.sort_unstable();
        all.iter()
            .for_each(|&(_, id)| write_number(packed, id.into()));
        Ok(())
    }
}
