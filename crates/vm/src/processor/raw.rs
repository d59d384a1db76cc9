//! The processor as the *tuned* engines, those faster than the plain interpreter, use it.
//!
//! They work on the cells of the RAM through pointers, as bare [`Word`]s. A word is a *small*
//! integer, of 63 bits, or points to a *big* one, which is *live* until it is freed. Unlike a
//! [`Value`], it counts no references, so the engine must. An engine also keeps registers of its
//! own while it runs, and [`Processor::resume`] brings the processor's up to date afterwards.

#![allow(unsafe_code)]

use std::io::Write;
use std::ops::Range;

use super::{Processor, write_line};
use crate::Value;
use crate::word::Word;

impl Processor {
    /// The cells as tagged words, valid until the RAM next grows.
    #[inline]
    pub(crate) fn words(&mut self) -> Range<*mut Word> {
        let start = self.cells.as_mut_ptr().cast::<Word>();
        start..start.wrapping_add(self.cells.len())
    }

    /// Prints an integer, and returns whether it could. If not, the next `PRINT` reports the cause.
    ///
    /// # Safety
    /// The word must be a small integer, or a live big one.
    #[inline(never)]
    pub(crate) unsafe fn print_word(&mut self, word: Word, output: &mut dyn Write) -> bool {
        // SAFETY: a value is its word, and this one is only borrowed.
        let value = unsafe { &*(&raw const word).cast::<Value>() };
        self.output_error = write_line(value, output).err().map(|error| error.kind());
        self.output_error.is_none()
    }

    /// Sets the registers after an engine has run `steps` instructions on the [words](Self::words).
    ///
    /// # Safety
    /// That of [`Handle::resume`](crate::tier::Handle::resume).
    pub(crate) unsafe fn resume(&mut self, address: usize, frame: usize, steps: u64) {
        let cells_in_use = match self.module.depth_at(address) {
            Some(depth) => self.module.routine_at(address).frame_cells + depth,
            // A thread has returned from its first frame, and only its result is left.
            None => self.module.variable_cells() + 1,
        };
        self.pc = address;
        self.frame = frame;
        self.top = frame + cells_in_use as usize;
        self.steps += steps;
    }
}
