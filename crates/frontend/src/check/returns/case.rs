//! A *case* is what the tests on one path through a procedure say of its variables, as linear
//! inequalities. If no numbers meet them, no run takes that path, so it needs no `return`. An
//! *unknown* is a variable, or a part such as `x * y` that is treated as one.
//!
//! That is decided by Fourier–Motzkin elimination. To be rid of `y` in `x - y + 1 ≤ 0` and
//! `y - x ≤ 0`, add the two. That leaves `1 ≤ 0`, so no numbers meet both. The method may miss a
//! contradiction among integers, but never finds one that is not there.

use std::collections::BTreeMap;

use super::sum::{Sum, Terms, Unknown, reads};
use crate::ast::Symbol;

/// Each elimination may square the number of inequalities. Leaving some out is always safe.
const MOST_INEQUALITIES: usize = 48;

/// Inequalities that all hold. Each is `terms + constant ≤ 0`.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Case {
    /// Of two inequalities with the same terms, the one with the greater constant says more.
    constants: BTreeMap<Terms, i64>,
}

/// No numbers meet the inequalities.
struct Contradiction;

impl Case {
    /// This case, where also each of the sums is at most 0. `None` if that cannot be.
    pub fn with(&self, sums: &[Sum]) -> Option<Self> {
        let mut case = self.clone();
        for sum in sums {
            case.add(sum.clone()).ok()?;
        }
        let mut rest = case.clone();
        while let Some(unknown) = rest.first_unknown() {
            rest = rest.without(&unknown).ok()?;
        }
        Some(case)
    }

    /// Roughly what an elimination takes, which may pair each inequality with each other.
    pub fn cost(&self) -> usize {
        1 + self.constants.len().pow(2)
    }

    /// Drops what is known of the variables that may have changed.
    pub fn forget(&mut self, has_changed: &impl Fn(Symbol) -> bool) {
        self.constants.retain(|terms, _| !reads(terms, has_changed));
    }

    /// Keeps only what holds in the other case too.
    pub fn widen(&mut self, other: &Self) {
        self.constants
            .retain(|terms, _| other.constants.contains_key(terms));
        for (terms, constant) in &mut self.constants {
            *constant = other.constants[terms].min(*constant);
        }
    }

    /// Whether it says `a % b + 1 ≤ 0` of some remainder.
    pub fn has_negative_remainder(&self) -> bool {
        self.constants.iter().any(|(terms, &constant)| {
            let is_remainder = matches!(terms.first_key_value(), Some((Unknown::Remainder(..), 1)));
            terms.len() == 1 && is_remainder && constant > 0
        })
    }

    fn add(&mut self, sum: Sum) -> Result<(), Contradiction> {
        if sum.terms.is_empty() {
            return if sum.constant > 0 {
                Err(Contradiction)
            } else {
                Ok(())
            };
        }
        if let Some(known) = self.constants.get_mut(&sum.terms) {
            *known = sum.constant.max(*known);
        } else if self.constants.len() < MOST_INEQUALITIES {
            self.constants.insert(sum.terms, sum.constant);
        }
        Ok(())
    }

    fn first_unknown(&self) -> Option<Unknown> {
        let terms = self.constants.keys().next()?;
        terms.keys().next().cloned()
    }

    /// What follows for the other unknowns: each lower bound of this one is below each upper bound.
    fn without(self, unknown: &Unknown) -> Result<Self, Contradiction> {
        let mut rest = Self::default();
        let mut lower_bounds = Vec::new();
        let mut upper_bounds = Vec::new();
        for (terms, constant) in self.constants {
            let sum = Sum { terms, constant };
            match sum.terms.get(unknown) {
                None => rest.add(sum)?,
                Some(..0) => lower_bounds.push(sum),
                Some(_) => upper_bounds.push(sum),
            }
        }
        for lower in &lower_bounds {
            for upper in &upper_bounds {
                if let Some(sum) = cancel(unknown, lower, upper) {
                    rest.add(sum)?;
                }
            }
        }
        Ok(rest)
    }
}

/// Adds such positive multiples of two bounds that the unknown drops out.
fn cancel(unknown: &Unknown, lower: &Sum, upper: &Sum) -> Option<Sum> {
    let scaled_lower = lower.times(upper.terms[unknown])?;
    let scaled_upper = upper.times(lower.terms[unknown].checked_neg()?)?;
    scaled_lower.plus(&scaled_upper)
}
