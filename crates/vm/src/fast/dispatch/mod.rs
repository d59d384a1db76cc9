//! *Dispatch*: how the fast engine gets from one operation to the code for the next.
//!
//! The plain way is [a loop](looped) around a `match`. Optimised builds have a quicker one, in
//! `threaded.rs`: each operation points to a *handler*, code for just its kind, or *shape*, which
//! ends by jumping to the next one's. Both run [`Registers::execute`]. build.rs and
//! [`probe`](super::probe) choose between them.
//!
//! Either goes on until an operation *leaves*: it stops the engine, for the plain interpreter to
//! take over.

#![allow(unsafe_code)]

mod looped;
#[cfg(threaded)]
mod threaded;

#[cfg(threaded)]
pub(super) use threaded::handler;

use super::registers::{Context, Registers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dispatch {
    Looped,
    #[cfg(threaded)]
    Threaded,
}

impl Dispatch {
    /// Runs until an operation leaves, and puts where that was in the context's `exit`.
    /// The invariant of [`Registers`] must hold.
    #[inline(always)]
    pub unsafe fn run_from(self, registers: Registers, context: &mut Context<'_>) {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Looped => looped::run(registers, context),
                #[cfg(threaded)]
                Self::Threaded => threaded::run(registers, context),
            }
        }
    }
}

/// The loop needs no handlers.
#[cfg(not(threaded))]
pub(super) fn handler(_: super::op::Shape) -> Option<unsafe fn()> {
    None
}
