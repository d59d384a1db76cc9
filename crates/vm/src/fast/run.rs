//! Alternates between the operations and the step engine, which replays what they cannot do.

use std::io::Write;

use super::dispatch::Dispatch;
use super::op::{Mode, Sink};
use super::program::Program;
use crate::profile::{Kinds, Place};
use crate::{Fault, Machine};

/// The engine looks for an interrupt after half as many steps as the run has taken, within these bounds.
const SHORTEST_SLICE: u64 = 1 << 10;

const LONGEST_SLICE: u64 = 1 << 24;

impl Program {
    pub(super) fn run(
        &mut self,
        machine: &mut Machine,
        pause: u64,
        dispatch: Dispatch,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        while !machine.is_finished() && machine.steps < pause {
            machine.poll_interrupt()?;
            if self.entries[machine.pc].exists() {
                machine.record_operands(0);
            }
            let slice = (machine.steps / 2).clamp(SHORTEST_SLICE, LONGEST_SLICE);
            let steps = self
                .review(machine)
                .map(|steps| steps.min(pause - machine.steps).min(slice));
            let exit = steps.and_then(|steps| self.enter(machine, steps, dispatch, output));
            let mut has_overflowed = false;
            while !machine.is_finished() {
                has_overflowed |= machine.is_about_to_overflow();
                machine.step_profiled(output)?;
                if self.entries[machine.pc].exists() {
                    break;
                }
            }
            if let Some(exit) = exit {
                self.learn_from_exit(exit, has_overflowed, machine);
            }
        }
        Ok(())
    }

    /// Sees to it that the operation at `exit` does not leave again for the same cause.
    fn learn_from_exit(&mut self, exit: usize, replay_has_overflowed: bool, machine: &mut Machine) {
        let op = &self.ops[exit];
        let segment = &mut self.segments[op.segment as usize];
        let routine = segment.routine as usize;
        if matches!(op.shape.mode, Mode::Adaptive | Mode::General) {
            let kept_operands = machine.module.routines()[routine].frame_cells..segment.end;
            if matches!(op.shape.sink, Sink::Cell | Sink::Sum)
                && kept_operands.contains(&op.sink.cell)
            {
                machine.profile.record(Place::Operands(routine), Kinds::BIG);
            }
        } else if replay_has_overflowed
            || !matches!(op.shape.sink, Sink::Call | Sink::Return | Sink::Leave)
        {
            // Any other cause would have been a fault.
            segment.has_overflowed = true;
            self.quickening.is_outdated = true;
        }
    }
}
