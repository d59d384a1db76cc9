//! What each stage of an operation does on small integers. `None` means: leave, with nothing changed.

#![allow(unsafe_code)]

use std::hint::cold_path;
use std::io::Write;

use super::op::{Mode, Op, Operand, Operator, Shape, Sink, Source, Tail, ZEROED_BY_CALL};
use super::program::Segment;
use crate::big::words::Allowance;
use crate::word::{UNSET_WORD, is_small};
use crate::{Machine, Value};

/// What handlers pass to each other in the host's registers.
///
/// Every method rests on this invariant, which `raw::enter` establishes and each operation keeps:
/// - `op` points into a translation of the verified module, within the routine that `frame` belongs to;
/// - `ram` and `frame` point into the machine's cells, which include all that this routine can reach;
/// - no cell that an unchecked operation names holds a big integer, and none that it reads is unset;
/// - a big `accumulator` is borrowed from the context's.
///
/// The verifier has checked each cell that an operand names, and the translator ends every routine
/// with an operation that does not fall through.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub op: *const Op,
    pub frame: *mut i64,
    pub accumulator: i64,
    /// The steps that may still be taken, plus the step offset at `op`.
    pub fuel: i64,
    pub ram: *mut i64,
    /// That of the running operation's shape, and so a constant in each handler.
    pub checks_tags: bool,
}

/// What only calls, returns, output and big integers need.
pub(super) struct Context<'a> {
    /// Where the run left.
    pub exit: Registers,
    /// The end of the machine's cells.
    pub end: *mut i64,
    pub machine: &'a mut Machine,
    pub output: &'a mut dyn Write,
    pub segments: &'a [Segment],
    /// Owns the accumulator's big integer, and keeps its memory for the next.
    pub accumulator: Value,
    /// Likewise, what an operator hands to a sink that is no cell.
    pub intermediate: Value,
    pub allowance: Allowance,
    /// No limit is so near that two words could pass it.
    pub has_room_for_big: bool,
    pub wraps: bool,
}

impl<'a> Context<'a> {
    pub fn new(
        exit: Registers,
        segments: &'a [Segment],
        machine: &'a mut Machine,
        output: &'a mut dyn Write,
    ) -> Self {
        let allowance = Allowance::under(&machine.limits);
        let wraps = machine.module.wraps;
        Self {
            exit,
            end: machine.words().end,
            machine,
            output,
            segments,
            accumulator: Value::default(),
            intermediate: Value::default(),
            allowance,
            has_room_for_big: wraps || allowance.covers(2),
            wraps,
        }
    }
}

#[inline(always)]
pub(super) fn require(holds: bool) -> Option<()> {
    if !holds {
        cold_path();
    }
    holds.then_some(())
}

#[inline(always)]
fn unless_overflowed((result, overflowed): (i64, bool)) -> Option<i64> {
    require(!overflowed).map(|()| result)
}

impl Registers {
    /// Runs the operation at `self.op`, whose shape is `shape`, and moves on to the next.
    #[inline(always)]
    pub unsafe fn execute(&mut self, shape: Shape, context: &mut Context<'_>) -> Option<()> {
        // SAFETY: the invariant. A shape has a tail only if the operations that follow match it.
        unsafe {
            let op = &*self.op;
            self.checks_tags = shape.mode != Mode::Unchecked;
            let x = self.fetch(shape.source, &op.source)?;
            let x = self.compute(x, shape.operator, &op.operator)?;
            self.deliver(x, shape.sink, context)?;
            match shape.tail {
                Tail::None => Some(()),
                Tail::Test(Sink::Jump) => self.jump(),
                Tail::Test(test) => self.deliver(self.cell(&(*self.op).source)?, test, context),
                Tail::Retest(test) => self.deliver(x, test, context),
                Tail::CountTest(test) => {
                    self.count()?;
                    self.deliver(self.cell(&(*self.op).source)?, test, context)
                }
                Tail::CountRetest(test) => {
                    let count = self.count()?;
                    self.deliver(count, test, context)
                }
            }
        }
    }

    /// Runs an operation that adds a constant to a cell, and returns the sum.
    #[inline(always)]
    unsafe fn count(&mut self) -> Option<i64> {
        // SAFETY: the invariant.
        unsafe {
            let op = &*self.op;
            let sum = self.compute(self.cell(&op.source)?, Operator::AddConstant, &op.operator)?;
            self.store(self.frame.add(op.source.cell as usize), sum)?;
            self.op = self.op.add(1);
            Some(sum)
        }
    }

