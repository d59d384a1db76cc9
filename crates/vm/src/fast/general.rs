//! How the fast engine runs an [operation](super::op) on integers of any size.
//!
//! An operation's *source* fetches `x`, its *operator* computes with it, and its *sink* stores it
//! in a *cell* of memory or jumps on it. A word is a *small* integer, or points to a *big* one
//! whose references are counted. A *segment* is a run of operations that changes nothing until the
//! last.
//!
//! A word that is read is borrowed from its cell, so no reference is counted. A result is computed
//! straight into its sink's cell, where it can use the old value's memory: `s := s + x` is one call
//! of [`cells::add`]. A result with no cell to go to is held by the [`Context`], as its
//! `accumulator` or its `intermediate`. The last operation of a segment frees the segment's
//! *temporaries*, the values that it put on the stack only on the way.
//!
//! `None` means that the operation *leaves*: the plain interpreter replays its segment. Every
//! function needs the invariant of [`Registers`].

#![allow(unsafe_code)]

use std::cmp::Ordering;

use super::encoding::{Interval, Operand, Scale};
use super::op::{Operator, Sink, Source};
use super::ownership::{cell_of, free_cells, word_of};
use super::registers::{Context, Registers, require};
use crate::arithmetic::Operation;
use crate::big::cells;
use crate::word::Word;

impl Registers {
    /// Runs the operation at `self.op`, whose stages these are, and moves on to the next.
    #[inline(always)]
    pub unsafe fn execute_general(
        &mut self,
        source: Source,
        operator: Operator,
        sink: Sink,
        context: &mut Context<'_>,
    ) -> Option<()> {
        require(context.has_room_for_big)?;
        // SAFETY: the invariant. Each word that is fetched stays in its cell until the sink is written.
        unsafe {
            let op = self.current();
            let x = self.fetch_any(source, &op.source)?;
            let cell = match sink {
                Sink::Accumulator => return self.accumulate(x, operator, context),
                Sink::Cell => self.frame_cell(op.sink.cell),
                Sink::Sum => self.frame_cell(op.sink.sum().destination),
                Sink::Global => self.ram_cell(op.sink.cell),
                Sink::Element => self.element_cell(self.frame, op.sink.element())?,
                Sink::GlobalElement => self.element_cell(self.ram, op.sink.element())?,
                _ => {
                    let x = self.evaluate(x, operator, context)?;
                    return self.consume(x, sink, context);
                }
            };

            // A cell that must stay small gets the result only once that is known to be so.
            let target = if op.takes_big {
                cell
            } else {
                cell_of(&mut context.intermediate)
            };
            if sink == Sink::Sum {
                let x = self.evaluate(x, operator, context)?;
                let addend = if_set(*self.frame_cell(op.sink.sum().addend))?;
                calculate(Operation::Add, target, x, addend, context)?;
            } else {
                self.compute_into(target, x, operator, context)?;
            }
            if !op.takes_big {
                require((*target).is_small())?;
                *cell = *target;
            }
            self.finish(context)
        }
    }

    #[inline(always)]
    unsafe fn fetch_any(&self, source: Source, operand: &Operand) -> Option<Word> {
        // SAFETY: the invariant.
        let word = unsafe {
            match source {
                Source::Accumulator => self.accumulator,
                Source::Constant => operand.constant(),
                Source::Cell => *self.frame_cell(operand.cell),
                Source::Global => *self.ram_cell(operand.cell),
                Source::Element => *self.element_cell(self.frame, operand.element())?,
                Source::GlobalElement => *self.element_cell(self.ram, operand.element())?,
            }
        };
        if_set(word)
    }

    /// The right operand of an operator or a comparison: its constant if it has one, or else its cell.
    #[inline(always)]
    unsafe fn right(&self, operand: &Operand) -> Option<Word> {
        if operand.has_constant() {
            return Some(operand.constant());
        }
        // SAFETY: the invariant.
        if_set(unsafe { *self.frame_cell(operand.cell) })
    }

