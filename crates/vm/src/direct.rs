//! The fast engine's way to the processor, through the machine that it is handed.

#![allow(unsafe_code)]

use std::io::Write;
use std::ops::{Deref, Range};

use comm_isa::Verified;

use crate::Machine;
use crate::processor::Processor;
use crate::word::Word;

#[doc(hidden)]
impl Deref for Machine {
    type Target = Processor;

    #[inline]
    fn deref(&self) -> &Processor {
        &self.processor
    }
}

impl Machine {
    pub(crate) fn tuned_view(&self) -> (usize, &Verified) {
        let views = &self.processor.views;
        (views.current.index(), views.module())
    }

    pub(crate) fn constant_word(&self, number: u32) -> Option<i64> {
        self.processor.constant_word(number).map(Word::to_bits)
    }

    #[cfg(threaded)]
    pub(crate) fn update_profile(&mut self) {
        self.processor.update_profile();
    }

    #[inline]
    pub(crate) fn words(&mut self) -> Range<*mut i64> {
        let words = self.processor.words();
        words.start.cast()..words.end.cast()
    }

    /// # Safety
    /// That of [`Processor::print_word`].
    #[inline(always)]
    pub(crate) unsafe fn print_word(&mut self, word: i64, output: &mut dyn Write) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.processor.print_word(Word::from_bits(word), output) }
    }
}
