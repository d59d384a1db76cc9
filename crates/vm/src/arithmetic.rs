//! Exact arithmetic on values, within the limits on integer size and memory.
//!
//! The step engine, the plain interpreter in `step.rs`, calls [`Operation::apply`] for `ADD`,
//! `SUB`, `MUL`, `DIV` and `MOD`. A *small* integer fits 63 bits, and the host's own instructions
//! compute with it. Any other is *big*: it lies on the heap as 64-bit digits, its *limbs*, and
//! [`cells`] computes with it. An [`Allowance`] is a size up to which a result surely meets no
//! limit.

use std::borrow::Cow;

use comm_isa::{Instruction, Integer, Module, WORD_RANGE};

use crate::big::cells::{self, Allowance, Calculation};
use crate::big::heap::live_bytes;
use crate::{FaultKind, Limits, Value};

/// The limbs in the longest result of two small integers, a product.
const LIMBS_OF_SMALL_RESULT: usize = 2;

/// What becomes of a result that does not fit 63 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Overflow {
    /// It becomes a big integer.
    Grows,
    /// It loses its high bits, because the module asks for arithmetic that wraps around.
    Wraps,
}

impl Overflow {
    #[inline(always)]
    pub fn of(module: &Module) -> Self {
        if module.wraps {
            Self::Wraps
        } else {
            Self::Grows
        }
    }
}

/// The five instructions that calculate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
}

impl Operation {
    /// The operation that the instruction does, if any.
    #[inline]
    pub fn of(instruction: Instruction) -> Option<Self> {
        match instruction {
            Instruction::Add => Some(Self::Add),
            Instruction::Sub => Some(Self::Sub),
            Instruction::Mul => Some(Self::Mul),
            Instruction::Div => Some(Self::Div),
            Instruction::Mod => Some(Self::Mod),
            _ => None,
        }
    }

    /// The function that does it on integers of any size.
    #[inline(always)]
    pub fn on_cells(self) -> Calculation {
        match self {
            Self::Add => cells::add,
            Self::Sub => cells::subtract,
            Self::Mul => cells::multiply,
            Self::Div => cells::divide,
            Self::Mod => cells::remainder,
        }
    }

    /// `x := x op y`. After a fault, `x` is as it was.
    #[inline(always)]
    pub(crate) fn apply(
        self,
        x: &mut Value,
        y: &Value,
        overflow: Overflow,
        limits: &Limits,
    ) -> Result<(), FaultKind> {
        if matches!(self, Self::Div | Self::Mod) && y.is_zero() {
            return Err(FaultKind::DivisionByZero);
        }
        if let (Some(left), Some(right)) = (x.small(), y.small()) {
            let (result, overflowed) = self.on_words(left, right);
            if overflow == Overflow::Wraps || (!overflowed && WORD_RANGE.contains(&result)) {
                *x = check_size(Value::wrapping(result), limits)?;
                return Ok(());
            }
        }
        self.apply_to_big(x, y, limits)
    }

    /// The result's low 64 bits, and whether it overflowed them. The operands have 63 bits, so only
    /// a product can.
    #[inline]
    pub(crate) fn on_words(self, x: i64, y: i64) -> (i64, bool) {
        match self {
            Self::Add => (x + y, false),
            Self::Sub => (x - y, false),
            Self::Mul => x.overflowing_mul(y),
            Self::Div => (x / y, false),
            Self::Mod => (x % y, false),
        }
    }

    /// Whether the result for these small integers is not small. A divisor must not be 0.
    pub(crate) fn overflows(self, x: i64, y: i64) -> bool {
        let (result, overflowed) = self.on_words(x, y);
        overflowed || !WORD_RANGE.contains(&result)
    }

    /// Works in place where no limit is near. Otherwise it works on a copy, which it then checks.
    fn apply_to_big(self, x: &mut Value, y: &Value, limits: &Limits) -> Result<(), FaultKind> {
        let allowance = Allowance::under(limits);
        if allowance.covers(LIMBS_OF_SMALL_RESULT) && x.update(self.on_cells(), y, &allowance) {
            return Ok(());
        }
        // A product has at least this many bits, and one far too large takes long to compute.
        if self == Self::Mul && (x.bits() + y.bits()).saturating_sub(1) > limits.bits {
            return Err(FaultKind::BitLimit(limits.bits));
        }
        let mut result = x.clone();
        result.update(self.on_cells(), y, &Allowance::UNLIMITED);
        let result = check_size(result, limits)?;
        if live_bytes() > limits.big_bytes {
            return Err(FaultKind::MemoryLimit(limits.big_bytes));
        }
        *x = result;
        Ok(())
    }
}

/// The value, if it is within the limit on integer size.
#[inline]
pub(crate) fn check_size(value: Value, limits: &Limits) -> Result<Value, FaultKind> {
    let needs_no_count = value.small().is_some() && limits.allow_any_word();
    if needs_no_count || value.bits() <= limits.bits {
        Ok(value)
    } else {
        Err(FaultKind::BitLimit(limits.bits))
    }
}

/// The integer in a cell of the stack.
#[inline]
pub(crate) fn integer(operand: &Value) -> Cow<'_, Integer> {
    operand
        .integer()
        .expect("an unset value faults before it reaches the stack")
}