    /// `cell := x OPERATOR`
    #[inline(always)]
    unsafe fn compute_into(
        &self,
        cell: *mut Word,
        x: Word,
        operator: Operator,
        context: &Context<'_>,
    ) -> Option<()> {
        use Operation::{Add, Div, Mod, Mul, Sub};
        // SAFETY: the invariant, and the caller's promise that `cell` owns a value.
        unsafe {
            let operand = &self.current().operator;
            let divisor = operand.divisor();
            match operator {
                Operator::None => assign(cell, x),
                Operator::Add => calculate(Add, cell, x, self.right(operand)?, context),
                Operator::Sub => calculate(Sub, cell, x, self.right(operand)?, context),
                Operator::Mul => calculate(Mul, cell, x, self.right(operand)?, context),
                Operator::Div => calculate(Div, cell, x, self.right(operand)?, context),
                Operator::Mod => calculate(Mod, cell, x, self.right(operand)?, context),
                Operator::AddConstant => calculate(Add, cell, x, operand.constant(), context),
                Operator::Scale => scale(cell, x, operand.scale(), context),
                Operator::DivShift => {
                    let bits = divisor.log.into();
                    require(cells::shift_right(cell, x, bits, &context.allowance))
                }
                Operator::ModMask => assign(cell, cells::low_bits(x, divisor.word())),
                Operator::DivConstant => calculate(Div, cell, x, divisor.word(), context),
                Operator::ModConstant => calculate(Mod, cell, x, divisor.word(), context),
            }
        }
    }

    /// `x OPERATOR`, borrowed from wherever it is.
    #[inline(always)]
    unsafe fn evaluate(
        &self,
        x: Word,
        operator: Operator,
        context: &mut Context<'_>,
    ) -> Option<Word> {
        // SAFETY: the invariant.
        unsafe {
            let operand = &self.current().operator;
            match operator {
                Operator::None => Some(x),
                Operator::ModMask => Some(cells::low_bits(x, operand.divisor().word())),
                // In `s + x * y`, the product is often small even though `s` is big.
                Operator::Mul | Operator::Scale
                    if let Some(product) = self.small_product(x, operator, operand) =>
                {
                    Some(product)
                }
                _ => {
                    self.compute_into(cell_of(&mut context.intermediate), x, operator, context)?;
                    Some(word_of(&context.intermediate))
                }
            }
        }
    }

    /// `x OPERATOR`, if both factors and their product are small.
    #[inline(always)]
    unsafe fn small_product(&self, x: Word, operator: Operator, operand: &Operand) -> Option<Word> {
        let has_big_constant = operator == Operator::Mul && operand.has_constant();
        if !x.is_small() || has_big_constant {
            return None;
        }
        // SAFETY: the invariant.
        unsafe { self.compute(x, operator, operand) }
    }

    /// `accumulator := x OPERATOR`, and moves on.
    #[inline(always)]
    unsafe fn accumulate(
        &mut self,
        x: Word,
        operator: Operator,
        context: &mut Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant. A modular product is followed by the operation of its remainder.
        unsafe {
            let op = self.current();
            // `is_modular_product` implies `is_product`. But the latter is known at compile time,
            // so testing it removes this code from the copies for other operators.
            let is_product = matches!(operator, Operator::Mul | Operator::Scale);
            if is_product && op.is_modular_product && !context.wraps {
                let y = match operator {
                    Operator::Mul => self.right(&op.operator)?,
                    _ => Word::tag(op.operator.scale().factor),
                };
                // A constant divisor is packed in the same field as any constant, so `right` finds
                // it.
                let modulus = self.right(&(*self.op.add(1)).operator)?;
                if let Some(remainder) = cells::modular_product(x, y, modulus) {
                    // The next operation still runs, but taking the remainder again changes
                    // nothing.
                    self.accumulator = remainder;
                    return self.finish(context);
                }
            }
            self.compute_into(cell_of(&mut context.accumulator), x, operator, context)?;
            self.accumulator = word_of(&context.accumulator);
            self.finish(context)
        }
    }

