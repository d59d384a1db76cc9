//! Dispatch by a loop that looks at each operation's shape. It works in every build.

use crate::fast::op::Mode;
use crate::fast::registers::{Context, Registers};

/// Runs until an operation leaves. The invariant of [`Registers`] must hold.
#[inline(never)]
pub(super) unsafe fn run(mut registers: Registers, context: &mut Context<'_>) {
    // SAFETY: the caller's promise, which each operation keeps.
    while unsafe { step(&mut registers, context) }.is_some() {}
    context.exit = registers;
}

#[inline(always)]
unsafe fn step(registers: &mut Registers, context: &mut Context<'_>) -> Option<()> {
    // SAFETY: as in `run`.
    unsafe {
        let shape = registers.current().shape;
        if shape.mode != Mode::General {
            let outcome = registers.execute(shape, context);
            // An operation that ran out of fuel has done its work, and jumped already.
            let tries_again =
                outcome.is_none() && shape.mode == Mode::Adaptive && registers.has_fuel();
            if !tries_again {
                return outcome;
            }
        }
        registers.checks_tags = true;
        registers.execute_general(shape.source, shape.operator, shape.sink, context)
    }
}
