//! The mathematical operations, and the limits on a run.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use comm_frontend::Span;
use comm_frontend::ast::Operator;

use crate::rules::outcome::Derived;
use crate::{Integer, Reason, Setup};

pub(crate) const MOST_CALLS: usize = 1 << 21;
pub(crate) const MOST_CELLS: usize = 1 << 26;
pub(crate) const MOST_BYTES: usize = 1 << 30;

pub(crate) struct Arithmetic<'s> {
    setup: &'s Setup,
    /// Results are taken modulo 2^63, as the Zoo's are.
    wraps: bool,
    effort: Cell<u64>,
    pub steps: u64,
}

impl<'s> Arithmetic<'s> {
    pub fn new(setup: &'s Setup, wraps: bool) -> Self {
        Self {
            setup,
            wraps,
            effort: Cell::new(0),
            steps: 0,
        }
    }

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
        let (x_words, y_words) = (bits(&x) / 64, bits(y) / 64);
        let is_linear = !matches!(
            operator,
            Operator::Multiply | Operator::Divide | Operator::Remainder
        );
        self.effort.set(
            self.effort.get()
                + (x_words + y_words)
                    * if is_linear {
                        1
                    } else {
                        1 + x_words.min(y_words).min(64)
                    },
        );
        let result = match operator {
            Operator::Add => x + y,
            Operator::Subtract => x - y,
            Operator::Multiply
                if (bits(&x) + bits(y)).saturating_sub(1) > self.setup.max_bits && !self.wraps =>
            {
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
        self.admit(if self.wraps { wrapped(result) } else { result }, span)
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

fn wrapped(integer: Integer) -> Integer {
    let half = Integer::ONE << 62;
    ((integer + &half) & ((Integer::ONE << 63) - 1)) - half
}

pub(crate) fn bits(integer: &Integer) -> u64 {
    let words = integer.as_sign_words().1;
    words.last().map_or(0, |top| {
        8 * size_of_val(words) as u64 - u64::from(top.leading_zeros())
    })
}

/// The memory that an integer takes beyond its cell.
pub(crate) fn extra_bytes(integer: &Integer) -> usize {
    size_of_val(integer.as_sign_words().1).saturating_sub(16)
}
