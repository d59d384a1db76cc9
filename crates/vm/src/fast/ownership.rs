//! Where big integers change hands in the fast engine: calls, returns, and the freeing of *dead*
//! cells, whose values will not be read again.
//!
//! A *big* integer is on the heap, and its references are counted. `general.rs`, which calls this,
//! works on *borrowed* words, which are not counted. But an argument or a result outlives the cell
//! that it came from, so it must own a reference before that cell is freed. The rest is as in
//! [`calls`](super::calls).
//!
//! The *profile* says which variables have been big, and no other may become so here. A method then
//! *leaves*: it returns `None`, and the plain interpreter does the work. A *landing* is the
//! operation after a call, which says where the result goes. Every method needs the invariant of
//! [`Registers`].

#![allow(unsafe_code)]

use std::ops::Range;

use super::registers::{Context, Registers, require};
use crate::Value;
use crate::big::heap::references::{release, retain};
use crate::word::Word;

impl Registers {
    /// Runs an operation that calls. It leaves if a big argument would go to a parameter that the
    /// profile calls small.
    #[inline(always)]
    pub unsafe fn call_with_any(
        &mut self,
        last_argument: Word,
        context: &mut Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant. The arguments before the last are in their cells, and the cells from
        // the last one's on are dead.
        unsafe {
            let op = self.current();
            let call = op.sink.call();
            let segment = &context.segments[op.segment as usize];
            for cell in call.frame..=call.last_argument {
                let argument = if cell == call.last_argument {
                    last_argument
                } else {
                    *self.frame_cell(cell)
                };
                require(argument.is_small() || segment.takes_big_argument(cell - call.frame))?;
            }
            require(self.has_room_for(call, context))?;

            take_reference(last_argument, context);
            free_cells(self.frame, call.last_argument..segment.high);
            self.call(last_argument, context)
        }
    }

    /// Runs an operation that returns. It leaves if a big result would go to a cell that the
    /// profile calls small.
    #[inline(always)]
    pub unsafe fn return_any(&mut self, result: Word, context: &mut Context<'_>) -> Option<()> {
        // SAFETY: the invariant. The whole frame is dead, and the destination is below it or its first cell.
        unsafe {
            let landing = self.landing()?;
            let result = if (*landing).discards_result {
                Word::ZERO
            } else {
                result
            };
            require(result.is_small() || (*landing).takes_big)?;

            take_reference(result, context);
            let segment = &context.segments[self.current().segment as usize];
            free_cells(self.frame, 0..segment.high);
            let overwritten = self.destination(landing).replace(result);
            release(overwritten);
            self.land(landing)
        }
    }
}

/// Gives up what the cells own, and leaves small integers in them. They must be dead cells of the frame.
#[inline(never)]
pub(super) unsafe fn free_cells(frame: *mut Word, cells: Range<u32>) {
    for cell in cells {
        // SAFETY: the caller's promise.
        unsafe {
            let cell = frame.add(cell as usize);
            if !(*cell).is_small() {
                release(cell.replace(Word::ZERO));
            }
        }
    }
}

/// Makes a borrowed word an owner. One that was just computed is moved, so that nothing shares it.
#[inline(always)]
unsafe fn take_reference(word: Word, context: &mut Context<'_>) {
    if word.is_big() && word_of(&context.intermediate) == word {
        std::mem::forget(std::mem::take(&mut context.intermediate));
    } else {
        // SAFETY: the caller's promise that the word is live.
        unsafe { retain(word) };
    }
}

/// Borrows the value's word.
#[inline(always)]
pub(super) fn word_of(value: &Value) -> Word {
    Word::from_bits(value.word())
}

/// The value as a cell that a result can be computed into.
#[inline(always)]
pub(super) fn cell_of(value: &mut Value) -> *mut Word {
    value.as_cell().cast()
}
