//! A *parked* thread, one that is off the processor, and the context switch that puts it back on.
//! The scheduler keeps a queue of them, and calls [`Parked::exchange_with`] to let one run.
//!
//! The engines need the globals and the running thread's stack side by side in one list of cells.
//! So a switch must move one or the other, and it moves whichever is smaller.

use std::mem::swap;

use comm_isa::Instruction;

use crate::Value;
use crate::processor::Processor;

/// A parked thread gives back its unused cells once it has this many times the cells that it uses,
/// and [`MOST_SPARE`] more. With less slack, a stack that rises and falls would be copied each time.
const SPARE_FACTOR: usize = 4;
const MOST_SPARE: usize = 1 << 15;

/// A thread's registers and stack, while it is off the processor.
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

/// Whether a parked thread can move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    #[default]
    Ready,
    /// It was just spawned, and has yet to run up to the first instruction that other threads can
    /// see.
    New,
    /// The test of its `await` failed in this *epoch*. That is a count which rises whenever a
    /// thread may have changed something, so the test is worth trying again in a later one.
    Awaiting(u64),
    /// It waits for this thread to end.
    Joining(usize),
}

impl Parked {
    /// A thread that has not run yet.
    pub fn new(number: usize, pc: usize, frame: usize, stack: Vec<Value>) -> Self {
        Self {
            number,
            pc,
            frame,
            base: 0,
            height: stack.len(),
            cells: stack,
            status: Status::New,
        }
    }

    pub fn stack(&self) -> &[Value] {
        &self.cells[self.base..self.base + self.height]
    }

    /// The operand of its next instruction, if that is a `JOIN` and it could be a thread's number.
    pub fn thread_joined(&self, code: &[Instruction]) -> Option<usize> {
        let operand = self.stack().last()?;
        if code[self.pc] != Instruction::Join {
            return None;
        }
        operand.small()?.try_into().ok()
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

    /// The context switch: these registers and this stack change places with the processor's.
    #[inline]
    pub(super) fn exchange_with(&mut self, processor: &mut Processor) {
        let globals = processor.stack_start();
        let running_height = processor.top - globals;
        let greater_height = running_height.max(self.height);
        if globals <= greater_height {
            self.move_globals(processor, globals);
        } else {
            self.move_stacks(processor, globals, greater_height);
        }
        processor.top = globals + self.height;
        processor.set_parked_cells(processor.parked_cells + running_height - self.height);
        self.height = running_height;
        self.give_back_spare_cells();
        swap(&mut processor.pc, &mut self.pc);
        swap(&mut processor.frame, &mut self.frame);
    }

    /// Moves the globals in front of this stack, and hands the processor the whole list.
    #[inline(always)]
    fn move_globals(&mut self, processor: &mut Processor, globals: usize) {
        if self.base < globals {
            let room = std::iter::repeat_n(Value::default(), globals);
            self.cells.splice(..0, room);
        }
        self.base = globals;
        processor.cells[..globals].swap_with_slice(&mut self.cells[..globals]);
        swap(&mut processor.cells, &mut self.cells);
    }

    /// Leaves the globals where they are, and swaps the first `height` cells of the two stacks.
    #[inline(always)]
    fn move_stacks(&mut self, processor: &mut Processor, globals: usize, height: usize) {
        extend_to(&mut processor.cells, globals + height);
        extend_to(&mut self.cells, self.base + height);
        let running_stack = &mut processor.cells[globals..][..height];
        let parked_stack = &mut self.cells[self.base..][..height];
        running_stack.swap_with_slice(parked_stack);
    }

    #[inline(always)]
    fn give_back_spare_cells(&mut self) {
        let used = self.base + self.height;
        if self.cells.len() > SPARE_FACTOR * used + MOST_SPARE {
            self.cells.truncate(used);
            self.cells.shrink_to_fit();
        }
    }
}

fn extend_to(cells: &mut Vec<Value>, length: usize) {
    if cells.len() < length {
        cells.resize_with(length, Value::default);
    }
}
