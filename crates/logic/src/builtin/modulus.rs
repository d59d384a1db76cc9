//! Finds the multiples of a divisor that are small, by calculating *modulo the divisor*.
//!
//! Take the divisor `b`, and the equations `a = q·b + r` and `a - b = q′·b + r′`.
//!
//! 1. Each is written as a multiple of `b` and a rest. The rests are `a - r` and `a - r′`.
//! 2. Gaussian elimination removes from the rests what may be large, here `a`.
//! 3. That leaves `(q′ - q + 1)·b + (r′ - r) = 0`. Its rest is small, so its multiple of `b` is too.
//!
//! The result, the factor `q′ - q + 1`, is only a hint. No proof rests on it.
//!
//! The equations come from a *case*, which is what the solver assumes in one branch of its search.
//! An *atom* is an unknown, such as `b` or `a % b`, and a *monomial* is a product of atoms. A
//! *pivot* is an equation that is kept to cancel one monomial from the others.

use std::collections::{BTreeMap, BTreeSet};

use super::case::Case;
use crate::polynomial::{Monomial, divided, gcd};
use crate::{Atom, Function, Integer, Kind, Polynomial, Terms};

/// How large a monomial may be, beside the divisor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Size {
    Constant,
    Remainder,
    /// An atom that an inequality compares with the divisor.
    Compared,
    Unbounded,
}

/// A polynomial, as `factor · divisor + rest`.
#[derive(Clone)]
struct Division {
    factor: Polynomial,
    rest: Polynomial,
}

impl Division {
    /// The combination of the two whose rest lacks this monomial, which both rests have.
    fn cancelled(&self, pivot: &Self, monomial: &Monomial) -> Self {
        let own = self.rest.coefficient(monomial);
        let other = pivot.rest.coefficient(monomial);
        let shared = gcd(&own, &other);
        let own_weight = other / &shared;
        let pivot_weight = own / &shared;
        Self {
            factor: self.factor.scaled(&own_weight) - &pivot.factor.scaled(&pivot_weight),
            rest: self.rest.scaled(&own_weight) - &pivot.rest.scaled(&pivot_weight),
        }
    }
}

/// The fields are in the order that sorts the most promising first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    size_of_rest: Size,
    source: Source,
    terms_in_rest: usize,
    factor: Polynomial,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Equation,
    Inequality,
}

pub(super) struct Modulus<'m, 'b> {
    divisor: &'m Polynomial,
    terms: &'m Terms<'b>,
    /// The atoms of the size [`Size::Compared`].
    compared: BTreeSet<Atom>,
}

impl<'m, 'b> Modulus<'m, 'b> {
    pub fn new(divisor: &'m Polynomial, case: &Case, terms: &'m Terms<'b>) -> Self {
        let own: BTreeSet<Atom> = divisor.atoms().collect();
        let mut compared = BTreeSet::new();
        for inequality in case.inequalities() {
            if inequality.degree() == 1 && inequality.atoms().any(|atom| own.contains(&atom)) {
                compared.extend(inequality.atoms());
            }
        }
        Self {
            divisor,
            terms,
            compared,
        }
    }

    /// The terms whose products with the divisor are likely to be small, the likeliest first.
    pub fn promising_factors(&self, case: &Case) -> Vec<Polynomial> {
        // The equations in echelon form, each by the largest monomial of its rest.
        let mut pivots = BTreeMap::new();
        let mut candidates = BTreeSet::new();
        for equation in case.equations() {
            let reduced = self.reduced(&equation, Source::Equation, &pivots, &mut candidates);
            if let Some(largest) = self.largest_monomial(&reduced.rest) {
                pivots.insert(largest, reduced);
            }
        }
        for inequality in case.inequalities() {
            self.reduced(&inequality, Source::Inequality, &pivots, &mut candidates);
        }
        let mut factors = Vec::new();
        for candidate in candidates {
            if !factors.contains(&candidate.factor) {
                factors.push(candidate.factor);
            }
        }
        factors
    }

    /// Cancels the largest monomial of the term's rest for as long as a pivot can. Each small rest on
    /// the way gives a candidate.
    fn reduced(
        &self,
        term: &Polynomial,
        source: Source,
        pivots: &BTreeMap<Monomial, Division>,
        candidates: &mut BTreeSet<Candidate>,
    ) -> Division {
        let mut division = self.divide(term);
        loop {
            let work = division.factor.term_count() + division.rest.term_count();
            self.terms.budget.spend(work);
            candidates.extend(self.candidate(&division, source));
            if let Some(largest) = self.largest_monomial(&division.rest)
                && let Some(pivot) = pivots.get(&largest)
            {
                division = division.cancelled(pivot, &largest);
            } else {
                return division;
            }
        }
    }

    fn candidate(&self, division: &Division, source: Source) -> Option<Candidate> {
        let sizes = division.rest.monomials().map(|part| self.size(part));
        let size_of_rest = sizes.max().unwrap_or(Size::Constant);
        if size_of_rest == Size::Unbounded || division.factor.degree() == 0 {
            return None;
        }
        // A factor and its negation have the same cases.
        let factor = if division.factor.ends_negative() {
            -&division.factor
        } else {
            division.factor.clone()
        };
        Some(Candidate {
            size_of_rest,
            source,
            terms_in_rest: division.rest.term_count(),
            factor,
        })
    }

    /// Long division of polynomials, which takes the terms of the highest degree first.
    fn divide(&self, term: &Polynomial) -> Division {
        let mut factor = Polynomial::default();
        let mut rest = term.clone();
        while let Some(step) = self.next_step(&rest)
            && !self.terms.budget.is_spent()
        {
            self.terms.budget.spend(rest.term_count());
            rest = rest - &step.times(self.divisor);
            factor = factor + &step;
        }
        Division { factor, rest }
    }

    /// A term of `rest`, divided by the divisor's leading term.
    fn next_step(&self, rest: &Polynomial) -> Option<Polynomial> {
        let own_terms = self.divisor.terms();
        let (leading, scale) = own_terms.max_by_key(|(monomial, _)| monomial.len())?;
        for (monomial, coefficient) in rest.terms() {
            if let Some(cofactor) = divided(monomial, leading)
                && coefficient % scale == Integer::ZERO
            {
                return Some(Polynomial::term(cofactor, coefficient / scale));
            }
        }
        None
    }

    fn largest_monomial(&self, rest: &Polynomial) -> Option<Monomial> {
        let monomials = rest.monomials().filter(|monomial| !monomial.is_empty());
        monomials.max_by_key(|part| self.size(part)).cloned()
    }

    fn size(&self, monomial: &Monomial) -> Size {
        match monomial[..] {
            [] => Size::Constant,
            [atom] if self.is_remainder(atom) => Size::Remainder,
            [atom] if self.compared.contains(&atom) => Size::Compared,
            _ => Size::Unbounded,
        }
    }

    fn is_remainder(&self, atom: Atom) -> bool {
        matches!(*self.terms.kind(atom), Kind::Apply(Function::Remainder, _))
    }
}
