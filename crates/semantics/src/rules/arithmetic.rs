//! Does the arithmetic for every run by the rules of the semantics, and keeps the run within its
//! limits on steps and on the size of integers, which come from its `Setup`.
//!
//! `Derived<T>` is a result whose error says why and where the run stopped. *Effort* estimates the
//! work done on big integers, so that the prover's trial runs can be stopped when their steps are
//! few but slow.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use comm_frontend::Span;
use comm_frontend::ast::Operator;

use crate::rules::outcome::Derived;
use crate::{Integer, Reason, Setup};

/// A round bound on nested calls, which stops a runaway recursion.
pub(crate) const MOST_CALLS: usize = 1 << 21;

/// The limits on variables' cells, and on the memory of values, are the machine's defaults.
pub(crate) const MOST_CELLS: usize = 1 << 26;
pub(crate) const MOST_BYTES: usize = 1 << 30;

const WORD_BITS: u64 = 64;

/// Long numbers are multiplied in less than quadratic time, so the effort counts no more than this many
/// words of the shorter one.
const MOST_WORDS_IN_EFFORT: u64 = 64;

/// An integer of up to two words lies in its cell.
const INLINE_BYTES: usize = 16;

/// The Programming Languages Zoo, where comm comes from, computes with OCaml's integers, which have
/// this many bits.
const ZOO_BITS: usize = 63;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbers {
    Unbounded,
    /// Results are taken modulo 2^63, as the Zoo's are.
    Wrapping,
}

pub(crate) struct Arithmetic<'s> {
    setup: &'s Setup,
    numbers: Numbers,
    /// An estimate of the word operations on big integers so far.
    effort: Cell<u64>,
    pub steps: u64,
}

impl<'s> Arithmetic<'s> {
    pub fn new(setup: &'s Setup, numbers: Numbers) -> Self {
        Self {
            setup,
            numbers,
            effort: Cell::new(0),
            steps: 0,
        }
    }

    /// Counts the use of a rule, unless the run has reached its limit.
    pub fn count_step(&mut self, span: Span) -> Derived {
        if self.setup.max_steps == Some(self.steps) || self.effort.get() > self.setup.max_effort {
            return Err(Reason::StepLimit(self.steps).at(span));
        }
        if let Some(position) = &self.setup.position {
            position.store(span.start as usize, Ordering::Relaxed);
        }
        self.steps += 1;
        Ok(())
    }

    /// `x op y`. A truth is 1 or 0.
    pub fn apply(
        &self,
        operator: Operator,
        x: Integer,
        y: &Integer,
        span: Span,
    ) -> Derived<Integer> {
        self.effort.set(self.effort.get() + effort(operator, &x, y));
        let result = match operator {
            Operator::Add => x + y,
            Operator::Subtract => x - y,
            Operator::Multiply if self.is_product_too_long(&x, y) => {
                return Err(Reason::BitLimit(self.setup.max_bits).at(span));
            }
            Operator::Multiply => x * y,
            Operator::Divide | Operator::Remainder if y.is_zero() => {
                return Err(Reason::DivisionByZero.at(span));
            }
            Operator::Divide => x / y,
            Operator::Remainder => x % y,
            Operator::Equal => (x == *y).into(),
            Operator::NotEqual => (x != *y).into(),
            Operator::Less => (x < *y).into(),
            Operator::LessOrEqual => (x <= *y).into(),
            Operator::Greater => (x > *y).into(),
            Operator::GreaterOrEqual => (x >= *y).into(),
            Operator::And => (!x.is_zero() && !y.is_zero()).into(),
            Operator::Or => (!x.is_zero() || !y.is_zero()).into(),
        };
        match self.numbers {
            Numbers::Unbounded => self.admit(result, span),
            Numbers::Wrapping => self.admit(wrapped(result), span),
        }
    }

    /// Whether `x * y` is sure to pass the limit on bits, found without spending time and memory on
    /// it.
    fn is_product_too_long(&self, x: &Integer, y: &Integer) -> bool {
        let fewest_bits = (bits(x) + bits(y)).saturating_sub(1);
        fewest_bits > self.setup.max_bits && self.numbers == Numbers::Unbounded
    }

    /// The integer, if it is within the limit on size.
    pub fn admit(&self, integer: Integer, span: Span) -> Derived<Integer> {
        if bits(&integer) > self.setup.max_bits {
            Err(Reason::BitLimit(self.setup.max_bits).at(span))
        } else {
            Ok(integer)
        }
    }
}

fn effort(operator: Operator, x: &Integer, y: &Integer) -> u64 {
    let x_words = bits(x) / WORD_BITS;
    let y_words = bits(y) / WORD_BITS;
    let passes = match operator {
        Operator::Multiply | Operator::Divide | Operator::Remainder => {
            1 + x_words.min(y_words).min(MOST_WORDS_IN_EFFORT)
        }
        _ => 1,
    };
    (x_words + y_words) * passes
}

/// The integer from -2^62 to 2^62 - 1 that is equal to this one modulo 2^63.
fn wrapped(integer: Integer) -> Integer {
    let half = Integer::ONE << (ZOO_BITS - 1);
    let mask = (Integer::ONE << ZOO_BITS) - 1;
    ((integer + &half) & mask) - half
}

/// The length of the integer's magnitude.
pub(crate) fn bits(integer: &Integer) -> u64 {
    let (_, words) = integer.as_sign_words();
    let Some(highest) = words.last() else {
        return 0;
    };
    let all_bits = size_of_val(words) as u64 * u64::from(u8::BITS);
    all_bits - u64::from(highest.leading_zeros())
}

/// The memory that an integer takes beyond its cell.
pub(crate) fn extra_bytes(integer: &Integer) -> usize {
    let (_, words) = integer.as_sign_words();
    size_of_val(words).saturating_sub(INLINE_BYTES)
}
