//! What one instruction changed, in enough detail to show it and to take it back.
//!
//! An instruction pops some cells, pushes others, and overwrites one variable at most. So a
//! [`Change`] keeps the registers, the popped values and that variable's old value.
//!
//! `debugging.rs` makes one just before each recorded step, and reverts it to step backward. A
//! *cell* is one place in the RAM. With threads, a step may also change the scheduler, or end the
//! thread's *turn* on the processor. Then the change keeps a [`Snapshot`] too, a copy of all
//! threads.

use comm_isa::Instruction;

use crate::processor::Processor;
use crate::threads::Snapshot;
use crate::{Value, lookahead};

/// What one instruction changed.
#[derive(Clone, Debug)]
pub struct Change {
    address: usize,
    frame: usize,
    /// The cells below this index stayed on the stack.
    kept: usize,
    popped: Vec<Value>,
    overwritten: Option<Overwritten>,
    thread: usize,
    /// The threads before the instruction, if it changed them.
    pub(crate) threads_before: Option<Box<Snapshot>>,
    /// The threads after the instruction, if the turn was then passed.
    pub(crate) threads_before_passing: Option<Box<Snapshot>>,
}

#[derive(Clone, Debug)]
struct Overwritten {
    cell: usize,
    old: Value,
}

impl Change {
    /// The instruction's address.
    pub fn address(&self) -> usize {
        self.address
    }

    /// The index in [`Machine::cells`](crate::Machine::cells) from which the stack's cells are new.
    pub fn first_pushed(&self) -> usize {
        self.kept
    }

    /// The index in [`Machine::cells`](crate::Machine::cells) of the variable that it wrote, and the value before.
    pub fn overwritten(&self) -> Option<(usize, &Value)> {
        let overwritten = self.overwritten.as_ref()?;
        Some((overwritten.cell, &overwritten.old))
    }

    /// The thread that ran it.
    pub fn thread(&self) -> usize {
        self.thread
    }

    /// The index in that thread's [`Machine::cells`](crate::Machine::cells) of the frame that it ran in.
    pub fn frame_start(&self) -> usize {
        self.frame
    }

    /// What it took off the stack, oldest first.
    pub fn popped(&self) -> &[Value] {
        &self.popped
    }

    /// The most memory that keeping this change holds on to.
    pub fn bytes(&self) -> usize {
        let mut bytes = size_of::<Self>();
        bytes += self.popped.iter().map(Value::bytes).sum::<usize>();
        if let Some(overwritten) = &self.overwritten {
            bytes += overwritten.old.bytes();
        }
        if let Some(snapshot) = &self.threads_before {
            bytes += snapshot.bytes();
        }
        if let Some(snapshot) = &self.threads_before_passing {
            bytes += snapshot.bytes();
        }
        bytes
    }

    /// What the processor's next instruction will change, if it does not fault.
    #[inline]
    pub(crate) fn of_next_step(processor: &Processor, thread: usize) -> Self {
        let kept = match processor.module.code[processor.pc] {
            Instruction::Return => processor.frame,
            instruction => processor.top - processor.module.operands_taken(instruction) as usize,
        };
        let overwritten = lookahead::cell_written(processor).map(|cell| Overwritten {
            cell,
            old: processor.cells[cell].clone(),
        });
        Self {
            address: processor.pc,
            frame: processor.frame,
            kept,
            popped: processor.cells[kept..processor.top].to_vec(),
            overwritten,
            thread,
            threads_before: None,
            threads_before_passing: None,
        }
    }

    /// Puts the processor back as it was before the instruction.
    pub(crate) fn revert(self, processor: &mut Processor) {
        let old_top = self.kept + self.popped.len();
        if processor.cells.len() < old_top {
            processor.cells.resize_with(old_top, Value::default);
        }
        while processor.top > self.kept {
            processor.pop();
        }
        for value in self.popped {
            processor.cells[processor.top] = value;
            processor.top += 1;
        }
        if let Some(Overwritten { cell, old }) = self.overwritten {
            processor.cells[cell] = old;
        }
        processor.pc = self.address;
        processor.frame = self.frame;
        processor.steps -= 1;
        processor.was_edited = true;
    }
}
