//! The way into the handlers, for a caller that holds tagged words as their bare bits.

#![allow(unsafe_code)]

use std::io::Write;

use super::dispatch::Dispatch;
use super::op::Op;
use super::program::Segment;
use super::registers;
use crate::Machine;
use crate::word::Word;

/// [`registers::Registers`], with bare bits for words.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub op: *const Op,
    pub frame: *mut i64,
    pub accumulator: i64,
    pub fuel: i64,
    pub ram: *mut i64,
    pub checks_tags: bool,
}

impl Registers {
    #[inline(always)]
    fn typed(self) -> registers::Registers {
        let frame = self.frame.cast();
        let accumulator = Word::from_bits(self.accumulator);
        let mut typed =
            registers::Registers::new(self.op, frame, accumulator, self.fuel, self.ram.cast());
        typed.checks_tags = self.checks_tags;
        typed
    }
}

/// [`registers::Context`], with bare bits in its exit.
pub(super) struct Context<'a> {
    pub exit: Registers,
    typed: registers::Context<'a>,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub fn new(
        exit: Registers,
        segments: &'a [Segment],
        machine: &'a mut Machine,
        output: &'a mut dyn Write,
    ) -> Self {
        let typed = registers::Context::new(exit.typed(), segments, machine, output);
        Self { exit, typed }
    }
}

impl Dispatch {
    /// See [`Self::run_from`].
    #[inline(always)]
    pub unsafe fn run(self, registers: Registers, context: &mut Context<'_>) {
        // SAFETY: the caller's promise.
        unsafe { self.run_from(registers.typed(), &mut context.typed) };
        context.exit.op = context.typed.exit.op;
        context.exit.frame = context.typed.exit.frame.cast();
        context.exit.fuel = context.typed.exit.fuel;
    }
}
