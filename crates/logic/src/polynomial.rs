//! Polynomials with integer coefficients, in a normal form: equal ones are the same value.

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
pub struct Polynomial(BTreeMap<Monomial, Integer>);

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
        match self.0.entry(monomial) {
            Entry::Vacant(_) if coefficient.is_zero() => {}
            Entry::Vacant(place) => drop(place.insert(coefficient)),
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
        self.0.iter()
    }

    pub fn term_count(&self) -> usize {
        self.0.len()
    }

    /// Its atoms, some more than once, but not those inside them.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.0.keys().flatten().copied()
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    pub(crate) fn longest_coefficient(&self) -> usize {
        self.0.values().map(BitTest::bit_len).max().unwrap_or(0)
    }

    pub fn constant_term(&self) -> Integer {
        self.0.get(&[][..]).cloned().unwrap_or_default()
    }

    pub fn without_constant(&self) -> Self {
        let mut rest = self.clone();
        rest.0.remove(&[][..]);
        rest
    }

    pub fn as_constant(&self) -> Option<Integer> {
        self.0
            .keys()
            .all(Vec::is_empty)
            .then(|| self.constant_term())
    }

    pub fn as_atom(&self) -> Option<Atom> {
        let (monomial, coefficient) = self.0.first_key_value()?;
        (self.0.len() == 1 && monomial.len() == 1 && coefficient.is_one()).then(|| monomial[0])
    }

    /// The atom's coefficient, if it occurs alone and in no product.
    pub fn linear_coefficient(&self, atom: Atom) -> Option<&Integer> {
        self.0
            .get(&[atom][..])
            .filter(|_| self.atoms().filter(|&other| other == atom).count() == 1)
    }

    /// What the atom is where this is 0, if no division is needed to say so.
    pub fn solved_for(&self, atom: Atom) -> Option<Self> {
        let sign = self
            .linear_coefficient(atom)
            .filter(|&it| it.is_one() || *it == Integer::NEG_ONE)?;
        Some(Self::from(atom) - &self.scaled(sign))
    }

    /// The greatest common divisor of the coefficients but the constant, with the sign of the last.
    pub(crate) fn content(&self) -> Integer {
        let coefficients = self.0.iter().filter(|(monomial, _)| !monomial.is_empty());
        let divisor = coefficients.fold(Integer::ZERO, |divisor, (_, coefficient)| {
            gcd(&divisor, coefficient)
        });
        divisor
            * self
                .0
                .values()
                .next_back()
                .map_or(Integer::ONE, Integer::signum)
    }

    pub fn plus(&self, constant: impl Into<Integer>) -> Self {
        let mut sum = self.clone();
        sum.add_term(Vec::new(), constant.into());
        sum
    }

    pub fn scaled(&self, factor: &Integer) -> Self {
        self.mapped(|coefficient| coefficient * factor)
    }

    pub(crate) fn mapped(&self, change: impl Fn(&Integer) -> Integer) -> Self {
        let terms = self
            .0
            .iter()
            .map(|(monomial, coefficient)| (monomial.clone(), change(coefficient)));
        Self(
            terms
                .filter(|(_, coefficient)| !coefficient.is_zero())
                .collect(),
        )
    }

    /// Multiplied out, however large that is. [`Terms::product`](crate::Terms::product) has a limit.
    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (left, x) in &self.0 {
            for (right, y) in &other.0 {
                product.add_term(multiplied(left, right), x * y);
            }
        }
        product
    }
}

pub(crate) fn multiplied(left: &[Atom], right: &[Atom]) -> Monomial {
    let mut product = [left, right].concat();
    product.sort_unstable();
    product
}

pub(crate) fn divided(dividend: &[Atom], divisor: &[Atom]) -> Option<Monomial> {
    let mut rest = dividend.to_vec();
    for atom in divisor {
        rest.remove(rest.iter().position(|other| other == atom)?);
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
        other.terms().for_each(|(monomial, coefficient)| {
            self.add_term(monomial.clone(), coefficient.clone())
        });
        self
    }
}

impl Sub<&Polynomial> for Polynomial {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        other
            .terms()
            .for_each(|(monomial, coefficient)| self.add_term(monomial.clone(), -coefficient));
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