    /// Runs a sink that stores nothing in this frame.
    #[inline(always)]
    unsafe fn consume(&mut self, x: Word, sink: Sink, context: &mut Context<'_>) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let operand = &self.current().sink;
            let jumps = match sink {
                Sink::Jump => true,
                Sink::IfWithin => is_within(x, operand.interval()),
                Sink::IfEq => self.compare_with(x, operand)?.is_eq(),
                Sink::IfNe => self.compare_with(x, operand)?.is_ne(),
                Sink::IfLt => self.compare_with(x, operand)?.is_lt(),
                Sink::IfGe => self.compare_with(x, operand)?.is_ge(),
                Sink::IfGt => self.compare_with(x, operand)?.is_gt(),
                Sink::IfLe => self.compare_with(x, operand)?.is_le(),
                Sink::Print => {
                    context.print(x)?;
                    false
                }
                Sink::Call => return self.call_with_any(x, context),
                Sink::Return => return self.return_any(x, context),
                _ => return None,
            };
            self.free_temporaries(context);
            self.jump_if(jumps)
        }
    }

    #[inline(always)]
    unsafe fn compare_with(&self, x: Word, operand: &Operand) -> Option<Ordering> {
        // SAFETY: the invariant, and the caller's promise that `x` is live.
        unsafe { Some(cells::compare(x, self.right(operand)?)) }
    }

    /// Ends an operation that does not jump.
    #[inline(always)]
    unsafe fn finish(&mut self, context: &Context<'_>) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            self.free_temporaries(context);
            self.advance();
        }
        Some(())
    }

    #[inline(always)]
    unsafe fn free_temporaries(&self, context: &Context<'_>) {
        // SAFETY: the invariant. Once its last operation is done, a segment's temporaries are dead.
        unsafe {
            let op = self.current();
            if op.frees_temporaries {
                let segment = &context.segments[op.segment as usize];
                free_cells(self.frame, segment.end..segment.high);
            }
        }
    }
}

#[inline(always)]
fn if_set(word: Word) -> Option<Word> {
    require(!word.is_unset())?;
    Some(word)
}

/// `x` must be small or live.
#[inline(always)]
unsafe fn is_within(x: Word, interval: Interval) -> bool {
    if x.is_small() {
        return interval.contains_small(x);
    }
    // SAFETY: the caller's promise.
    if unsafe { cells::compare(x, Word::ZERO) }.is_gt() {
        interval.contains_big_positives()
    } else {
        interval.contains_big_negatives()
    }
}

/// `cell := x`, under the rule of [`cells`]. It never leaves.
#[inline(always)]
unsafe fn assign(cell: *mut Word, x: Word) -> Option<()> {
    // SAFETY: the caller's promise.
    unsafe { cells::assign(cell, x) };
    Some(())
}

/// `cell := x * factor + addend`, under the rule of [`cells`].
#[inline(always)]
unsafe fn scale(cell: *mut Word, x: Word, scale: Scale, context: &Context<'_>) -> Option<()> {
    let Scale { factor, addend } = scale;
    // SAFETY: the caller's promise. Where arithmetic wraps, nothing is big.
    unsafe {
        if context.wraps {
            return assign(cell, x.wrapping_scale(factor).wrapping_add(addend));
        }
        require(cells::scale(
            cell,
            x,
            Word::tag(factor),
            addend,
            &context.allowance,
        ))
    }
}

/// `cell := x op y`, under the rule of [`cells`].
#[inline(always)]
unsafe fn calculate(
    operation: Operation,
    cell: *mut Word,
    x: Word,
    y: Word,
    context: &Context<'_>,
) -> Option<()> {
    // SAFETY: the caller's promise. Where arithmetic wraps, nothing is big.
    unsafe {
        if !context.wraps {
            let calculation = operation.on_cells();
            return require(calculation(cell, x, y, &context.allowance));
        }
        let divides = matches!(operation, Operation::Div | Operation::Mod);
        require(!(divides && y.is_zero()))?;
        let (low_bits, _) = operation.on_words(x.untag(), y.untag());
        *cell = Word::tag(low_bits);
        Some(())
    }
}
