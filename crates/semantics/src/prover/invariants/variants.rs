//! The oldest way to find an invariant: replace a constant of the postcondition by a variable.
//!
//! A loop that ends with `p = 2^n` has often got as far as `p = 2^i`, `p = 2^(i - 1)` or
//! `p = 2^(n - i)`, for one of its counters `i`. Gries, *The Science of Programming*, chapter 16.
//!
//! Such a changed formula is a *variant*, and what is put in is a *stand-in*. A *claim* is an
//! asserted formula, and the [`Site`] has the loop's test and the variables that it changes.

use comm_logic::{Formula, Function, Kind, Polynomial, Substitution, Terms};

use super::site::{Assignment, Site, distinct};

/// Each variant is evaluated in hundreds of states, so only this many are made of one original.
const MOST_VARIANTS: usize = 150;

/// The claim with one of its names replaced.
pub(super) fn of_claim(site: &Site<'_, '_>, claim: &Formula) -> Vec<Formula> {
    let mut variants = Vec::new();
    for name in site.terms.names_in(claim.polynomials()) {
        for stand_in in stand_ins(site, &name.into()) {
            if variants.len() == MOST_VARIANTS {
                return variants;
            }
            let change = Substitution::from([(name, stand_in)]);
            variants.push(site.terms.substitute_in(claim, &change));
        }
    }
    variants
}

/// `s·(q - 1) = q^n - 1` for `s = (q^n - 1) / (q - 1)`. Where a division is exact, this says more, and
/// the next round may need that.
pub(super) fn without_division(terms: &Terms<'_>, claim: &Formula) -> Option<Formula> {
    let Formula::Zero(zero) = claim else {
        return None;
    };
    for atom in zero.atoms() {
        if let Kind::Apply(Function::Quotient, operands) = &*terms.kind(atom)
            && let Some(quotient) = zero.solved_for(atom)
        {
            let multiple = terms.product(&quotient, &operands[1]);
            return Some(Formula::equal(&multiple, &operands[0]));
        }
    }
    None
}

/// A use of a function, such as `2^n`, and the same with other arguments.
pub(super) fn of_application(site: &Site<'_, '_>, application: &Polynomial) -> Vec<Polynomial> {
    let Some(atom) = application.as_atom() else {
        return Vec::new();
    };
    let Kind::Apply(function, arguments) = &*site.terms.kind(atom) else {
        return Vec::new();
    };

    let mut variants = vec![application.clone()];
    // A sum's first argument is its general term, which stays. The last is the likeliest to move.
    let first_replaced = if *function == Function::Sum { 1 } else { 0 };
    for position in (first_replaced..arguments.len()).rev() {
        for stand_in in stand_ins(site, &arguments[position]) {
            let mut changed = arguments.clone();
            changed[position] = stand_in;
            variants.push(site.terms.apply(*function, changed));
        }
    }
    // Both arguments may move, as those of `gcd` do in Euclid's algorithm.
    if arguments.len() == 2 {
        for &first in &site.changing {
            for &second in &site.changing {
                if first != second {
                    let pair = vec![first.into(), second.into()];
                    variants.push(site.terms.apply(*function, pair));
                }
            }
        }
    }
    variants.truncate(MOST_VARIANTS);
    distinct(variants)
}

/// What may stand, in the middle of the loop, for a term that the specification has at its end.
fn stand_ins(site: &Site<'_, '_>, original: &Polynomial) -> Vec<Polynomial> {
    let counters = site.changing_terms();
    let mut stand_ins = Vec::new();
    for offset in [0, -1, 1] {
        for counter in &counters {
            stand_ins.push(counter.plus(offset));
        }
    }
    for counter in &counters {
        stand_ins.push(original - counter);
    }
    stand_ins
}

/// The terms of the loop's test as they were a round earlier, when it held.
///
/// With `i := i + 1`, the test `i < n` was `i - 1 < n`, which is the invariant `i ≤ n`.
pub(super) fn earlier_tests(site: &Site<'_, '_>) -> Vec<Polynomial> {
    let mut undoings = Vec::new();
    for Assignment { variable, value } in site.assignments() {
        let is_a_step = value
            .linear_coefficient(variable)
            .is_some_and(|factor| factor.is_one());
        if is_a_step {
            let now = Polynomial::from(variable);
            let step = value - &now;
            undoings.push(Substitution::from([(variable, now - &step)]));
        }
    }
    let mut earlier = Vec::new();
    for test in site.the_loop.test.polynomials() {
        for undoing in &undoings {
            earlier.push(site.terms.substitute(test, undoing));
        }
    }
    distinct(earlier)
}
