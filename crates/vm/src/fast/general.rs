//! What each stage does on integers of any size. `None` means: leave, with no variable changed.
//!
//! A word that is read is borrowed from its cell. A result is computed straight into its sink's
//! cell, or else into one of the context's two temporaries. Stack cells that a segment uses on its
//! way are swept by its last operation.

#![allow(unsafe_code)]

use std::cmp::Ordering;

use super::execute::{Context, Registers, require};
use super::op::{JUMPS_IF_HUGE, JUMPS_IF_TINY, Operand, Operator, Sink, Source};
use crate::arithmetic::Operation;
use crate::big::heap::{release, retain};
use crate::big::words;
use crate::word::{UNSET_WORD, is_big, is_small};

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
            let op = &*self.op;
            let x = self.fetch_any(source, &op.source)?;
            let cell = match sink {
                Sink::Accumulator => return self.accumulate(x, operator, context),
                Sink::Cell | Sink::Sum => self.frame.add(op.sink.cell as usize),
                Sink::Global => self.ram.add(op.sink.cell as usize),
                Sink::Element => self.element(self.frame, &op.sink)?,
                Sink::GlobalElement => self.element(self.ram, &op.sink)?,
                _ => {
                    let x = self.value(x, operator, context)?;
                    return self.consume(x, sink, context);
                }
            };
            let target = if op.takes_big {
                cell
            } else {
                context.intermediate.as_cell()
            };
            if sink == Sink::Sum {
                let x = self.value(x, operator, context)?;
                calculate(
                    Operation::Add,
                    target,
                    x,
                    set(*self.frame.add(op.sink.base as usize))?,
                    context,
                )?;
            } else {
                self.calculate(target, x, operator, context)?;
            }
            if !op.takes_big {
                require(is_small(*target))?;
                *cell = *target;
            }
            self.finish(context)
        }
    }

    #[inline(always)]
    unsafe fn fetch_any(&self, source: Source, operand: &Operand) -> Option<i64> {
        // SAFETY: the invariant.
        set(unsafe {
            match source {
                Source::Accumulator => self.accumulator,
                Source::Constant => operand.constant,
                Source::Cell => *self.frame.add(operand.cell as usize),
                Source::Global => *self.ram.add(operand.cell as usize),
                Source::Element => *self.element(self.frame, operand)?,
                Source::GlobalElement => *self.element(self.ram, operand)?,
            }
        })
    }

    /// The right operand of an operator or a test: its constant if it has one, or else its cell.
    #[inline(always)]
    unsafe fn right(&self, operand: &Operand) -> Option<i64> {
        if operand.constant != 0 {
            return Some(operand.constant);
        }
        // SAFETY: the invariant.
        set(unsafe { *self.frame.add(operand.cell as usize) })
    }

    /// `cell := x OPERATOR`
    #[inline(always)]
    unsafe fn calculate(
        &self,
        cell: *mut i64,
        x: i64,
        operator: Operator,
        context: &Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant, and the caller's promise that `cell` owns a value.
        unsafe {
            let operand = &(*self.op).operator;
            let Operand {
                constant, bound, ..
            } = *operand;
            let (operation, y) = match operator {
                Operator::Add => (Operation::Add, self.right(operand)?),
                Operator::Sub => (Operation::Sub, self.right(operand)?),
                Operator::Mul => (Operation::Mul, self.right(operand)?),
                Operator::Div => (Operation::Div, self.right(operand)?),
                Operator::Mod => (Operation::Mod, self.right(operand)?),
                Operator::AddConstant => (Operation::Add, constant),
                Operator::DivConstant => (Operation::Div, constant),
                Operator::ModConstant => (Operation::Mod, constant),
                Operator::DivShift => {
                    return require(words::shift_right(
                        cell,
                        x,
                        operand.base.into(),
                        &context.allowance,
                    ));
                }
                Operator::Scale if !context.wraps => {
                    return require(words::scale(
                        cell,
                        x,
                        constant << 1,
                        bound,
                        &context.allowance,
                    ));
                }
                Operator::Scale | Operator::ModMask | Operator::None => {
                    let word = match operator {
                        Operator::Scale => x.wrapping_mul(constant).wrapping_add(bound),
                        Operator::ModMask => words::low_bits(x, constant),
                        _ => x,
                    };
                    words::assign(cell, word);
                    return Some(());
                }
            };
            calculate(operation, cell, x, y, context)
        }
    }

    /// `x OPERATOR`, borrowed from where it is.
    #[inline(always)]
    unsafe fn value(&self, x: i64, operator: Operator, context: &mut Context<'_>) -> Option<i64> {
        // SAFETY: the invariant.
        unsafe {
            match operator {
                Operator::None => Some(x),
                Operator::ModMask => Some(words::low_bits(x, (*self.op).operator.constant)),
                Operator::Mul | Operator::Scale
                    if let Some(product) = self.small_product(x, operator) =>
                {
                    Some(product)
                }
                _ => {
                    self.calculate(context.intermediate.as_cell(), x, operator, context)?;
                    Some(context.intermediate.word())
                }
            }
        }
    }

    /// A sum that is big is often one of products that are not.
    #[inline(always)]
    unsafe fn small_product(&self, x: i64, operator: Operator) -> Option<i64> {
        // SAFETY: the invariant.
        unsafe {
            let operand = &(*self.op).operator;
            let has_big_constant = operator == Operator::Mul && operand.constant != 0;
            if is_small(x) && !has_big_constant {
                self.compute(x, operator, operand)
            } else {
                None
            }
        }
    }

    #[inline(always)]
    unsafe fn accumulate(
        &mut self,
        x: i64,
        operator: Operator,
        context: &mut Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant. An operation that `is_reduced` is followed by its remainder.
        unsafe {
            let op = &*self.op;
            // The remainder that follows finds its work done.
            if matches!(operator, Operator::Mul | Operator::Scale)
                && op.is_reduced
                && !context.wraps
            {
                let y = if operator == Operator::Mul {
                    self.right(&op.operator)?
                } else {
                    op.operator.constant << 1
                };
                if let Some(reduced) =
                    words::modular_product(x, y, self.right(&(*self.op.add(1)).operator)?)
                {
                    self.accumulator = reduced;
                    return self.finish(context);
                }
            }
            self.calculate(context.accumulator.as_cell(), x, operator, context)?;
            self.accumulator = context.accumulator.word();
            self.finish(context)
        }
    }

    /// The sinks that store nothing in a variable of this frame.
    #[inline(always)]
    unsafe fn consume(&mut self, x: i64, sink: Sink, context: &mut Context<'_>) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let operand = &(*self.op).sink;
            let holds = |relation: fn(Ordering) -> bool| {
                Some(relation(words::compare(x, self.right(operand)?)))
            };
            let jumps = match sink {
                Sink::Jump => true,
                Sink::IfWithin if is_small(x) => operand.contains(x),
                Sink::IfWithin if words::compare(x, 0).is_gt() => operand.base & JUMPS_IF_HUGE != 0,
                Sink::IfWithin => operand.base & JUMPS_IF_TINY != 0,
                Sink::IfEq => holds(Ordering::is_eq)?,
                Sink::IfNe => holds(Ordering::is_ne)?,
                Sink::IfLt => holds(Ordering::is_lt)?,
                Sink::IfGe => holds(Ordering::is_ge)?,
                Sink::IfGt => holds(Ordering::is_gt)?,
                Sink::IfLe => holds(Ordering::is_le)?,
                Sink::Print => {
                    require(context.machine.print_word(x, context.output))?;
                    false
                }
                Sink::Call => return self.call_with_any(x, operand, context),
                Sink::Return => return self.return_any(x, operand, context),
                _ => return None,
            };
            self.sweep(context);
            self.jump_if(jumps)
        }
    }

    #[inline(always)]
    unsafe fn finish(&mut self, context: &Context<'_>) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            self.sweep(context);
            self.jump_if(false)
        }
    }

    #[inline(always)]
    unsafe fn sweep(&self, context: &Context<'_>) {
        // SAFETY: the invariant. Once its last operation is done, a segment's temporaries are dead.
        unsafe {
            if (*self.op).sweeps {
                let segment = &context.segments[(*self.op).segment as usize];
                free_cells(self.frame, segment.end, segment.high);
            }
        }
    }

    #[inline(always)]
    unsafe fn call_with_any(
        &mut self,
        last_argument: i64,
        call: &Operand,
        context: &mut Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant. The arguments before the last are in their cells, and those from it on are dead.
        unsafe {
            let segment = &context.segments[(*self.op).segment as usize];
            for cell in call.cell..=call.base {
                let argument = if cell == call.base {
                    last_argument
                } else {
                    *self.frame.add(cell as usize)
                };
                require(
                    is_small(argument)
                        || segment.big_parameters.unbounded_shr(cell - call.cell) & 1 == 1,
                )?;
            }
            require(self.has_room_for(call, context))?;
            let high = segment.high;
            take_reference(last_argument, context);
            free_cells(self.frame, call.base, high);
            self.call(last_argument, call, context)
        }
    }

    #[inline(always)]
    unsafe fn return_any(
        &mut self,
        result: i64,
        operand: &Operand,
        context: &mut Context<'_>,
    ) -> Option<()> {
        // SAFETY: the invariant. The whole frame is dead, and the destination is below it or its first cell.
        unsafe {
            let landing = self.landing(operand)?;
            let result = if (*landing).is_discarded { 0 } else { result };
            require(is_small(result) || (*landing).takes_big)?;
            take_reference(result, context);
            free_cells(
                self.frame,
                0,
                context.segments[(*self.op).segment as usize].high,
            );
            release(self.destination(landing).replace(result));
            self.land(landing, operand)
        }
    }
}

