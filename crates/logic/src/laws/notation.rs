//! Comparisons with constants, in which the laws are written.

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
