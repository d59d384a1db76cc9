//! Keeps a machine's [`Profile`] true.

use std::io::Write;

use comm_isa::Instruction;

use crate::big::heap::live_bytes;
use crate::profile::{Kinds, Place, Profile, routine_number};
use crate::{Fault, FaultKind, Frame, Machine, Value};

impl Machine {
    /// What has been seen of this run.
    #[doc(hidden)]
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// For a tuned engine: executes one instruction of a run that has not ended, unless it is the scheduler's.
    #[doc(hidden)]
    pub fn step_profiled(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        if self.threads.is_some() && self.views[self.view].code[self.pc] == Instruction::Halt {
            return Err(self.fault(FaultKind::Trap));
        }
        self.step_and_record(output)
    }

    /// Executes one instruction, and records what it moves.
    pub(crate) fn step_and_record(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        let address = self.pc;
        let instruction = self.module.code[address];
        let routine = routine_number(&self.module, address);
        match instruction {
            Instruction::Call(procedure) | Instruction::Spawn(procedure) => {
                let arguments =
                    self.top - self.module.operands_taken(instruction) as usize..self.top;
                for (argument, cell) in self.cells[arguments].iter().zip(0..) {
                    let parameter = Place::Variable {
                        routine: procedure as usize + 1,
                        cell,
                    };
                    self.profile.record(parameter, Kinds::of(argument));
                }
            }
            Instruction::Return => self.record_top(Place::Result(routine)),
            _ if instruction.only_computes() => {}
            _ => Place::named_by(instruction, routine)
                .into_iter()
                .for_each(|place| self.record_top(place)),
        }
        self.step_inline(output)?;
        if !instruction.only_computes() || self.module.is_jump_target(self.pc) {
            // A call's result is about to be assigned, so it does not count as kept.
            self.record_operands(usize::from(instruction == Instruction::Return));
        }
        if instruction.only_computes() && instruction != Instruction::Noop {
            self.record_top(Place::Site(address));
        }
        Ok(())
    }

    pub(super) fn record_top(&mut self, place: Place) {
        self.profile.record(place, Kinds::of(self.peek(0)));
    }

    /// Records a big integer among the operands, but for the `skipped` newest.
    pub(crate) fn record_operands(&mut self, skipped: usize) {
        if !self.is_finished()
            && self
                .operands()
                .iter()
                .rev()
                .skip(skipped)
                .any(Value::is_big)
        {
            self.profile.record(
                Place::Operands(routine_number(&self.module, self.pc)),
                Kinds::BIG,
            );
        }
    }

    /// Records the big integers in all variables, if some may have come there without a record.
    #[doc(hidden)]
    pub fn update_profile(&mut self) {
        if std::mem::replace(&mut self.profile.is_current, true) || live_bytes() == 0 {
            return;
        }
        let mut profile = std::mem::take(&mut self.profile);
        // Another thread's frames were recorded as it ran, and the globals are main's frame.
        let calls = self.frames().filter(|frame| frame.procedure.is_some());
        for frame in calls.chain([Frame {
            procedure: None,
            address: 0,
            start: 0,
        }]) {
            let routine = frame
                .procedure
                .map_or(0, |_| routine_number(&self.module, frame.address));
            let layout = frame
                .procedure
                .map_or(&self.module.globals, |procedure| &procedure.variables);
            let cells = frame
                .procedure
                .map_or(self.module.variable_cells(), comm_isa::Procedure::cells);
            for (value, cell) in self.cells[frame.start..]
                .iter()
                .zip(0..cells)
                .filter(|(value, _)| value.is_big())
            {
                let cell = comm_isa::Variable::owning(layout, cell)
                    .map_or(cell, |variable| variable.address);
                profile.record(Place::Variable { routine, cell }, Kinds::of(value));
            }
        }
        self.profile = profile;
    }
}
