//! The engines' way into a machine without a [`Handle`](crate::tier::Handle), which documents each method.

#![allow(unsafe_code, missing_docs, clippy::missing_safety_doc)]

use std::io::Write;
use std::ops::{Deref, Range};

use comm_isa::Verified;

use crate::processor::Processor;
use crate::profile::Profile;
use crate::run::NO_PAUSE;
use crate::word::Word;
use crate::{Fault, FaultKind, Machine};

/// The fast engine reads the processor's fields through the machine.
#[doc(hidden)]
impl Deref for Machine {
    type Target = Processor;

    #[inline]
    fn deref(&self) -> &Processor {
        &self.processor
    }
}

type Tuned<'e> = &'e mut dyn FnMut(&mut Machine, &mut dyn Write) -> Result<(), Fault>;

#[doc(hidden)]
impl Machine {
    pub fn run_on(&mut self, engine: Tuned<'_>, output: &mut dyn Write) -> Result<(), Fault> {
        self.run_tuned(NO_PAUSE, engine, output)
    }

    pub fn run_turn_fast(&mut self, pause: u64, output: &mut dyn Write) -> Result<(), Fault> {
        self.run_thread_fast(pause, output)
    }

    pub fn allows_fast_engines(&self) -> bool {
        self.processor.allows_fast_engines()
    }

    pub fn tuned_view(&self) -> (usize, &Verified) {
        let views = &self.processor.views;
        (views.current.index(), views.module())
    }

    pub fn constant_word(&self, number: u32) -> Option<i64> {
        self.processor.constant_word(number).map(Word::to_bits)
    }

    #[inline]
    pub fn frame_start(&self) -> usize {
        self.processor.frame
    }

    #[inline]
    pub fn steps_left(&self) -> u64 {
        self.processor.steps_left()
    }

    #[inline]
    pub fn profile(&self) -> &Profile {
        &self.processor.profile
    }

    pub fn update_profile(&mut self) {
        self.processor.update_profile();
    }

    pub fn step_profiled(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        self.processor.step_profiled(output)
    }

    #[inline]
    pub fn reserve(&mut self, cells: usize) -> Result<(), FaultKind> {
        self.processor.reserve(cells)
    }

    #[inline]
    pub fn words(&mut self) -> Range<*mut i64> {
        let words = self.processor.words();
        words.start.cast()..words.end.cast()
    }

    #[inline(always)]
    pub unsafe fn print_word(&mut self, word: i64, output: &mut dyn Write) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.processor.print_word(Word::from_bits(word), output) }
    }

    pub unsafe fn resume(&mut self, address: usize, frame: usize, steps: u64) {
        // SAFETY: the caller's promise.
        unsafe { self.processor.resume(address, frame, steps) }
    }
}
