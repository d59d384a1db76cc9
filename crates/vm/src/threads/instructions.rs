//! The meaning of the instructions for threads.

use comm_isa::{Instruction, LINK_CELLS, jump_target};

use super::state::{MOST_THREADS, Parked, SLICE, Status};
use crate::arithmetic::integer;
use crate::{FaultKind, Machine, Value};

impl Machine {
    /// Returns the address of the next instruction.
    #[inline(never)]
    pub(crate) fn execute_for_threads(
        &mut self,
        instruction: Instruction,
    ) -> Result<usize, FaultKind> {
        match instruction {
            Instruction::Statement => {}
            Instruction::Spawn(procedure) => self.spawn(procedure as usize)?,
            Instruction::Join => self.join()?,
            Instruction::Atomic => self.threads_mut().atomic_depth += 1,
            Instruction::Commit => {
                self.renew_slice();
                let threads = self.threads_mut();
                threads.atomic_depth = threads.atomic_depth.saturating_sub(1);
            }
            Instruction::Await(offset) if self.peek(0).is_zero() => {
                self.give_up_atomic()?;
                return Ok(jump_target(self.pc, offset));
            }
            Instruction::Await(_) => drop(self.pop()),
            _ => unreachable!("the step engine defines every other instruction"),
        }
        Ok(self.pc + 1)
    }

    /// The new thread gets a frame as a call would make it, which returns to the end of the code.
    fn spawn(&mut self, number: usize) -> Result<(), FaultKind> {
        let threads = self.threads();
        if 1 + threads.queue.len() + threads.elsewhere.len() >= MOST_THREADS {
            return Err(FaultKind::ThreadLimit(MOST_THREADS));
        }
        let procedure = &self.module.procedures[number];
        let pc = procedure.entry as usize;
        let arguments = self.top - procedure.parameters as usize;
        let links = procedure.cells() as usize;
        let height = links + LINK_CELLS as usize;
        self.reserve(arguments + 1 + height)?;
        let mut cells = Vec::new();
        cells
            .try_reserve_exact(height)
            .map_err(|_| FaultKind::HostMemory(self.top + self.parked_cells))?;

        let frame = self.module.variable_cells() as usize;
        cells.extend(
            self.cells[arguments..self.top]
                .iter_mut()
                .map(std::mem::take),
        );
        cells.resize_with(links, Value::default);
        cells.extend([self.module.code.len(), frame].map(|link| Value::wrapping(link as i64)));
        self.top = arguments;

        let threads = self
            .threads
            .as_deref_mut()
            .expect("the machine has threads");
        let number = threads.next_number;
        threads.next_number += 1;
        for joiner in threads
            .queue
            .iter_mut()
            .filter(|it| it.thread_to_join(&self.module.code) == Some(number))
        {
            joiner.status = Status::Joining(number);
        }
        threads.queue.push_back(Parked {
            number,
            pc,
            frame,
            cells,
            base: 0,
            height,
            status: Status::New,
        });
        threads.is_alone = false;
        self.renew_slice();
        self.set_parked_cells(self.parked_cells + height);
        self.push(Value::wrapping(number as i64))
    }

    /// The scheduler has already waited for the thread, if it exists.
    fn join(&mut self) -> Result<(), FaultKind> {
        let threads = self.threads();
        if threads.atomic_depth > 0 {
            return Err(FaultKind::WaitInAtomic);
        }
        let Some(thread) = self
            .thread_to_join()
            .filter(|&thread| thread < threads.next_number)
        else {
            return Err(FaultKind::NoSuchThread(integer(self.peek(0)).into_owned()));
        };
        self.cells[self.top - 1] = threads.results.get(&thread).cloned().unwrap_or_default();
        Ok(())
    }

    /// The operand of the next instruction, if that is a `JOIN` and it could be a thread's number.
    #[inline]
    pub(crate) fn thread_to_join(&self) -> Option<usize> {
        if !matches!(self.module.code[self.pc], Instruction::Join) {
            return None;
        }
        self.peek(0).small()?.try_into().ok()
    }

    fn give_up_atomic(&mut self) -> Result<(), FaultKind> {
        let threads = self.threads_mut();
        if threads.atomic_depth > 1 {
            return Err(FaultKind::WaitInAtomic);
        }
        threads.atomic_depth = 0;
        threads.has_failed_await = true;
        self.pop();
        Ok(())
    }

    /// Time is not kept for a thread that is alone or atomic, so it starts anew where that may end.
    fn renew_slice(&mut self) {
        self.threads_mut().slice_end = self.steps + SLICE;
    }
}
