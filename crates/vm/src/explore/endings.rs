//! Tells a user how a run comes to an outcome that the search of all thread interleavings has
//! found.
//!
//! An *outcome* is a fault, a deadlock, or a *final* state, in which all threads have ended. A
//! *turn* is what one thread does before another may be chosen, and its *mover* is that thread's
//! position in the state. The search keeps only each state's *parent*, the state that first led to
//! it. So the way is traced back through the parents. Which thread moved from each, and what it
//! did, is found out by taking the turns again.

use super::executor::Turn;
use super::search::{Explorer, Last};
use super::state::State;
use super::store::Id;
use super::visited::FIRST_STATE;
use crate::processor::Processor;
use crate::{Fault, FaultKind, Machine, Schedule, Value, lookahead};

/// An ending tells this many of its last moves, and a move this many of its writes.
const MOST_MOVES: usize = 100;
const MOST_WRITES: usize = 8;

/// One way in which a run ends.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ending<'e> {
    /// A schedule that leads there.
    pub schedule: Schedule,
    /// What the run prints.
    pub output: String,
    /// What stops it, if anything does.
    pub fault: Option<Fault>,
    /// For a fault, the last hundred moves that lead to it.
    pub moves: Vec<Move>,
    /// The number of moves in the whole run, including those that `moves` leaves out.
    pub length: usize,
    /// The machine at the end, showing the thread that faults or the first that waits. It is for
    /// looking at, and must not be run further.
    pub machine: &'e Machine,
}

/// One turn of one thread.
#[derive(Debug)]
#[non_exhaustive]
pub struct Move {
    /// The thread.
    pub thread: usize,
    /// Its first instruction.
    pub address: usize,
    /// If that instruction reads a global, the global's cell and its value.
    pub read: Option<(usize, Value)>,
    /// The first few cells of globals that the turn changes, with their new values. One that its
    /// first instruction writes counts even if its value stays the same.
    pub writes: Vec<(usize, Value)>,
    /// What it prints.
    pub printed: String,
    /// The threads that it starts.
    pub started: std::ops::Range<usize>,
    /// Whether the thread ends in it.
    pub ends: bool,
}

/// A turn on the way to an outcome.
#[derive(Clone, Copy)]
struct Edge {
    from: Id,
    mover: usize,
}

impl Explorer {
    /// The outcome with this index among those that were found. Faults come first.
    pub fn ending(&mut self, index: usize) -> Option<Ending<'_>> {
        let last = self.last_of(index)?;
        let path = self.path_to(last)?;
        let is_fault = index < self.faults.len();
        let moves_told = if is_fault { MOST_MOVES } else { 0 };
        let first_told = path.len().saturating_sub(moves_told);

        let mut state = State::default();
        let schedule = self.schedule_along(&path);
        let mut moves = Vec::new();
        let mut fault = None;
        for edge in &path[first_told..] {
            self.unpack(edge.from, &mut state);
            let (told, turn) = self.replay(&state, edge.mover)?;
            moves.push(told);
            if let Turn::Faulted(last_fault) = turn {
                fault = Some(last_fault);
            }
        }
        if last.mover.is_none() {
            fault = self.stand_at(last.state);
        }
        Some(Ending {
            schedule,
            output: self.executor.parts.outputs.text(),
            fault,
            moves,
            length: path.len(),
            machine: &self.executor.machine,
        })
    }

    pub(super) fn schedule_to(&mut self, last: Last) -> Option<Schedule> {
        let path = self.path_to(last)?;
        Some(self.schedule_along(&path))
    }

    /// A schedule names a thread only where there is a choice.
    fn schedule_along(&self, path: &[Edge]) -> Schedule {
        let mut state = State::default();
        let mut schedule = Schedule::default();
        for edge in path {
            self.unpack(edge.from, &mut state);
            if state.has_choice() {
                schedule.push(state.threads[edge.mover].header.number);
            }
        }
        schedule
    }

    fn last_of(&self, index: usize) -> Option<Last> {
        if let Some(&last) = self.faults.get(index) {
            return Some(last);
        }
        let state = *self.finals.get(index - self.faults.len())?;
        Some(Last { state, mover: None })
    }

    fn unpack(&self, id: Id, state: &mut State) {
        state.unpack(self.states.get(id), &self.executor.parts);
    }

    /// The turns from the first state to the end of a run.
    fn path_to(&mut self, last: Last) -> Option<Vec<Edge>> {
        let mut path = Vec::new();
        if let Some(mover) = last.mover {
            let from = last.state;
            path.push(Edge { from, mover });
        }
        let mut state = State::default();
        let mut child = last.state;
        while child != FIRST_STATE {
            let from = self.states.parent(child);
            self.unpack(from, &mut state);
            let mover = self.mover_leading_to(&state, child)?;
            path.push(Edge { from, mover });
            child = from;
        }
        path.reverse();
        Some(path)
    }

    /// The first of the state's movers whose turn leads to `child`.
    fn mover_leading_to(&mut self, state: &State, child: Id) -> Option<usize> {
        if !state.has_choice() {
            return state.movers.first().copied();
        }
        let mut packed = Vec::new();
        for &mover in &state.movers {
            packed.clear();
            let turn = self.executor.take_turn(state, mover, &mut packed);
            if turn.is_ok() && packed == self.states.get(child) {
                return Some(mover);
            }
        }
        None
    }

    /// Loads a state that has no successor. Returns its deadlock, unless it is final.
    fn stand_at(&mut self, id: Id) -> Option<Fault> {
        let mut state = State::default();
        self.unpack(id, &mut state);
        let parts = &mut self.executor.parts;
        let machine = &mut self.executor.machine;
        parts.load_shared(state.shared, machine);
        let Some(first) = state.threads.first() else {
            machine.processor.pc = machine.module().code.len();
            return None;
        };
        parts.load_running(first.part, machine);
        let headers = state.threads.iter().map(|thread| thread.header);
        let places = headers.map(|header| (header.number, header.pc)).collect();
        Some(machine.processor.fault(FaultKind::Deadlock(places)))
    }

    /// Takes a turn again, and compares the machine before and after to tell what it did.
    fn replay(&mut self, state: &State, mover: usize) -> Option<(Move, Turn)> {
        let executor = &mut self.executor;
        executor.load(state, mover);
        let thread = executor.machine.thread();
        let before = &executor.machine.processor;
        let address = before.pc;
        let globals = before.globals().to_vec();
        let read = lookahead::global_read(before).map(|cell| (cell, globals[cell].clone()));
        let written = lookahead::cell_written(before);
        let first_started = executor.next_thread_number();
        let printed_before = executor.parts.outputs.text().len();

        let turn = executor.run(state, mover, &mut Vec::new()).ok()?;

        let remaining = executor.machine.thread_views();
        let told = Move {
            thread,
            address,
            read,
            writes: first_writes(&globals, &executor.machine.processor, written),
            printed: executor.parts.outputs.text().split_off(printed_before),
            started: first_started..executor.next_thread_number(),
            ends: remaining.iter().all(|view| view.number != thread),
        };
        Some((told, turn))
    }
}

/// The globals that differ from `before`, and the one that was `written` even if it does not.
fn first_writes(
    before: &[Value],
    after: &Processor,
    written: Option<usize>,
) -> Vec<(usize, Value)> {
    let mut writes = Vec::new();
    for (cell, value) in after.globals().iter().enumerate() {
        if *value != before[cell] || written == Some(cell) {
            writes.push((cell, value.clone()));
        }
        if writes.len() == MOST_WRITES {
            break;
        }
    }
    writes
}
