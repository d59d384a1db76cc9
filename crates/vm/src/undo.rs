//! Steps that can be shown and taken back, for traces and debuggers.

use std::io::Write;

use comm_isa::Instruction;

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

    /// The most memory that keeping this change holds on to.
    pub fn bytes(&self) -> usize {
        let values = self.popped.iter().chain(self.overwritten.as_ref().map(|(_, old)| old));
        size_of::<Self>() + values.map(|value| size_of::<Value>() + value.heap_bytes()).sum::<usize>()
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
            overwritten: self.cell_written_by(instruction).map(|cell| (cell, self.cells[cell].clone())),
        };
        self.step(output).map(|()| change)
    }

    /// Takes back `change`, which must be this machine's latest. Output stays printed.
    ///
    /// # Panics
    /// It may, if `change` is not the latest.
    pub fn undo(&mut self, change: Change) {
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
    }

    /// The variable's cell that `instruction` writes.
    fn cell_written_by(&self, instruction: Instruction) -> Option<usize> {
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
