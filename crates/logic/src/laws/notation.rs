//! Shorthand for comparing a polynomial with a constant, so that the *laws*, the formulas that say
//! what each function means, read much as they do on paper: `at_least(n, 0)` is `n ≥ 0`.

use crate::{Formula, Polynomial};

pub(super) fn is(term: &Polynomial, constant: i32) -> Formula {
    Formula::equal(term, &Polynomial::of(constant))
}

pub(super) fn at_least(term: &Polynomial, least: i32) -> Formula {
    Formula::at_most(&Polynomial::of(least), term)
}

pub(super) fn at_most(term: &Polynomial, greatest: i32) -> Formula {
    Formula::at_most(term, &Polynomial::of(greatest))
}
