//! Polynomials with integer coefficients, in a normal form: equal polynomials are equal values.

use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

use dashu_int::ops::{Abs, Gcd};

use crate::Integer;
use crate::arithmetic::bits;

/// An unknown integer, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atom {
    pub number: u32,
    /// It is 0 or 1, and so its own square.
    pub is_truth: bool,
}

/// A product of atoms, sorted.
pub(super) type Monomial = Vec<Atom>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Polynomial {
    pub constant: Integer,
    /// No coefficient is 0, and no monomial is empty.
    pub terms: BTreeMap<Monomial, Integer>,
}

impl Polynomial {
    pub fn of(constant: impl Into<Integer>) -> Self {
        Self { constant: constant.into(), terms: BTreeMap::new() }
    }

    pub fn atom(atom: Atom) -> Self {
        Self { constant: Integer::ZERO, terms: [(vec![atom], Integer::ONE)].into() }
    }

    pub fn as_constant(&self) -> Option<&Integer> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// About the work of copying it.
    pub fn size(&self) -> u64 {
        let terms = self
            .terms
            .iter()
            .map(|(monomial, coefficient)| 4 + monomial.len() as u64 / 4 + bits(coefficient) / 1024);
        1 + bits(&self.constant) / 1024 + terms.sum::<u64>()
    }

    /// 1 - self: for a truth, its negation.
    pub fn complement(self) -> Self {
        Self::of(1) - self
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: Integer) {
        if monomial.is_empty() {
            self.constant += coefficient;
            return;
        }
        let sum = self.terms.remove(&monomial).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.terms.insert(monomial, sum);
        }
    }

    fn all_terms(&self) -> impl Iterator<Item = (&[Atom], &Integer)> {
        self.terms
            .iter()
            .map(|(monomial, coefficient)| (&monomial[..], coefficient))
            .chain([(&[][..], &self.constant)])
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (left, x) in self.all_terms() {
            for (right, y) in other.all_terms() {
                let mut monomial = [left, right].concat();
                monomial.sort();
                monomial.dedup_by(|a, b| a == b && a.is_truth);
                product.add_term(monomial, x * y);
            }
        }
        product
    }

    /// The quotient, if `divisor` divides every coefficient.
    pub fn divided_exactly(&self, divisor: &Integer) -> Option<Self> {
        self.all_terms().all(|(_, coefficient)| (coefficient % divisor).is_zero()).then(|| Self {
            constant: &self.constant / divisor,
            terms: self
                .terms
                .iter()
                .map(|(monomial, coefficient)| (monomial.clone(), coefficient / divisor))
                .collect(),
        })
    }

    /// Writes it as `factor * core + constant`, where the core's coefficients share no divisor and
    /// the first is positive. Returns the factor and the core; `None` for a constant.
    pub fn factored(&self) -> Option<(Integer, Self)> {
        let first = self.terms.values().next()?;
        let divisor =
            self.terms.values().fold(first.abs(), |divisor, coefficient| divisor.gcd(coefficient).into());
        let factor = divisor * first.signum();
        let core = Self { constant: Integer::ZERO, terms: self.terms.clone() }.divided_exactly(&factor)?;
        Some((factor, core))
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.constant += other.constant;
        other.terms.into_iter().for_each(|(monomial, coefficient)| self.add_term(monomial, coefficient));
        self
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.terms.values_mut().chain([&mut self.constant]).for_each(|value| *value = -std::mem::take(value));
        self
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
