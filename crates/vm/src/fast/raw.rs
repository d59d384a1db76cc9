//! The door between a machine and code that works on its cells as bare words.

#![allow(unsafe_code)]

use std::io::Write;
use std::ops::Range;

use super::dispatch::Dispatch;
use super::execute::{Context, Registers};
use super::op::Op;
use super::program::Program;
use crate::machine::write_line;
use crate::{Machine, Value};

impl Program {
    /// Runs operations for about `steps` steps, if a segment starts at the machine's address and
    /// no limit is near. The machine must be this program's own, and have just been reviewed.
    /// Returns the index of the operation that could not go on, unless it was the fuel that ran out.
    #[inline]
    pub(super) fn enter(
        &self,
        machine: &mut Machine,
        steps: u64,
        dispatch: Dispatch,
        output: &mut dyn Write,
    ) -> Option<usize> {
        let entry = self.entries[machine.pc];
        // Fuel is tested at jumps only, and between two jumps a run goes no further than this.
        let overrun = self.total_steps as u64;
        let allowed = machine.steps_left().checked_sub(overrun)?;
        if !entry.exists()
            || machine
                .reserve(machine.frame + entry.reach as usize)
                .is_err()
        {
            return None;
        }
        let fuel = allowed.min(steps + overrun) as i64;
        let ram = machine.words().start;
        let frame = ram.wrapping_add(machine.frame);
        let op = std::ptr::with_exposed_provenance::<Op>(self.ops.as_ptr().expose_provenance())
            .wrapping_add(entry.op as usize);
        let registers = Registers {
            op,
            frame,
            accumulator: 0,
            fuel,
            ram,
            checks_tags: true,
        };
        let mut context = Context::new(registers, &self.segments, machine, output);

        // SAFETY: `op` starts the segment at the machine's address, and the routine's cells were
        // just reserved. The exit's pointers lie in the same allocations.
        let (exit, frame) = unsafe {
            dispatch.run(registers, &mut context);
            (
                context.exit.op.offset_from_unsigned(self.ops.as_ptr()),
                context.exit.frame.offset_from_unsigned(ram),
            )
        };
        let fuel_left = context.exit.fuel;
        drop(context);

        let segment = &self.segments[self.ops[exit].segment as usize];
        machine.steps += (fuel - fuel_left + segment.step_offset - entry.step_offset) as u64;
        machine.pc = segment.address as usize;
        machine.frame = frame;
        machine.top = frame + segment.top as usize;
        machine.cells[machine.top..frame + segment.high as usize].fill(Value::default());
        if !machine.module.procedures.is_empty() {
            self.lengthen_links(machine);
        }
        (fuel_left >= 0).then_some(exit)
    }

    /// Gives each frame that this engine made the link cells that the other engines expect.
    fn lengthen_links(&self, machine: &mut Machine) {
        let (mut address, mut frame) = (machine.pc, machine.frame);
        while let Some(procedure) = machine.module.procedure_at(address) {
            let links = frame + procedure.cells() as usize;
            let Some(link) = machine.cells[links].small().filter(|&link| link < 0) else {
                return;
            };
            let landing =
                self.ops[((-2 * link) as usize - self.ops.as_ptr().addr()) / size_of::<Op>()].sink;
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

    /// Prints an integer. On failure, the step engine's next `PRINT` reports the cause.
    ///
    /// # Safety
    /// The word must be a small integer, or a live big one.
    #[doc(hidden)]
    #[inline(never)]
    pub unsafe fn print_word(&mut self, word: i64, output: &mut dyn Write) -> bool {
        // SAFETY: a value is its word, and this one is only borrowed.
        let value = unsafe { &*(&raw const word).cast::<Value>() };
        self.output_error = write_line(value, output).err().map(|error| error.kind());
        self.output_error.is_none()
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
    /// that starts at `frame`, and all cells above them must be small integers. The profile
    /// must still be true of the variables.
    #[doc(hidden)]
    pub unsafe fn resume(&mut self, address: usize, frame: usize, steps: u64) {
        let in_use = match self.module.depth_at(address) {
            Some(depth) => self.module.routine_at(address).frame_cells + depth,
            // A thread has returned from its first frame, and only its result is left.
            None => self.module.variable_cells() + 1,
        };
        (self.pc, self.frame, self.top) = (address, frame, frame + in_use as usize);
        self.steps += steps;
    }
}
