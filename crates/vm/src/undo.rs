//! Steps that can be shown and taken back, for traces and debuggers.

use std::io::Write;

use comm_isa::Instruction;

use crate::threads::state::Snapshot;
use crate::{Fault, Machine, Value};

/// What one instruction changed.
#[derive(Clone, Debug)]
pub struct Change {
    address: usize,
    frame: usize,
    /// The cells below this index stayed on the stack.
    kept: usize,
    popped: Vec<Value>,
    overwritten: Option<(usize, Value)>,
    thread: usize,
    /// The threads before the instruction, and before the turn was passed, where those changed them.
    snapshots: [Option<Box<Snapshot>>; 2],
}

impl Change {
    /// The instruction's address.
    pub fn address(&self) -> usize {
        self.address
    }

    /// The index in [`Machine::cells`] from which the stack's cells are new.
    pub fn first_pushed(&self) -> usize {
        self.kept
    }

    /// The index in [`Machine::cells`] of the variable that it wrote, and the value before.
    pub fn overwritten(&self) -> Option<(usize, &Value)> {
        self.overwritten.as_ref().map(|(cell, old)| (*cell, old))
    }

    /// The thread that ran it.
    pub fn thread(&self) -> usize {
        self.thread
    }

    /// The index in that thread's [`Machine::cells`] of the frame that it ran in.
    pub fn frame_start(&self) -> usize {
        self.frame
    }

    /// What it took off the stack, oldest first.
    pub fn popped(&self) -> &[Value] {
        &self.popped
    }

    /// The most memory that keeping this change holds on to.
    pub fn bytes(&self) -> usize {
        let values = self
            .popped
            .iter()
            .chain(self.overwritten.as_ref().map(|(_, old)| old));
        let snapshots: usize = self
            .snapshots
            .iter()
            .flatten()
            .map(|snapshot| snapshot.bytes())
            .sum();
        size_of::<Self>()
            + snapshots
            + values
                .map(|value| size_of::<Value>() + value.heap_bytes())
                .sum::<usize>()
    }
}

impl Machine {
    /// Executes one instruction as [`Self::step`] does, and says what it changed.
    ///
    /// # Errors
    /// The instruction's fault, or the limit that it would pass.
    ///
    /// # Panics
    /// If the run has ended.
    pub fn step_recorded(&mut self, output: &mut dyn Write) -> Result<Change, Fault> {
        let Some(threads) = &self.threads else {
            return self.step_in_turn(output);
        };
        let changes_threads = !threads.has_stepped || self.module.code[self.pc].concerns_threads();
        let before = changes_threads.then(|| self.snapshot());
        let mut change = self.step_in_turn(output)?;
        change.snapshots = [before, self.is_turn_over().then(|| self.snapshot())];
        self.pass_turn();
        Ok(change)
    }

    /// As [`Self::step_recorded`], but the thread stays in view until [`Self::pass_turn`], and there is no undo.
    #[doc(hidden)]
    pub fn step_in_turn(&mut self, output: &mut dyn Write) -> Result<Change, Fault> {
        let instruction = self.module.code[self.pc];
        let kept = match instruction {
            Instruction::Return => self.frame,
            _ => self.top - self.module.operands_taken(instruction) as usize,
        };
        let change = Change {
            address: self.pc,
            frame: self.frame,
            kept,
            popped: self.cells[kept..self.top].to_vec(),
            overwritten: self
                .cell_written_by(instruction)
                .map(|cell| (cell, self.cells[cell].clone())),
            thread: self.thread(),
            snapshots: [None, None],
        };
        self.step_without_passing(output).map(|()| change)
    }

    /// Takes back `change`, which must be this machine's latest. Output stays printed.
    ///
    /// # Panics
    /// It may, if `change` is not the latest.
    pub fn undo(&mut self, change: Change) {
        let [before, before_passing] = change.snapshots;
        if let Some(snapshot) = before_passing {
            self.restore(*snapshot);
        }
        let length = self.cells.len().max(change.kept + change.popped.len());
        self.cells.resize_with(length, Value::default);
        while self.top > change.kept {
            self.pop();
        }
        for value in change.popped {
            self.cells[self.top] = value;
            self.top += 1;
        }
        if let Some((cell, old)) = change.overwritten {
            self.cells[cell] = old;
        }
        (self.pc, self.frame, self.steps) = (change.address, change.frame, self.steps - 1);
        self.was_rewound = true;
        if let Some(snapshot) = before {
            self.restore(*snapshot);
        }
    }

    /// The variable's cell that `instruction` writes.
    pub(crate) fn cell_written_by(&self, instruction: Instruction) -> Option<usize> {
        match instruction {
            Instruction::Set(address) => Some(address as usize),
            Instruction::SetLocal(offset) => Some(self.frame + offset as usize),
            Instruction::SetElement(..) | Instruction::SetLocalElement(..) => {
                self.element(instruction, self.peek(1)).ok()
            }
            _ => None,
        }
    }
}
