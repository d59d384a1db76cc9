//! The door between a machine and code that works on its cells as bare words.

#![allow(unsafe_code)]

use std::io::Write;
use std::ops::Range;

use super::execute::{Context, Registers};
use super::op::Op;
use super::{Program, dispatch};
use crate::{Machine, Value};

impl Program {
    /// Runs operations for about `steps` steps, if a segment starts at the machine's address and
    /// no limit is near. The machine must be this program's own, and have just been reviewed.
    #[inline]
    pub(super) fn enter(&self, machine: &mut Machine, steps: u64, output: &mut dyn Write) {
        let entry = self.entries[machine.pc];
        // Fuel is tested at jumps only, and between two jumps a run goes no further than this.
        let overrun = self.total_mileage as u64;
        let Some(allowed) = machine.steps_left().checked_sub(overrun) else { return };
        if !entry.exists() || machine.reserve(machine.frame + entry.reach as usize).is_err() {
            return;
        }
        let fuel = allowed.min(steps + overrun) as i64;
        let Range { start: ram, end } = machine.words();
        let frame = ram.wrapping_add(machine.frame);
        let op = std::ptr::with_exposed_provenance::<Op>(self.ops.as_ptr().expose_provenance())
            .wrapping_add(entry.op as usize);
        let registers = Registers { op, frame, accumulator: 0, fuel, ram, checks_tags: true };
        let mut context = Context { exit: registers, end, machine, output };

        // SAFETY: `op` starts the segment at the machine's address, and the routine's cells were
        // just reserved. The exit's pointers lie in the same allocations.
        let (restart, frame) = unsafe {
            dispatch::run(registers, &mut context);
            (
                self.restarts[context.exit.op.offset_from_unsigned(self.ops.as_ptr())],
                context.exit.frame.offset_from_unsigned(ram),
            )
        };
        machine.steps += (fuel - context.exit.fuel + restart.mileage - entry.mileage) as u64;
        (machine.pc, machine.frame, machine.top) =
            (restart.address as usize, frame, frame + restart.top as usize);
        if !machine.module.procedures.is_empty() {
            self.lengthen_links(machine);
        }
    }

    /// Gives each frame that this engine made the link cells that the other engines expect.
    fn lengthen_links(&self, machine: &mut Machine) {
        let (mut address, mut frame) = (machine.pc, machine.frame);
        while let Some(procedure) = machine.module.procedure_at(address) {
            let links = frame + procedure.cells() as usize;
            let Some(link) = machine.cells[links].small().filter(|&link| link < 0) else { return };
            let landing = self.ops[((-2 * link) as usize - self.ops.as_ptr().addr()) / size_of::<Op>()].sink;
            machine.cells[links] = Value::wrapping(landing.bound);
            machine.cells[links + 1] = Value::wrapping(landing.base.into());
            (address, frame) = (landing.bound as usize, frame - landing.base as usize);
        }
    }
}

impl Machine {
    /// The cells as tagged words, valid until the RAM next grows.
    #[doc(hidden)]
    #[inline]
    pub fn words(&mut self) -> Range<*mut i64> {
        let start = self.cells.as_mut_ptr().cast::<i64>();
        start..start.wrapping_add(self.cells.len())
    }

    /// If this is false, every cell is a small integer or unset.
    #[doc(hidden)]
    pub fn may_hold_big_integers(&self) -> bool {
        crate::value::big_bytes() > 0
    }

    /// The index of the running routine's first cell.
    #[doc(hidden)]
    pub fn frame_start(&self) -> usize {
        self.frame
    }

    /// Takes the machine back from code that has run `steps` instructions on [`Self::words`].
    ///
    /// # Safety
    /// The cells in use must be as the step engine would have left them at `address` in the frame
    /// that starts at `frame`, and all cells above them must be small integers.
    #[doc(hidden)]
    pub unsafe fn resume(&mut self, address: usize, frame: usize, steps: u64) {
        let in_use = self.module.routine_at(address).frame_cells + self.module.depth_at(address).unwrap_or(0);
        (self.pc, self.frame, self.top) = (address, frame, frame + in_use as usize);
        self.steps += steps;
    }
}
