//! A comparison as an *interval* in which a polynomial lies.
//!
//! `y - x - 2 ≥ 0` puts `y - x` in `[2, ∞)`, and `x - y + 5 ≥ 0` puts it in `(-∞, 5]`. Both are about
//! one polynomial, their *subject*, so together they put it in the intersection, `[2, 5]`.

use crate::{Integer, Polynomial};

/// How a polynomial compares with 0.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    Zero,
    AtLeastZero,
}

/// An end that is `None` is infinite.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Bounds {
    pub least: Option<Integer>,
    pub greatest: Option<Integer>,
}

impl Bounds {
    /// The subject of a comparison, and its bounds. A subject has no constant and its last coefficient
    /// is positive, so that a polynomial and its negation have the same one.
    pub fn of(term: &Polynomial, relation: Relation) -> (Polynomial, Self) {
        let subject = term.without_constant();
        let constant = term.constant_term();
        if subject.ends_negative() {
            let bounds = match relation {
                Relation::Zero => Self::exactly(constant),
                Relation::AtLeastZero => Self::at_most(constant),
            };
            (-&subject, bounds)
        } else {
            let bounds = match relation {
                Relation::Zero => Self::exactly(-constant),
                Relation::AtLeastZero => Self::at_least(-constant),
            };
            (subject, bounds)
        }
    }

    fn exactly(value: Integer) -> Self {
        Self {
            least: Some(value.clone()),
            greatest: Some(value),
        }
    }

    fn at_least(least: Integer) -> Self {
        Self {
            least: Some(least),
            greatest: None,
        }
    }

    fn at_most(greatest: Integer) -> Self {
        Self {
            least: None,
            greatest: Some(greatest),
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let lower_ends = self.least.iter().chain(&other.least);
        let upper_ends = self.greatest.iter().chain(&other.greatest);
        Self {
            least: lower_ends.max().cloned(),
            greatest: upper_ends.min().cloned(),
        }
    }

    pub fn is_empty(&self) -> bool {
        match (&self.least, &self.greatest) {
            (Some(least), Some(greatest)) => least > greatest,
            _ => false,
        }
    }

    /// The values between the bounds, if there are at most so many.
    pub fn values(&self, most: usize) -> Option<Vec<Integer>> {
        let least = self.least.as_ref()?;
        let width = usize::try_from(self.greatest.as_ref()? - least).ok()?;
        if width >= most {
            return None;
        }
        Some((0..=width).map(|offset| least + offset).collect())
    }

    /// The one value between the bounds, if they are equal.
    pub fn only_value(&self) -> Option<&Integer> {
        if self.least == self.greatest {
            self.least.as_ref()
        } else {
            None
        }
    }
}