    /// The word in `cell`, if it is a small integer. `cell` must be one of the machine's.
    #[inline(always)]
    unsafe fn load(&self, cell: *const i64) -> Option<i64> {
        // SAFETY: the caller's promise.
        self.small(unsafe { *cell })
    }

    #[inline(always)]
    fn small(&self, word: i64) -> Option<i64> {
        require(!self.checks_tags || is_small(word)).map(|()| word)
    }

    /// Overwrites `cell`, unless it holds a big integer. `cell` must be one of the machine's.
    #[inline(always)]
    unsafe fn store(&self, cell: *mut i64, word: i64) -> Option<()> {
        // SAFETY: the caller's promise. The old word owns no memory.
        unsafe {
            if self.checks_tags && !is_small(*cell) {
                cold_path();
                require(*cell == UNSET_WORD)?;
            }
            *cell = word;
        }
        Some(())
    }

    #[inline(always)]
    unsafe fn fetch(&self, source: Source, operand: &Operand) -> Option<i64> {
        // SAFETY: the invariant.
        unsafe {
            match source {
                Source::Accumulator => self.small(self.accumulator),
                Source::Constant => Some(operand.constant),
                Source::Cell => self.cell(operand),
                Source::Global => self.load(self.ram.add(operand.cell as usize)),
                Source::Element => self.load(self.element(self.frame, operand)?),
                Source::GlobalElement => self.load(self.element(self.ram, operand)?),
            }
        }
    }

    #[inline(always)]
    pub unsafe fn compute(&self, x: i64, operator: Operator, operand: &Operand) -> Option<i64> {
        // SAFETY: the invariant. A tagged divisor is even, so it is not the -1 that overflows.
        unsafe {
            match operator {
                Operator::None => Some(x),
                Operator::Add => unless_overflowed(x.overflowing_add(self.cell(operand)?)),
                Operator::Sub => unless_overflowed(x.overflowing_sub(self.cell(operand)?)),
                Operator::Mul => unless_overflowed(x.overflowing_mul(self.cell(operand)? >> 1)),
                Operator::Div => {
                    unless_overflowed(x.checked_div(self.cell(operand)?)?.overflowing_mul(2))
                }
                Operator::Mod => x.checked_rem(self.cell(operand)?),
                Operator::AddConstant => unless_overflowed(x.overflowing_add(operand.constant)),
                Operator::Scale => {
                    let product = unless_overflowed(x.overflowing_mul(operand.constant))?;
                    unless_overflowed(product.overflowing_add(operand.bound))
                }
                Operator::DivShift => Some(operand.divisor().truncate(x) >> operand.base),
                Operator::ModMask => Some(x - operand.divisor().truncate(x)),
                Operator::DivConstant => Some(operand.divisor().quotient(x) << 1),
                Operator::ModConstant => Some(x - operand.divisor().quotient(x) * operand.constant),
            }
        }
    }

