//! Polynomials with integer coefficients, in a normal form: equal ones are the same value.
//!
//! `(x + 1)·(x + y) - x` is kept as the map `{x·x: 1, x·y: 1, y: 1}`, from each *monomial* to its
//! *coefficient*. No coefficient is 0. The monomials are in dictionary order, which "first" and "last"
//! refer to.
//!
//! The unknowns are called *atoms*, as one may stand for a variable or for something like `|x|`,
//! which is not looked into here. A monomial is a product of atoms, and with its coefficient it is
//! a *term*.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Neg, Sub};

use dashu_int::ops::{BitTest, Gcd};

pub type Integer = dashu_int::IBig;

/// An unknown integer, by its number in [`Terms`](crate::Terms).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub(crate) u32);

/// A product of atoms, in order. The empty one is 1.
pub(crate) type Monomial = Vec<Atom>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial {
    coefficients: BTreeMap<Monomial, Integer>,
}

impl From<Atom> for Polynomial {
    fn from(atom: Atom) -> Self {
        Self::term(vec![atom], Integer::ONE)
    }
}

impl Polynomial {
    pub fn of(constant: impl Into<Integer>) -> Self {
        Self::term(Vec::new(), constant.into())
    }

    pub(crate) fn term(monomial: Monomial, coefficient: Integer) -> Self {
        let mut term = Self::default();
        term.add_term(monomial, coefficient);
        term
    }

    pub(crate) fn add_term(&mut self, monomial: Monomial, coefficient: Integer) {
        match self.coefficients.entry(monomial) {
            Entry::Vacant(_) if coefficient.is_zero() => {}
            Entry::Vacant(place) => {
                place.insert(coefficient);
            }
            Entry::Occupied(mut place) => {
                *place.get_mut() += coefficient;
                if place.get().is_zero() {
                    place.remove();
                }
            }
        }
    }

    /// The constant term comes first.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &Integer)> {
        self.coefficients.iter()
    }

    pub(crate) fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.coefficients.keys()
    }

    /// Its monomial and coefficient, if it has just one of each.
    pub(crate) fn only_term(&self) -> Option<(&Monomial, &Integer)> {
        if self.term_count() == 1 {
            self.terms().next()
        } else {
            None
        }
    }

    /// Whether its last coefficient is negative.
    pub(crate) fn ends_negative(&self) -> bool {
        let last = self.coefficients.values().next_back();
        last.is_some_and(|last| *last < Integer::ZERO)
    }

    pub fn term_count(&self) -> usize {
        self.coefficients.len()
    }

    /// Its atoms, some more than once, but not those inside them.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.coefficients.keys().flatten().copied()
    }

    /// The atoms that stand in a product of atoms.
    pub(crate) fn factors(&self) -> impl Iterator<Item = Atom> {
        let products = self.monomials().filter(|monomial| monomial.len() > 1);
        products.flatten().copied()
    }

    pub fn degree(&self) -> usize {
        self.coefficients.keys().map(Vec::len).max().unwrap_or(0)
    }

    /// In bits.
    pub(crate) fn longest_coefficient(&self) -> usize {
        self.coefficients
            .values()
            .map(BitTest::bit_len)
            .max()
            .unwrap_or(0)
    }

    pub fn constant_term(&self) -> Integer {
        self.coefficient(&[])
    }

    /// 0 if it lacks the monomial.
    pub(crate) fn coefficient(&self, monomial: &[Atom]) -> Integer {
        self.coefficients.get(monomial).cloned().unwrap_or_default()
    }

    pub fn without_constant(&self) -> Self {
        let mut rest = self.clone();
        rest.coefficients.remove(&[][..]);
        rest
    }

    pub fn as_constant(&self) -> Option<Integer> {
        let is_constant = self.monomials().all(Vec::is_empty);
        is_constant.then(|| self.constant_term())
    }

    pub fn as_atom(&self) -> Option<Atom> {
        let (monomial, coefficient) = self.only_term()?;
        match monomial[..] {
            [atom] if coefficient.is_one() => Some(atom),
            _ => None,
        }
    }

    /// The atom's coefficient, if it occurs alone and in no product.
    pub fn linear_coefficient(&self, atom: Atom) -> Option<&Integer> {
        let coefficient = self.coefficients.get(&[atom][..])?;
        if self.factors().any(|factor| factor == atom) {
            return None;
        }
        Some(coefficient)
    }

    /// What the atom is where this is 0, if no division is needed to say so.
    pub fn solved_for(&self, atom: Atom) -> Option<Self> {
        let coefficient = self.linear_coefficient(atom)?;
        if !coefficient.is_one() && *coefficient != Integer::NEG_ONE {
            return None;
        }
        Some(Self::from(atom) - &self.scaled(coefficient))
    }

    /// The greatest common divisor of the coefficients but the constant, with the sign of the last.
    pub(crate) fn content(&self) -> Integer {
        let mut divisor = Integer::ZERO;
        for (monomial, coefficient) in self.terms() {
            if !monomial.is_empty() {
                divisor = gcd(&divisor, coefficient);
            }
        }
        if self.ends_negative() {
            -divisor
        } else {
            divisor
        }
    }

    pub fn plus(&self, constant: impl Into<Integer>) -> Self {
        let mut sum = self.clone();
        sum.add_term(Vec::new(), constant.into());
        sum
    }

    pub fn scaled(&self, factor: &Integer) -> Self {
        self.mapped(|coefficient| coefficient * factor)
    }

    /// With each coefficient changed.
    pub(crate) fn mapped(&self, change: impl Fn(&Integer) -> Integer) -> Self {
        let terms = self
            .coefficients
            .iter()
            .map(|(monomial, coefficient)| (monomial.clone(), change(coefficient)));
        let nonzero = terms.filter(|(_, coefficient)| !coefficient.is_zero());
        Self {
            coefficients: nonzero.collect(),
        }
    }

    /// Multiplied out, however large that is. [`Terms::product`](crate::Terms::product) has a limit.
    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (left, x) in &self.coefficients {
            for (right, y) in &other.coefficients {
                product.add_term(multiplied(left, right), x * y);
            }
        }
        product
    }
}

fn multiplied(left: &[Atom], right: &[Atom]) -> Monomial {
    let mut product = [left, right].concat();
    product.sort_unstable();
    product
}

/// The quotient of two monomials, if there is no remainder.
pub(crate) fn divided(dividend: &[Atom], divisor: &[Atom]) -> Option<Monomial> {
    let mut rest = dividend.to_vec();
    for atom in divisor {
        let position = rest.iter().position(|other| other == atom)?;
        rest.remove(position);
    }
    Some(rest)
}

/// Never negative, and 0 for two zeros.
pub(crate) fn gcd(x: &Integer, y: &Integer) -> Integer {
    if x.is_zero() && y.is_zero() {
        Integer::ZERO
    } else {
        x.gcd(y).into()
    }
}

impl Add<&Polynomial> for Polynomial {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        for (monomial, coefficient) in other.terms() {
            self.add_term(monomial.clone(), coefficient.clone());
        }
        self
    }
}

impl Sub<&Polynomial> for Polynomial {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        for (monomial, coefficient) in other.terms() {
            self.add_term(monomial.clone(), -coefficient);
        }
        self
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        self.clone() + other
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self.clone() - other
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self.mapped(|coefficient| -coefficient)
    }
}
