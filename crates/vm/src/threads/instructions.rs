//! The meaning of the instructions for threads, which the interpreter hands to the scheduler.
//!
//! `SPAWN` starts a procedure as a thread and pushes its number. `JOIN` replaces such a number by
//! that thread's result. `ATOMIC` and `COMMIT` enclose a block in which no other thread moves.
//! `AWAIT` pops a condition and, if that is false, leaves the block and jumps, to try again later.
//!
//! None of them switches threads. They leave a note in the scheduler, and `turns.rs` then decides
//! whether the thread's *turn* on the processor is over. The threads that are off it are *parked*.

use comm_isa::{Instruction, LINK_CELLS, jump_target};

use super::parked::{Parked, Status};
use super::scheduler::{SLICE, Scheduler};
use crate::arithmetic::integer;
use crate::processor::Processor;
use crate::step::ThreadInstructions;
use crate::{FaultKind, Value, lookahead};

/// The most threads that are alive at once. Passing a turn may look at each of them.
const MOST_THREADS: usize = 1000;

impl ThreadInstructions for Scheduler {
    #[inline(never)]
    fn execute(
        &mut self,
        processor: &mut Processor,
        instruction: Instruction,
    ) -> Result<usize, FaultKind> {
        match instruction {
            Instruction::Spawn(procedure) => self.spawn(processor, procedure as usize)?,
            Instruction::Join => self.join(processor)?,
            Instruction::Atomic => self.atomic_depth += 1,
            Instruction::Commit => {
                self.renew_slice(processor);
                self.atomic_depth = self.atomic_depth.saturating_sub(1);
            }
            Instruction::Await(offset) if processor.peek(0).is_zero() => {
                self.fail_await()?;
                processor.pop();
                return Ok(jump_target(processor.pc, offset));
            }
            Instruction::Await(_) => drop(processor.pop()),
            _ => unreachable!("the step engine defines every other instruction"),
        }
        Ok(processor.pc + 1)
    }
}

impl Scheduler {
    fn spawn(&mut self, processor: &mut Processor, procedure: usize) -> Result<(), FaultKind> {
        let alive = 1 + self.queue.len() + self.unloaded.len();
        if alive >= MOST_THREADS {
            return Err(FaultKind::ThreadLimit(MOST_THREADS));
        }
        let stack = first_frame(processor, procedure)?;
        let height = stack.len();
        let number = self.next_number;
        self.next_number += 1;

        // A thread may stand at a `JOIN` of this number already, and now has someone to wait for.
        for parked in &mut self.queue {
            if parked.thread_joined(&processor.module.code) == Some(number) {
                parked.status = Status::Joining(number);
            }
        }
        let entry = processor.module.procedures[procedure].entry as usize;
        let thread = Parked::new(number, entry, processor.stack_start(), stack);
        self.queue.push_back(thread);
        self.turn.is_alone = false;
        self.renew_slice(processor);
        processor.set_parked_cells(processor.parked_cells + height);
        processor.push(Value::wrapping(number as i64))
    }

    /// Replaces a thread's number by its result. Outside an atomic block, the scheduler has already
    /// waited for that thread to end, if it exists.
    fn join(&self, processor: &mut Processor) -> Result<(), FaultKind> {
        if self.atomic_depth > 0 {
            return Err(FaultKind::WaitInAtomic);
        }
        match lookahead::thread_joined(processor) {
            Some(thread) if thread < self.next_number => {
                let result = self.results.get(&thread).cloned().unwrap_or_default();
                processor.cells[processor.top - 1] = result;
                Ok(())
            }
            _ => {
                let operand = integer(processor.peek(0)).into_owned();
                Err(FaultKind::NoSuchThread(operand))
            }
        }
    }

    /// Leaves the `atomic` block whose test has failed. An outer one may have changed things
    /// already, and so cannot be left.
    fn fail_await(&mut self) -> Result<(), FaultKind> {
        if self.atomic_depth > 1 {
            return Err(FaultKind::WaitInAtomic);
        }
        self.atomic_depth = 0;
        self.turn.has_failed_await = true;
        Ok(())
    }

    /// Starts a new time slice, the instructions that a thread may run before it loses its turn.
    /// Slices are not enforced while a thread is alone or atomic, so one starts where that may end.
    fn renew_slice(&mut self, processor: &Processor) {
        self.turn.slice_end = processor.steps + SLICE;
    }
}

/// A new thread's stack: a frame as a call would make it, which returns to the end of the code.
/// The arguments move there from the processor's stack.
fn first_frame(processor: &mut Processor, procedure: usize) -> Result<Vec<Value>, FaultKind> {
    let procedure = &processor.module.procedures[procedure];
    let first_argument = processor.top - procedure.parameters as usize;
    let variable_cells = procedure.cells() as usize;
    let height = variable_cells + LINK_CELLS as usize;

    // The RAM must hold the new stack, and the cell in which `SPAWN` gives the thread's number.
    processor.reserve(first_argument + 1 + height)?;
    let mut stack = Vec::new();
    if stack.try_reserve_exact(height).is_err() {
        return Err(FaultKind::HostMemory(
            processor.top + processor.parked_cells,
        ));
    }

    let arguments = &mut processor.cells[first_argument..processor.top];
    stack.extend(arguments.iter_mut().map(std::mem::take));
    processor.top = first_argument;
    stack.resize_with(variable_cells, Value::default);

    let return_address = processor.module.code.len();
    let distance_to_main = processor.stack_start();
    stack.push(Value::wrapping(return_address as i64));
    stack.push(Value::wrapping(distance_to_main as i64));
    Ok(stack)
}
