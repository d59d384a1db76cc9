//! Sees at a glance that a term is not negative (*interval arithmetic*, with lower ends only).
//!
//! Where `a ≥ 0` and `i ≥ 1`, the term `a·i + 2^i` is at least 1. The solver could find that by lemmas
//! and splits. But each law of a division hangs on the signs of its operands, so knowing those first
//! saves many cases.
//!
//! A *term* is a polynomial in *atoms*, unknowns such as `a` or `2^i`. The bounds on those come
//! from the [`Case`], which is what the solver assumes in one branch of its search.

use super::case::Case;
use crate::terms::with_enough_stack;
use crate::{Atom, Function, Integer, Kind, Polynomial, Terms};

/// A number that the term is at least, if none of its parts but the constant can be negative.
pub(super) fn lower_bound(term: &Polynomial, case: &Case, terms: &Terms<'_>) -> Option<Integer> {
    terms.budget.spend(term.term_count());
    if terms.budget.is_spent() {
        return None;
    }
    let mut sum = Integer::ZERO;
    for (monomial, coefficient) in term.terms() {
        if !monomial.is_empty() && *coefficient < Integer::ZERO {
            return None;
        }
        let mut product = coefficient.clone();
        for &atom in monomial {
            product *= with_enough_stack(|| natural_bound(atom, case, terms))?;
        }
        sum += product;
    }
    Some(sum)
}

/// A lower bound that is not negative.
fn natural_bound(atom: Atom, case: &Case, terms: &Terms<'_>) -> Option<Integer> {
    if let Some(least) = case.least_value(atom)
        && *least >= Integer::ZERO
    {
        return Some(least.clone());
    }
    let Kind::Apply(function, arguments) = &*terms.kind(atom) else {
        return None;
    };
    let is_at_least = |term: &Polynomial, least: Integer| {
        lower_bound(term, case, terms).is_some_and(|bound| bound >= least)
    };
    match (function, &arguments[..]) {
        (Function::Power, [base, _]) if is_at_least(base, Integer::ONE) => Some(Integer::ONE),
        (Function::Power | Function::Remainder, [first, _])
            if is_at_least(first, Integer::ZERO) =>
        {
            Some(Integer::ZERO)
        }
        (Function::Factorial, _) => Some(Integer::ONE),
        _ => None,
    }
}