#[inline(never)]
unsafe fn free_cells(frame: *mut i64, start: u32, end: u32) {
    for cell in start..end {
        // SAFETY: the caller's promise that these are cells of the frame, and dead.
        unsafe {
            let cell = frame.add(cell as usize);
            if !is_small(*cell) {
                release(cell.replace(0));
            }
        }
    }
}

#[inline(always)]
fn set(word: i64) -> Option<i64> {
    require(word != UNSET_WORD).map(|()| word)
}

/// Makes a borrowed word an owner. One that was just computed is moved, so that nothing shares it.
#[inline(always)]
unsafe fn take_reference(word: i64, context: &mut Context<'_>) {
    if is_big(word) && context.intermediate.word() == word {
        std::mem::forget(std::mem::take(&mut context.intermediate));
    } else {
        // SAFETY: the caller's promise that the word is live.
        unsafe { retain(word) };
    }
}

#[inline(always)]
unsafe fn calculate(
    operation: Operation,
    cell: *mut i64,
    x: i64,
    y: i64,
    context: &Context<'_>,
) -> Option<()> {
    // SAFETY: the caller's promise, which is that of `words`. Where arithmetic wraps, nothing is big.
    unsafe {
        if !context.wraps {
            return require(operation.on_cells()(cell, x, y, &context.allowance));
        }
        require(y != 0 || !matches!(operation, Operation::Div | Operation::Mod))?;
        *cell = operation.on_words(x >> 1, y >> 1).0 << 1;
        Some(())
    }
}
