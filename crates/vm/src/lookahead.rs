//! What the next instruction would do, found out without running it.
//!
//! The thread scheduler asks in order to know when to switch threads, the debugger to save a value
//! before it is overwritten, and the fast engine to learn why it had to stop. In the comments
//! below, "it" is that next instruction. Its operands are on the stack, where `peek(0)` is the top
//! one. A *cell* is an index into the RAM, and a *small* integer is one that fits 63 bits.

use comm_isa::Instruction::{self, *};

use crate::arithmetic::Operation;
use crate::processor::Processor;

/// The cell of the global that it reads, if it reads one.
pub(crate) fn global_read(processor: &Processor) -> Option<usize> {
    match next_instruction(processor)? {
        Get(address) | Read(address) => Some(address as usize),
        read @ GetElement(..) => processor.element(read, processor.peek(0)).ok(),
        _ => None,
    }
}

/// The cell of the variable that it writes, if it writes one.
pub(crate) fn cell_written(processor: &Processor) -> Option<usize> {
    match next_instruction(processor)? {
        Set(address) => Some(address as usize),
        SetLocal(offset) => Some(processor.frame + offset as usize),
        write @ (SetElement(..) | SetLocalElement(..)) => {
            processor.element(write, processor.peek(1)).ok()
        }
        _ => None,
    }
}

/// Its operand, if it is a `JOIN` and that could be a thread's number. The run must not have ended.
#[inline]
pub(crate) fn thread_joined(processor: &Processor) -> Option<usize> {
    if !matches!(processor.module.code[processor.pc], Join) {
        return None;
    }
    processor.peek(0).small()?.try_into().ok()
}

/// Whether it would fault as things stand: by a failed assertion, a division by zero, an index out
/// of bounds or a read of an unset variable. The run must not have ended.
#[inline]
pub(crate) fn faults(processor: &Processor) -> bool {
    match processor.module.code[processor.pc] {
        Fail => true,
        Div | Mod => processor.peek(0).is_zero(),
        Read(address) => processor.cells[address as usize].is_unset(),
        read @ (GetElement(..) | GetLocalElement(..)) => {
            match processor.element(read, processor.peek(0)) {
                Ok(cell) => processor.cells[cell].is_unset(),
                Err(_) => true,
            }
        }
        write @ (SetElement(..) | SetLocalElement(..)) => {
            processor.element(write, processor.peek(1)).is_err()
        }
        _ => false,
    }
}

/// Whether it makes, out of two small integers, one that is not. The run must not have ended.
pub(crate) fn overflows(processor: &Processor) -> bool {
    let Some(operation) = Operation::of(processor.module.code[processor.pc]) else {
        return false;
    };
    match (processor.peek(1).small(), processor.peek(0).small()) {
        // No result overflows with a 0 on the right, and a division by it must not be tried.
        (Some(x), Some(y)) if y != 0 => operation.overflows(x, y),
        _ => false,
    }
}

fn next_instruction(processor: &Processor) -> Option<Instruction> {
    processor.module.code.get(processor.pc).copied()
}
