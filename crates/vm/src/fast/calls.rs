//! Calls and returns in the fast engine, where all that they pass is *small*: integers of 63 bits,
//! which own no memory. A *sink* is the last stage of one of the engine's operations, and
//! `execute.rs` comes here for the sinks `Call` and `Return`. `None` means that the engine
//! *leaves*: it stops, and the plain interpreter takes over.
//!
//! A callee's frame starts at its first argument, on the caller's stack:
//!
//! ```text
//! caller's cells … | arguments | locals | links | callee's stack …
//!                  ^ the new frame
//! ```
//!
//! The other engines keep two links: the return address, and the distance to the caller's frame. This
//! one writes only a *short link*, which points to the call's *landing*: the operation after it, where
//! the return finds all that it needs. A short link is the landing's address in memory, negated. That
//! tells it from a return address, and as it is even it passes for a small integer. When the engine
//! leaves, `raw.rs` lengthens the links that are left.
//!
//! Every function needs the invariant of [`Registers`]. Their *fuel* counts the steps that the run
//! may still take, and a return adjusts it as a jump does; `program.rs` explains how.

#![allow(unsafe_code)]

use super::encoding::Call;
use super::op::{Op, ZEROED_BY_CALL};
use super::registers::{Context, Registers, require};
use crate::word::Word;

#[inline(always)]
fn short_link_to(landing: *const Op) -> Word {
    Word::from_bits(-(landing.expose_provenance() as i64))
}

#[inline(always)]
fn landing_of(short_link: Word) -> *const Op {
    std::ptr::with_exposed_provenance(short_link.to_bits().wrapping_neg() as usize)
}

impl Registers {
    /// Whether the machine has all the cells that the call needs.
    #[inline(always)]
    pub fn has_room_for(&self, call: Call, context: &Context<'_>) -> bool {
        self.frame.wrapping_add(call.reach as usize) <= context.end
    }

    /// Runs the sink `Call`.
    #[inline(always)]
    pub unsafe fn call(&mut self, last_argument: Word, context: &Context<'_>) -> Option<()> {
        // SAFETY: all that is written lies within the call's reach, and is unused; but for the last
        // argument's cell, which may have just been read as a small integer. A landing follows the call.
        unsafe {
            let operand = &self.current().sink;
            require(self.has_room_for(operand.call(), context))?;
            let argument = self.frame_cell(operand.call().last_argument);
            *argument = last_argument;

            let locals = argument.add(1);
            locals.write_bytes(0, ZEROED_BY_CALL as usize);
            let links = self.frame.add(operand.call().links as usize);
            zero_cells(locals.add(ZEROED_BY_CALL as usize), links);
            *links = short_link_to(self.op.add(1));

            self.frame = self.frame_cell(operand.call().frame);
            self.accumulator = Word::ZERO;
            self.jump()
        }
    }

    /// Runs the sink `Return`. It frees nothing, so `quicken.rs` chooses it only if neither the
    /// frame nor the result's destination can hold a big integer.
    #[inline(always)]
    pub unsafe fn return_to_caller(&mut self, result: Word) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let landing = self.landing()?;
            *self.destination(landing) = result;
            self.land(landing)
        }
    }

    /// At a return, the landing of the running call. A frame that another engine made has none.
    #[inline(always)]
    pub unsafe fn landing(&self) -> Option<*const Op> {
        // SAFETY: the invariant.
        let link = unsafe { *self.frame_cell(self.current().sink.return_().links) };
        require(link.is_negative())?;
        Some(landing_of(link))
    }

    /// The cell of the caller's frame that gets the result.
    #[inline(always)]
    pub unsafe fn destination(&self, landing: *const Op) -> *mut Word {
        // SAFETY: a short link was written by `call` since this engine was entered, so it names
        // a landing, and the caller's cells were within reach then.
        unsafe {
            let operand = &(*landing).sink;
            let callers_frame = self.frame.sub(operand.landing().distance as usize);
            callers_frame.add(operand.landing().destination as usize)
        }
    }

    /// Goes from a return back to the caller's frame, and on to the operation after the landing.
    #[inline(always)]
    pub unsafe fn land(&mut self, landing: *const Op) -> Option<()> {
        // SAFETY: as in `destination`; a landing is followed by the caller's next operation.
        unsafe {
            let from = &self.current().sink;
            let to = &(*landing).sink;
            self.fuel += to.landing().step_offset - from.return_().step_offset;
            self.frame = self.frame.sub(to.landing().distance as usize);
            self.op = landing.add(1);
        }
        self.accumulator = Word::ZERO;
        require(self.has_fuel())
    }
}

/// Zeroes the cells from `cell` up to `end`, if that lies above it.
#[inline(always)]
unsafe fn zero_cells(mut cell: *mut Word, end: *mut Word) {
    while cell < end {
        // SAFETY: the caller's promise that the cells exist and own nothing.
        unsafe {
            // Volatile, or the compiler would call `memset`, and every call of a procedure would
            // have to save the host's registers for that.
            cell.write_volatile(Word::ZERO);
            cell = cell.add(1);
        }
    }
}
