//! Sees that one exponent is a multiple of another, as in a tower of powers.
//!
//! A loop that cubes `r` keeps `r = c^(3^k)`, and its next round needs `c^(3^(k + 1)) = (c^(3^k))³`.
//! The exponents `3^(k + 1)` and `3^k` are different atoms. But where `k ≥ 0`, the first is `3·3^k`,
//! and in that form its ratio to the second can be read off.
//!
//! An *atom* is a term that the solver takes for an unknown integer, as it does each power. The
//! [`Multiple`] that is found here becomes a *law*, a true formula that links two of them.

use super::notation::at_least;
use crate::{Atom, Formula, Function, Kind, Polynomial, Substitution, Terms};

/// The factor and the offset add up to the degree of the law, so both are bounded.
const GREATEST_FACTOR: usize = 16;
const GREATEST_OFFSET: isize = 16;

/// `condition ⇒ later = factor · earlier + offset`
pub(super) struct Multiple {
    pub condition: Formula,
    pub factor: usize,
    pub offset: isize,
}

/// `later` as a multiple of `earlier`, by a factor of at least 2.
pub(super) fn as_multiple(
    terms: &Terms<'_>,
    later: &Polynomial,
    earlier: &Polynomial,
) -> Option<Multiple> {
    let mut conditions = Vec::new();
    let mut steps = Substitution::new();
    for next in later.atoms() {
        for power in earlier.atoms() {
            if let Some(step) = step_between(terms, power, next) {
                conditions.push(step.condition);
                steps.insert(next, step.value);
            }
        }
    }
    let later = terms.substitute(later, &steps);

    let (monomial, coefficient) = earlier.terms().next_back()?;
    let factor = later.coefficient(monomial) / coefficient;
    let offset = (later - &earlier.scaled(&factor)).as_constant()?;
    let factor = usize::try_from(factor).ok()?;
    let offset = isize::try_from(offset).ok()?;
    if monomial.is_empty()
        || !(2..=GREATEST_FACTOR).contains(&factor)
        || !(-GREATEST_OFFSET..=GREATEST_OFFSET).contains(&offset)
    {
        return None;
    }
    Some(Multiple {
        condition: Formula::all(conditions),
        factor,
        offset,
    })
}

/// Where the condition holds, a power has this value.
struct Step {
    condition: Formula,
    value: Polynomial,
}

/// If `power` is `b^k` and `next` is `b^(k + d)`, then `next` is `b^d · power` where `k ≥ 0`.
fn step_between(terms: &Terms<'_>, power: Atom, next: Atom) -> Option<Step> {
    let Kind::Apply(Function::Power, lower) = &*terms.kind(power) else {
        return None;
    };
    let Kind::Apply(Function::Power, higher) = &*terms.kind(next) else {
        return None;
    };
    let distance = (&higher[1] - &lower[1]).as_constant()?;
    let distance = usize::try_from(distance).ok()?;
    if lower[0] != higher[0] || !(1..=GREATEST_FACTOR).contains(&distance) {
        return None;
    }
    Some(Step {
        condition: at_least(&lower[1], 0),
        value: terms.product(&terms.raised(&lower[0], distance), &power.into()),
    })
}
