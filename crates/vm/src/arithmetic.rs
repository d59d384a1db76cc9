//! Exact arithmetic on values, within the limits on integer size and memory.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Rem, Sub};

use comm_isa::{Instruction, Integer, WORD_RANGE};
use dashu_int::Word;

use crate::value::{BIG_OVERHEAD, big_bytes};
use crate::{FaultKind, Limits, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
}

impl Operation {
    #[inline]
    pub(crate) fn of(instruction: Instruction) -> Option<Self> {
        match instruction {
            Instruction::Add => Some(Self::Add),
            Instruction::Sub => Some(Self::Sub),
            Instruction::Mul => Some(Self::Mul),
            Instruction::Div => Some(Self::Div),
            Instruction::Mod => Some(Self::Mod),
            _ => None,
        }
    }

    /// `x := x op y`. It may use up `y`; after a fault, both are as they were.
    #[inline(always)]
    pub(crate) fn apply(
        self,
        x: &mut Value,
        y: &mut Value,
        wraps: bool,
        limits: &Limits,
    ) -> Result<(), FaultKind> {
        if self.divides_by_zero(y) {
            return Err(FaultKind::DivisionByZero);
        }
        if let (Some(left), Some(right)) = (x.small(), y.small()) {
            let (result, overflowed) = self.on_words(left, right);
            if wraps || (!overflowed && WORD_RANGE.contains(&result)) {
                *x = check_size(Value::wrapping(result), limits)?;
                return Ok(());
            }
        }
        self.apply_to_big(x, y, limits)
    }

    /// Whether [`Self::apply`] is sure to succeed. It errs on the side of no.
    #[inline]
    pub(crate) fn is_safe(self, x: &Value, y: &Value, limits: &Limits) -> bool {
        let most_bytes = x.heap_bytes() + y.heap_bytes() + 2 * BIG_OVERHEAD;
        !self.divides_by_zero(y)
            && 8 * most_bytes as u64 <= limits.bits
            && big_bytes() + most_bytes <= limits.big_bytes
    }

    #[inline]
    fn divides_by_zero(self, y: &Value) -> bool {
        matches!(self, Self::Div | Self::Mod) && y.is_zero()
    }

    /// Operands of 63 bits can overflow 64 only in a product.
    #[inline]
    fn on_words(self, x: i64, y: i64) -> (i64, bool) {
        match self {
            Self::Add => (x + y, false),
            Self::Sub => (x - y, false),
            Self::Mul => x.overflowing_mul(y),
            Self::Div => (x / y, false),
            Self::Mod => (x % y, false),
        }
    }

    fn apply_to_big(self, x: &mut Value, y: &mut Value, limits: &Limits) -> Result<(), FaultKind> {
        if !self.is_safe(x, y, limits) {
            // A product has at least this many bits, and one far too large takes long to compute.
            if self == Self::Mul && (bits(x) + bits(y)).saturating_sub(1) > limits.bits {
                return Err(FaultKind::BitLimit(limits.bits));
            }
            let result = check_size(self.on_integers(&*integer(x), &*integer(y)).into(), limits)?;
            if big_bytes() > limits.big_bytes {
                return Err(FaultKind::MemoryLimit(limits.big_bytes));
            }
            *x = result;
        } else if let Some(result) = self.by_power_of_two(x, y) {
            *x = result;
        } else if x.is_sole_owner() {
            x.update(|left| self.on_integers(left, &*integer(y)));
        } else if y.is_sole_owner() {
            y.update(|right| self.on_integers(&*integer(x), right));
            std::mem::swap(x, y);
        } else {
            *x = self.on_integers(&*integer(x), &*integer(y)).into();
        }
        Ok(())
    }

    /// The library reuses the memory of an operand that it is given to own.
    #[inline]
    fn on_integers<X, Y>(self, x: X, y: Y) -> Integer
    where
        X: Add<Y, Output = Integer> + Sub<Y, Output = Integer> + Mul<Y, Output = Integer>,
        X: Div<Y, Output = Integer> + Rem<Y, Output = Integer>,
    {
        match self {
            Self::Add => x + y,
            Self::Sub => x - y,
            Self::Mul => x * y,
            Self::Div => x / y,
            Self::Mod => x % y,
        }
    }

    /// A remainder by a power of two needs only the lowest word, and a quotient only a shift.
    fn by_power_of_two(self, x: &mut Value, y: &Value) -> Option<Value> {
        let divisor = Word::try_from(y.small()?).ok().filter(|divisor| divisor.is_power_of_two())?;
        let shift = divisor.trailing_zeros() as usize;
        match self {
            Self::Mod => {
                let dividend = integer(x);
                let (sign, words) = dividend.as_sign_words();
                Some(Value::wrapping(sign * (words.first()? & (divisor - 1)) as i64))
            }
            Self::Div if x.is_sole_owner() => {
                x.update(|dividend| {
                    let (sign, magnitude) = dividend.into_parts();
                    Integer::from_parts(sign, magnitude >> shift)
                });
                Some(std::mem::take(x))
            }
            _ => None,
        }
    }
}

#[inline]
pub(crate) fn compare(x: &Value, y: &Value) -> Ordering {
    match (x.small(), y.small()) {
        (Some(x), Some(y)) => x.cmp(&y),
        _ => integer(x).cmp(&integer(y)),
    }
}

/// The value, if it is within the limit on integer size.
#[inline]
pub(crate) fn check_size(value: Value, limits: &Limits) -> Result<Value, FaultKind> {
    if (value.small().is_some() && limits.allow_any_word()) || bits(&value) <= limits.bits {
        Ok(value)
    } else {
        Err(FaultKind::BitLimit(limits.bits))
    }
}

#[inline]
pub(crate) fn integer(operand: &Value) -> Cow<'_, Integer> {
    operand.integer().expect("an unset value faults before it reaches the stack")
}

fn bits(value: &Value) -> u64 {
    let integer = integer(value);
    let words = integer.as_sign_words().1;
    words.last().map_or(0, |top| words.len() as u64 * u64::from(Word::BITS) - u64::from(top.leading_zeros()))
}
