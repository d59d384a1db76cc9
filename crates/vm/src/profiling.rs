//! Keeps the [`Profile`] true: executes an instruction, and records the integers that it moves.
//!
//! The profile says which places have held a *big* integer, one of more than 63 bits. A [`Place`]
//! is a variable, an instruction's result, or the operands or the result of a *routine*, which is
//! the main program or a procedure. The *tuned* engines, those faster than the plain interpreter,
//! leave out the code for big integers wherever the profile has seen none. So they come here for
//! each instruction that they cannot run themselves.

use std::io::Write;

use comm_isa::{Instruction, Variable};

use crate::big::heap::live_bytes;
use crate::processor::Processor;
use crate::profile::{Kinds, MAIN_ROUTINE, Place, Profile, routine_number, routine_of_procedure};
use crate::step::{NoThreads, ThreadInstructions};
use crate::{Fault, FaultKind, Value};

impl Processor {
    /// For a tuned engine: executes one instruction of a run that has not ended. It fails at a
    /// *trap*, an instruction that only the thread scheduler may run.
    pub(crate) fn step_profiled(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        if self.views.is_trap(self.pc) {
            return Err(self.fault(FaultKind::Trap));
        }
        self.step_and_record(&mut NoThreads, output)
    }

    /// Executes one instruction, and records what it moves.
    pub(crate) fn step_and_record(
        &mut self,
        threads: &mut impl ThreadInstructions,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        let address = self.pc;
        let instruction = self.module.code[address];
        self.record_taken(instruction);
        self.step(threads, output)?;
        self.record_left(instruction, address);
        Ok(())
    }

    /// Records where the next instruction puts the values that it takes off the stack.
    #[inline(always)]
    fn record_taken(&mut self, instruction: Instruction) {
        if instruction.only_computes() {
            return;
        }
        let routine = routine_number(&self.module, self.pc);
        match instruction {
            Instruction::Call(procedure) | Instruction::Spawn(procedure) => {
                self.record_arguments(procedure as usize);
            }
            Instruction::Return => self.record_top(Place::Result(routine)),
            _ => {
                if let Some(assigned) = Place::named_by(instruction, routine) {
                    self.record_top(assigned);
                }
            }
        }
    }

    /// Records what the instruction at `address` has left on the stack.
    #[inline(always)]
    fn record_left(&mut self, instruction: Instruction, address: usize) {
        if instruction == Instruction::Return {
            // A call's result is about to be assigned, so it does not count as kept.
            self.record_operands_below(1);
        } else if !instruction.only_computes() || self.module.is_jump_target(self.pc) {
            self.record_operands();
        }
        if instruction.only_computes() && instruction != Instruction::Noop {
            self.record_top(Place::Site(address));
        }
    }

    fn record_arguments(&mut self, procedure: usize) {
        let routine = routine_of_procedure(procedure);
        let parameters = self.module.procedures[procedure].parameters as usize;
        let arguments = &self.cells[self.top - parameters..self.top];
        for (cell, argument) in (0..).zip(arguments) {
            let parameter = Place::Variable { routine, cell };
            self.profile.record(parameter, Kinds::of(argument));
        }
    }

    fn record_top(&mut self, place: Place) {
        self.profile.record(place, Kinds::of(self.peek(0)));
    }

    /// Records that the running routine keeps a big integer on the stack, if it does.
    #[inline]
    pub(crate) fn record_operands(&mut self) {
        self.record_operands_below(0);
    }

    /// As [`Self::record_operands`], but ignores the `skipped` newest operands.
    fn record_operands_below(&mut self, skipped: usize) {
        if self.is_finished() {
            return;
        }
        let newest_first = self.operands().iter().rev();
        if newest_first.skip(skipped).any(Value::is_big) {
            let routine = routine_number(&self.module, self.pc);
            self.profile.record(Place::Operands(routine), Kinds::BIG);
        }
    }

    /// Records the big integers in all variables, if some may have come there without a record.
    pub(crate) fn update_profile(&mut self) {
        if self.profile.is_current {
            return;
        }
        self.profile.is_current = true;
        if live_bytes() == 0 {
            return;
        }
        // The frames borrow the processor, so the profile is taken out meanwhile.
        let mut profile = std::mem::take(&mut self.profile);
        // Another thread's frames need no search: they were recorded as it ran.
        for frame in self.frames() {
            if let Some(procedure) = frame.procedure {
                let routine = routine_number(&self.module, frame.address);
                let cells = &self.cells[frame.start..][..procedure.cells() as usize];
                record_big_variables(&mut profile, routine, &procedure.variables, cells);
            }
        }
        let layout = &self.module.globals;
        record_big_variables(&mut profile, MAIN_ROUTINE, layout, self.globals());
        self.profile = profile;
    }
}

/// Records each big integer among `cells`, which are the variables of one frame of `routine`.
fn record_big_variables(
    profile: &mut Profile,
    routine: usize,
    layout: &[Variable],
    cells: &[Value],
) {
    for (address, value) in (0..).zip(cells) {
        if value.is_big() {
            // An element counts for its whole array.
            let owner = Variable::owning(layout, address);
            let cell = owner.map_or(address, |variable| variable.address);
            profile.record(Place::Variable { routine, cell }, Kinds::of(value));
        }
    }
}
