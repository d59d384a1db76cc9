//! The fast engine.
//!
//! [`translate`] turns stack code into [operations](op) that each fetch, compute and deliver a
//! small integer, and [`execute`] runs them. They work in *segments*: runs of instructions that
//! change nothing until their last operation. When an operation meets anything unusual (a big
//! integer, an overflow, a fault, a limit) it *leaves*: the machine goes back to the start of the
//! segment, and the step engine replays it. So this engine raises no fault and frees no memory.

mod dispatch;
mod divisor;
mod execute;
mod link;
mod op;
mod operands;
mod raw;
mod translate;

use std::io::Write;

use comm_isa::Verified;
pub use divisor::Divisor;

use crate::arithmetic::Operation;
use crate::{Fault, Machine, Value};

/// The engine looks up from its work after about this many instructions.
const SLICE: u64 = 1 << 24;

/// A module, translated.
pub struct Program {
    module: Verified,
    ops: Vec<op::Op>,
    /// For each operation, the start of its segment.
    restarts: Vec<Restart>,
    /// For each address, the segment that starts there.
    entries: Vec<Entry>,
    /// The mileage after the last operation.
    total_mileage: i64,
}

/// Steps are counted without a cost on straight code. The *mileage* of a place is the number of
/// instructions translated before it, so only a jump has to adjust the count.
#[derive(Clone, Copy, Default)]
struct Restart {
    address: u32,
    /// The cells in use there, from the start of the frame.
    top: u32,
    mileage: i64,
}

#[derive(Clone, Copy)]
struct Entry {
    op: u32,
    /// The cells that its routine may use, from the start of the frame.
    reach: u32,
    mileage: i64,
}

impl Entry {
    const NONE: Self = Self { op: u32::MAX, reach: 0, mileage: 0 };

    fn exists(self) -> bool {
        self.op != Self::NONE.op
    }
}

impl Program {
    /// Translates a module.
    pub fn new(module: &Verified) -> Self {
        translate::translate(module)
    }

    /// Runs until the machine finishes or has taken at least `steps` steps.
    ///
    /// # Errors
    /// The fault or the limit that stopped the run.
    ///
    /// # Panics
    /// If the machine runs another module.
    pub fn run(&self, machine: &mut Machine, steps: u64, output: &mut dyn Write) -> Result<(), Fault> {
        assert!(self.module.is_same(&machine.module), "a program runs the module that it was made from");
        let is_allowed = machine.allows_fast_engines();
        let pause = machine.steps.saturating_add(steps);
        while !machine.is_finished() && machine.steps < pause {
            machine.poll_interrupt()?;
            if is_allowed {
                self.enter(machine, (pause - machine.steps).min(SLICE), output);
            }
            while !machine.is_finished() {
                if release_destination(machine) {
                    machine.step(output)?;
                }
                machine.step_inline(output)?;
                if self.entries[machine.pc].exists() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// In `x := x + y` on big integers, lets go of the old `x` before the sum, which can then take
/// over its memory. If it says that it did, the next two steps cannot fail, and must follow at once.
#[inline(always)]
fn release_destination(machine: &mut Machine) -> bool {
    let code = &machine.module.code;
    if let Some(operation) = Operation::of(code[machine.pc])
        && let Some(cell) = code.get(machine.pc + 1).and_then(|&store| machine.cell_written_by(store, 2))
        && machine.steps_left() >= 2
        && operation.is_safe(machine.peek(1), machine.peek(0), &machine.limits)
    {
        machine.cells[cell] = Value::default();
        return true;
    }
    false
}
