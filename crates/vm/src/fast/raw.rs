//! Enters the fast engine's operations, and brings the processor up to date when they stop.
//!
//! `run.rs` calls [`Program::enter`]. The operations work on the RAM through raw pointers, and keep
//! no program counter and no count of steps. They have only *fuel*, a budget of steps that each
//! jump adjusts. Straight code is counted afterwards from *step offsets*, which are positions
//! counted in instructions.
//!
//! A *segment* is a run of operations that changes nothing until the last. So wherever they stop,
//! the processor can be put at the start of that segment, for the plain interpreter to go on from.

#![allow(unsafe_code)]

use std::io::Write;

use super::dispatch::Dispatch;
use super::op::Op;
use super::program::{Program, Segment};
use super::registers::{Context, Registers};
use crate::Value;
use crate::processor::Processor;
use crate::word::Word;

impl Program {
    /// Runs operations for about `steps` steps, if a segment starts at the machine's address and no
    /// limit is near. The machine must be this program's own, and [`Self::review`] must just have
    /// fitted the operations to it. Returns the index of the operation that could not go on, unless
    /// it was the fuel that ran out.
    #[inline]
    pub(super) fn enter(
        &self,
        processor: &mut Processor,
        steps: u64,
        dispatch: Dispatch,
        output: &mut dyn Write,
    ) -> Option<usize> {
        let entry = self.entries[processor.pc];
        // Fuel is tested at jumps only, and between two jumps a run goes no further than this.
        let overrun = self.total_steps as u64;
        let allowed = processor.steps_left().checked_sub(overrun)?;
        if !entry.exists() {
            return None;
        }
        let reach = processor.frame + entry.reach as usize;
        processor.reserve(reach).ok()?;

        let fuel = allowed.min(steps + overrun) as i64;
        let ram = processor.words().start;
        let frame = ram.wrapping_add(processor.frame);
        // Operations hold each other's addresses as integers, so the list's provenance is exposed.
        let first_op = self.ops.as_ptr().expose_provenance();
        let op = std::ptr::with_exposed_provenance::<Op>(first_op).wrapping_add(entry.op as usize);
        let registers = Registers::new(op, frame, Word::ZERO, fuel, ram);
        let mut context = Context::new(registers, &self.segments, processor, output);

        // SAFETY: `op` starts the segment at the machine's address, and the routine's cells were
        // just reserved.
        unsafe { dispatch.run_from(registers, &mut context) };
        // SAFETY: the run stopped at one of these operations.
        let exit = unsafe { context.exit.op.offset_from_unsigned(self.ops.as_ptr()) };
        // SAFETY: it stopped in a frame among the same cells.
        let frame = unsafe { context.exit.frame.offset_from_unsigned(ram) };
        let fuel_left = context.exit.fuel;
        drop(context);

        let segment = &self.segments[self.ops[exit].segment as usize];
        let steps_of_jumps = fuel - fuel_left;
        let steps_of_straight_code = segment.step_offset - entry.step_offset;
        processor.steps += (steps_of_jumps + steps_of_straight_code) as u64;
        stand_at_start(processor, segment, frame);
        if !processor.module.procedures.is_empty() {
            self.lengthen_links(processor);
        }
        let has_run_out = fuel_left < 0;
        if has_run_out { None } else { Some(exit) }
    }

    /// Gives each frame that this engine made the link cells that the other engines expect.
    ///
    /// A call here writes one link only: the negated address of the operation to return to. That
    /// operation, the *landing*, knows the return address and the distance to the caller's frame.
    fn lengthen_links(&self, processor: &mut Processor) {
        let mut address = processor.pc;
        let mut frame = processor.frame;
        while let Some(procedure) = processor.module.procedure_at(address) {
            let first_link = frame + procedure.cells() as usize;
            let link = processor.cells[first_link].tagged();
            if !link.is_small() || !link.is_negative() {
                // Another engine made this frame, and so all below it have their links.
                return;
            }
            let landing_offset = -link.to_bits() as usize - self.ops.as_ptr().addr();
            let landing = self.ops[landing_offset / size_of::<Op>()].sink;
            let return_address = landing.bound;
            let distance_to_caller = landing.base;
            processor.cells[first_link] = Value::wrapping(return_address);
            processor.cells[first_link + 1] = Value::wrapping(distance_to_caller.into());
            address = return_address as usize;
            frame -= distance_to_caller as usize;
        }
    }
}

/// Puts the processor at the start of a segment, and clears the cells that the segment has worked in.
#[inline]
fn stand_at_start(processor: &mut Processor, segment: &Segment, frame: usize) {
    processor.pc = segment.address as usize;
    processor.frame = frame;
    processor.top = frame + segment.top as usize;
    let scratch = processor.top..frame + segment.high as usize;
    processor.cells[scratch].fill(Value::default());
}
