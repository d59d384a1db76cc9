//! Changes values until they satisfy a formula, by *local search* in the manner of WalkSAT.
//!
//! Take `x + y = 10 ∧ x > y` with `x = 1, y = 2`. The search picks a false comparison, say the first,
//! and one of its names, say `x`, and gives that the value that mends it: `x = 8`. A change may break
//! another comparison, so it goes on until all hold. It proves nothing, but gives many solutions.
//!
//! The prover uses them as inputs that meet a precondition. A *name* is a variable, and each
//! comparison is kept as a *term*, a polynomial that is compared with 0.

use std::ops::{Range, RangeInclusive};

use dashu_int::ops::DivEuclid;
use fastrand::Rng;

use crate::{Atom, Formula, Integer, Polynomial, Terms, Valuation};

/// The search may go round in circles, so it gives up after this many changes.
const MOST_CHANGES: usize = 30;

/// Where no value can be computed for a name, it takes one of these steps, or one of these values.
/// Small values keep the runs that start from them short.
const SMALL_STEPS: RangeInclusive<i32> = -3..=3;
const SMALL_VALUES: Range<i32> = -3..12;

/// Mistakes hide at boundaries, so one in this many inequalities is mended with nothing to spare.
const BOUNDARY_ODDS: u8 = 4;

/// The others get a margin below this, so that the solutions differ.
const MARGIN_LIMIT: u8 = 16;

impl Terms<'_> {
    /// Returns whether the values now satisfy the formula. `values` has each of its names.
    pub fn repair(&self, formula: &Formula, values: &mut Valuation, random: &mut Rng) -> bool {
        for _ in 0..MOST_CHANGES {
            if self.holds(formula, values) == Some(true) {
                return true;
            }
            if let Some(change) = self.change_for(formula, values, random) {
                values.insert(change.name, change.value);
            }
        }
        false
    }

    /// A change that may mend one comparison of a formula that does not hold.
    fn change_for(
        &self,
        formula: &Formula,
        values: &Valuation,
        random: &mut Rng,
    ) -> Option<Change> {
        match formula {
            Formula::Truth(_) => None,
            Formula::All(parts) | Formula::Any(parts) => {
                let broken: Vec<&Formula> = parts
                    .iter()
                    .filter(|part| self.holds(part, values) != Some(true))
                    .collect();
                let part = random.choice(broken)?;
                self.change_for(part, values, random)
            }
            Formula::NonZero(term) => {
                let name = random.choice(self.names_in([term]))?;
                random_change(name, values, random)
            }
            Formula::Zero(term) | Formula::AtLeastZero(term) => {
                let name = random.choice(self.names_in([term]))?;
                let Some(slope) = term.linear_coefficient(name) else {
                    return random_change(name, values, random);
                };
                let target = if formula.is_equation() {
                    0
                } else {
                    random_margin(random)
                };
                let step = self.steps_above(term, target, slope, values)?;
                let value = values.get(&name)? - step;
                Some(Change { name, value })
            }
        }
    }

    /// How many whole steps of size `slope` the term's value is above `target`.
    fn steps_above(
        &self,
        term: &Polynomial,
        target: u8,
        slope: &Integer,
        values: &Valuation,
    ) -> Option<Integer> {
        let excess: Integer = self.value(term, values)? - target;
        Some(excess.div_euclid(slope))
    }
}

struct Change {
    name: Atom,
    value: Integer,
}

fn random_change(name: Atom, values: &Valuation, random: &mut Rng) -> Option<Change> {
    let value = if random.bool() {
        values.get(&name)? + random.i32(SMALL_STEPS)
    } else {
        random.i32(SMALL_VALUES).into()
    };
    Some(Change { name, value })
}

fn random_margin(random: &mut Rng) -> u8 {
    if random.u8(..BOUNDARY_ODDS) == 0 {
        0
    } else {
        random.u8(..MARGIN_LIMIT)
    }
}
