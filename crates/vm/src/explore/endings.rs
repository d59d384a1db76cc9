//! The way to an outcome, traced back from its last state.

use comm_isa::Instruction;

use super::moves::{State, Turn};
use super::search::{Explorer, Last};
use super::store::Id;
use crate::{Fault, FaultKind, Machine, Schedule, Value};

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
    /// The number of moves, told or not.
    pub length: usize,
    /// The machine there, with the thread that faults or the first that waits. It is not fit to run on.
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
    /// The cell that this reads, if it reads a global, and the value.
    pub read: Option<(usize, Value)>,
    /// The first few of the globals' cells that it changes or, with that instruction, writes.
    pub writes: Vec<(usize, Value)>,
    /// What it prints.
    pub printed: String,
    /// The threads that it starts.
    pub started: std::ops::Range<usize>,
    /// Whether the thread ends in it.
    pub ends: bool,
}

impl Explorer {
    /// The outcome with this index among those that were found. Faults come first.
    pub fn ending(&mut self, index: usize) -> Option<Ending<'_>> {
        let last = match self.faults.get(index) {
            Some(&last) => last,
            None => Last {
                state: *self.finals.get(index - self.faults.len())?,
                mover: None,
            },
        };
        let mut path = self.path_to(last.state)?;
        path.extend(last.mover.map(|mover| (last.state, mover)));
        let first_told = if index < self.faults.len() {
            path.len().saturating_sub(MOST_MOVES)
        } else {
            path.len()
        };

        let mut state = State::default();
        let mut schedule = Schedule::default();
        let mut moves = Vec::new();
        let mut fault = None;
        for (position, &(id, mover)) in path.iter().enumerate() {
            state.unpack(self.states.get(id), &self.mover.parts);
            if state.has_choice() {
                schedule.push(state.threads[mover].1.number);
            }
            if position >= first_told {
                let (told, its_fault) = self.tell(&state, mover)?;
                moves.push(told);
                fault = its_fault;
            }
        }
        if last.mover.is_none() {
            fault = self.stand_at(last.state);
        }
        let outputs = &self.mover.parts.outputs;
        Some(Ending {
            schedule,
            output: outputs.text(outputs.current),
            fault,
            moves,
            length: path.len(),
            machine: &self.mover.machine,
        })
    }

    /// Each state on the way from the first, with the position of the thread that moves there.
    fn path_to(&mut self, mut id: Id) -> Option<Vec<(Id, usize)>> {
        let mut path = Vec::new();
        let mut state = State::default();
        let mut packed = Vec::new();
        while id != 0 {
            let parent = Id::from_le_bytes(*self.states.note(id).first_chunk()?);
            state.unpack(self.states.get(parent), &self.mover.parts);
            let leads_there = |&mover: &usize| {
                packed.clear();
                !state.has_choice()
                    || (self.mover.take_turn(&state, mover, &mut packed).is_ok()
                        && packed == self.states.get(id))
            };
            path.push((parent, state.movers.iter().copied().find(leads_there)?));
            id = parent;
        }
        path.reverse();
        Some(path)
    }

    /// Loads a state that has no successor. Returns its deadlock, unless it is final.
    fn stand_at(&mut self, id: Id) -> Option<Fault> {
        let mut state = State::default();
        state.unpack(self.states.get(id), &self.mover.parts);
        let machine = &mut self.mover.machine;
        self.mover.parts.load_shared(state.shared, machine);
        machine.pc = machine.module.code.len();
        self.mover
            .parts
            .load_running(state.threads.first()?.0, machine);
        Some(
            machine.fault(FaultKind::Deadlock(
                state
                    .threads
                    .iter()
                    .map(|(_, it)| (it.number, it.pc))
                    .collect(),
            )),
        )
    }

    fn tell(&mut self, state: &State, mover: usize) -> Option<(Move, Option<Fault>)> {
        self.mover.load(state, mover);
        let machine = &self.mover.machine;
        let thread = machine.thread();
        let address = machine.pc;
        let globals = machine.cells[..machine.module.variable_cells() as usize].to_vec();
        let read = cell_read(machine).map(|cell| (cell, globals[cell].clone()));
        let written = machine
            .module
            .code
            .get(address)
            .and_then(|&instruction| machine.cell_written_by(instruction));
        let first_started = machine.threads().next_number;
        let printed_before = self
            .mover
            .parts
            .outputs
            .text(self.mover.parts.outputs.current)
            .len();

        let turn = self.mover.run(state, mover, &mut Vec::new()).ok()?;
        let machine = &self.mover.machine;
        let changed = (0..globals.len())
            .filter(|&cell| machine.cells[cell] != globals[cell] || written == Some(cell));
        let told = Move {
            thread,
            address,
            read,
            writes: changed
                .take(MOST_WRITES)
                .map(|cell| (cell, machine.cells[cell].clone()))
                .collect(),
            printed: self
                .mover
                .parts
                .outputs
                .text(self.mover.parts.outputs.current)
                .split_off(printed_before),
            started: first_started..machine.threads().next_number,
            ends: machine
                .thread_views()
                .iter()
                .all(|view| view.number != thread),
        };
        Some((
            told,
            if let Turn::Faulted(fault) = turn {
                Some(fault)
            } else {
                None
            },
        ))
    }
}

fn cell_read(machine: &Machine) -> Option<usize> {
    match *machine.module.code.get(machine.pc)? {
        Instruction::Get(cell) | Instruction::Read(cell) => Some(cell as usize),
        read @ Instruction::GetElement(..) => machine.element(read, machine.peek(0)).ok(),
        _ => None,
    }
}