    #[inline(always)]
    unsafe fn deliver(&mut self, x: i64, sink: Sink, context: &mut Context<'_>) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let operand = &(*self.op).sink;
            match sink {
                Sink::Jump => return self.jump(),
                Sink::IfWithin => return self.jump_if(operand.contains(x)),
                Sink::IfEq => return self.jump_if(x == self.cell(operand)?),
                Sink::IfNe => return self.jump_if(x != self.cell(operand)?),
                Sink::IfLt => return self.jump_if(x < self.cell(operand)?),
                Sink::IfGe => return self.jump_if(x >= self.cell(operand)?),
                Sink::IfGt => return self.jump_if(x > self.cell(operand)?),
                Sink::IfLe => return self.jump_if(x <= self.cell(operand)?),
                Sink::Accumulator => self.accumulator = x,
                Sink::Cell => self.store(self.frame.add(operand.cell as usize), x)?,
                Sink::Sum => {
                    let sum = x.overflowing_add(self.load(self.frame.add(operand.base as usize))?);
                    self.store(
                        self.frame.add(operand.cell as usize),
                        unless_overflowed(sum)?,
                    )?;
                }
                Sink::Global => self.store(self.ram.add(operand.cell as usize), x)?,
                Sink::Element => self.store(self.element(self.frame, operand)?, x)?,
                Sink::GlobalElement => self.store(self.element(self.ram, operand)?, x)?,
                Sink::Call => return self.call(x, operand, context),
                Sink::Return => return self.return_to_caller(x, operand),
                Sink::Print => require(context.machine.print_word(x, context.output))?,
                Sink::Leave => return None,
            }
            self.op = self.op.add(1);
            Some(())
        }
    }

    #[inline(always)]
    unsafe fn cell(&self, operand: &Operand) -> Option<i64> {
        // SAFETY: the invariant.
        unsafe { self.load(self.frame.add(operand.cell as usize)) }
    }

    #[inline(always)]
    pub unsafe fn element(&self, origin: *mut i64, operand: &Operand) -> Option<*mut i64> {
        // SAFETY: the invariant, and the index is below the length that the verifier checked.
        unsafe {
            let index = self.cell(operand)?.wrapping_add(operand.constant) as u64;
            require(index < operand.bound as u64)?;
            Some(
                origin
                    .add(operand.base as usize)
                    .byte_add(index as usize * 4),
            )
        }
    }

    #[inline(always)]
    pub unsafe fn jump_if(&mut self, condition: bool) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            if condition {
                return self.jump();
            }
            self.op = self.op.add(1);
            Some(())
        }
    }

    /// Out of fuel, it leaves at the target, so that the jump is not replayed.
    #[inline(always)]
    unsafe fn jump(&mut self) -> Option<()> {
        // SAFETY: the translator aims every jump at an operation.
        unsafe {
            self.fuel += (*self.op).fuel_delta;
            self.op = std::ptr::with_exposed_provenance((*self.op).target);
        }
        require(self.fuel >= 0)
    }

    #[inline(always)]
    pub fn has_room_for(&self, call: &Operand, context: &Context<'_>) -> bool {
        self.frame.wrapping_add(call.bound as usize) <= context.end
    }

    /// The frame gets a *short link*: in place of the return address and the distance, its
    /// landing's address, negated. A return then needs no table, and `raw.rs` lengthens what is left.
    #[inline(always)]
    pub unsafe fn call(
        &mut self,
        last_argument: i64,
        call: &Operand,
        context: &Context<'_>,
    ) -> Option<()> {
        require(self.has_room_for(call, context))?;
        // SAFETY: all that is written lies below `call.bound`, and is unused; but for the last
        // argument's cell, which may have just been read as a small integer. A landing follows the call.
        unsafe {
            let argument = self.frame.add(call.base as usize);
            *argument = last_argument;
            argument.add(1).write_bytes(0, ZEROED_BY_CALL as usize);
            let mut local = argument.add(1 + ZEROED_BY_CALL as usize);
            let links = self.frame.add(call.constant as usize);
            while local < links {
                // Volatile, or this would become a call of `memset`, for which handlers save registers.
                local.write_volatile(0);
                local = local.add(1);
            }
            *links = -(self.op.add(1).expose_provenance() as i64);
            (self.frame, self.accumulator) = (self.frame.add(call.cell as usize), 0);
            self.jump()
        }
    }

    /// Quickening gives this to a return only if neither its frame nor its destination can hold a big integer.
    #[inline(always)]
    unsafe fn return_to_caller(&mut self, result: i64, operand: &Operand) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            let landing = self.landing(operand)?;
            *self.destination(landing) = result;
            self.land(landing, operand)
        }
    }

    /// The landing of the running call. A frame that another engine made has none.
    #[inline(always)]
    pub unsafe fn landing(&self, operand: &Operand) -> Option<*const Op> {
        // SAFETY: the invariant.
        let link = unsafe { *self.frame.add(operand.cell as usize) };
        require(link < 0).map(|()| std::ptr::with_exposed_provenance(link.wrapping_neg() as usize))
    }

    #[inline(always)]
    pub unsafe fn destination(&self, landing: *const Op) -> *mut i64 {
        // SAFETY: a negative link was written by `call` since this engine was entered, so it names
        // a landing, and the caller's cells were within reach then.
        unsafe {
            self.frame
                .sub((*landing).sink.base as usize)
                .add((*landing).sink.cell as usize)
        }
    }

    #[inline(always)]
    pub unsafe fn land(&mut self, landing: *const Op, operand: &Operand) -> Option<()> {
        // SAFETY: as in `destination`; a landing is followed by the caller's next operation.
        unsafe {
            self.fuel += (*landing).sink.constant - operand.constant;
            self.frame = self.frame.sub((*landing).sink.base as usize);
            self.op = landing.add(1);
        }
        self.accumulator = 0;
        require(self.fuel >= 0)
    }
}
