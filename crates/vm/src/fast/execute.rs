//! How the fast engine runs an [operation](super::op) on *small* integers, those of 63 bits.
//!
//! An operation has three stages: its *source* fetches `x`, its *operator* computes with it, and
//! its *sink* stores it or jumps on it. Its *tail* is the next one or two operations, if it runs
//! them too. Its *shape* names all of these, and says whether it is *unchecked*: sure to find small
//! integers.
//!
//! `None` means that the engine must *leave*: the plain interpreter goes on from the operation that
//! could not do its work, or from a jump's target if the budget of steps has run out.
//!
//! Each shape has a *handler*, a function in `dispatch` that passes it here as a constant, so all
//! the `match`es fold away. For `i := i + 1`, unchecked, what is left is a load, an addition, a
//! jump on overflow and a store.
//!
//! Every function needs the invariant of [`Registers`](registers::Registers).

#![allow(unsafe_code)]

use super::encoding::Operand;
use super::op::{Mode, Operator, Shape, Sink, Source, Tail};
use super::registers;
use crate::word::Word;

impl registers::Registers {
    /// Runs the operation at `self.op`, whose shape is `shape`, and moves on to the next.
    #[inline(always)]
    pub unsafe fn execute(
        &mut self,
        shape: Shape,
        context: &mut registers::Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let op = self.current();
            self.checks_tags = shape.mode != Mode::Unchecked;
            let x = self.fetch(shape.source, &op.source)?;
            let x = self.compute(x, shape.operator, &op.operator)?;
            self.deliver(x, shape.sink, context)?;
            self.run_tail(x, shape.tail, context)
        }
    }

    #[inline(always)]
    unsafe fn fetch(&self, source: Source, operand: &Operand) -> Option<Word> {
        // SAFETY: the invariant.
        unsafe {
            match source {
                Source::Accumulator => self.if_small(self.accumulator),
                Source::Constant => Some(operand.constant()),
                Source::Cell => self.cell(operand),
                Source::Global => self.load(self.ram_cell(operand.cell)),
                Source::Element => self.load(self.element_cell(self.frame, operand.element())?),
                Source::GlobalElement => self.load(self.element_cell(self.ram, operand.element())?),
            }
        }
    }

    #[inline(always)]
    pub unsafe fn compute(&self, x: Word, operator: Operator, operand: &Operand) -> Option<Word> {
        // SAFETY: the invariant.
        unsafe {
            match operator {
                Operator::None => Some(x),
                Operator::Add => x.checked_add(self.cell(operand)?),
                Operator::Sub => x.checked_sub(self.cell(operand)?),
                Operator::Mul => x.checked_mul(self.cell(operand)?),
                Operator::Div => x.checked_div(self.cell(operand)?),
                Operator::Mod => x.checked_rem(self.cell(operand)?),
                Operator::AddConstant => x.checked_add(operand.constant()),
                Operator::Scale => {
                    let product = x.checked_scale(operand.scale().factor)?;
                    product.checked_add(operand.scale().addend)
                }
                Operator::DivShift => {
                    let multiple = operand.divisor().truncate(x);
                    Some(operand.divisor().exact_quotient(multiple))
                }
                Operator::ModMask => Some(operand.divisor().remainder_by_mask(x)),
                Operator::DivConstant => Some(operand.divisor().quotient(x)),
                Operator::ModConstant => Some(operand.divisor().remainder(x)),
            }
        }
    }

    /// Gives `x` to the running operation's sink, and moves on.
    #[inline(always)]
    unsafe fn deliver(
        &mut self,
        x: Word,
        sink: Sink,
        context: &mut registers::Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let operand = &self.current().sink;
            match sink {
                Sink::Jump => return self.jump(),
                Sink::IfWithin => return self.jump_if(operand.interval().contains_small(x)),
                Sink::IfEq => return self.jump_if(x == self.cell(operand)?),
                Sink::IfNe => return self.jump_if(x != self.cell(operand)?),
                Sink::IfLt => return self.jump_if(x.compare(self.cell(operand)?).is_lt()),
                Sink::IfGe => return self.jump_if(x.compare(self.cell(operand)?).is_ge()),
                Sink::IfGt => return self.jump_if(x.compare(self.cell(operand)?).is_gt()),
                Sink::IfLe => return self.jump_if(x.compare(self.cell(operand)?).is_le()),
                Sink::Accumulator => self.accumulator = x,
                Sink::Cell => self.store(self.frame_cell(operand.cell), x)?,
                Sink::Sum => {
                    let addend = self.load(self.frame_cell(operand.sum().addend))?;
                    let sum = x.checked_add(addend)?;
                    self.store(self.frame_cell(operand.sum().destination), sum)?;
                }
                Sink::Global => self.store(self.ram_cell(operand.cell), x)?,
                Sink::Element => {
                    self.store(self.element_cell(self.frame, operand.element())?, x)?
                }
                Sink::GlobalElement => {
                    self.store(self.element_cell(self.ram, operand.element())?, x)?
                }
                Sink::Call => return self.call(x, context),
                Sink::Return => return self.return_to_caller(x),
                Sink::Print => context.print(x)?,
                Sink::Leave => return None,
            }
            self.advance();
            Some(())
        }
    }

    /// Runs the operations of the tail, from `self.op` on. `x` is what the one before them delivered.
    #[inline(always)]
    unsafe fn run_tail(
        &mut self,
        x: Word,
        tail: Tail,
        context: &mut registers::Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant. A shape has a tail only if the operations that follow match it.
        unsafe {
            match tail {
                Tail::None => Some(()),
                Tail::Test(Sink::Jump) => self.jump(),
                Tail::Test(sink) => self.test(sink, context),
                Tail::Retest(sink) => self.deliver(x, sink, context),
                Tail::CountTest(sink) => {
                    self.count()?;
                    self.test(sink, context)
                }
                Tail::CountRetest(sink) => {
                    let counter = self.count()?;
                    self.deliver(counter, sink, context)
                }
            }
        }
    }

    /// Runs an operation that gives a plain cell to `sink`.
    #[inline(always)]
    unsafe fn test(&mut self, sink: Sink, context: &mut registers::Context<'_>) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let x = self.cell(&self.current().source)?;
            self.deliver(x, sink, context)
        }
    }

    /// Runs an operation that adds a constant to a cell, and returns the sum.
    #[inline(always)]
    unsafe fn count(&mut self) -> Option<Word> {
        // SAFETY: the invariant.
        unsafe {
            let op = self.current();
            let counter = self.frame_cell(op.source.cell);
            let sum = self.load(counter)?.checked_add(op.operator.constant())?;
            self.store(counter, sum)?;
            self.advance();
            Some(sum)
        }
    }

    /// The small integer in the operand's cell of the frame.
    #[inline(always)]
    unsafe fn cell(&self, operand: &Operand) -> Option<Word> {
        // SAFETY: the invariant.
        unsafe { self.load(self.frame_cell(operand.cell)) }
    }
}
