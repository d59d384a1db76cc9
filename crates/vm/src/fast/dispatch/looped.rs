//! The fast engine's plain main loop. It works in every build, unlike the quicker `threaded.rs`.
//!
//! Each round looks at an operation's *shape*, which says what kind it is, and runs it. Its
//! [`Mode`] says on which code: that for small integers, the *general* code for integers of any
//! size or, if it is *adaptive*, the first and then the second should that fail. The loop ends when
//! an operation *leaves*, by returning `None`: it needs the plain interpreter, or the *fuel*, the
//! budget of steps, has run out.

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
