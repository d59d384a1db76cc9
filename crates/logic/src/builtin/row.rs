//! A linear expression in numbered variables.

use dashu_int::ops::{BitTest, DivEuclid};

use crate::Integer;
use crate::polynomial::gcd;

/// The variable whose value is 1.
pub(super) const ONE: usize = 0;

/// Variables in order, each with a coefficient that is not 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Row(pub Vec<(usize, Integer)>);

impl Row {
    pub fn of(mut terms: Vec<(usize, Integer)>) -> Self {
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        terms.sort_by_key(|&(variable, _)| variable);
        Self(terms)
    }

    pub fn get(&self, variable: usize) -> Option<&Integer> {
        self.0
            .binary_search_by_key(&variable, |&(it, _)| it)
            .ok()
            .map(|at| &self.0[at].1)
    }

    pub fn constant(&self) -> Integer {
        self.get(ONE).cloned().unwrap_or_default()
    }

    pub fn variables(&self) -> impl Iterator<Item = &(usize, Integer)> {
        self.0.iter().filter(|(variable, _)| *variable != ONE)
    }

    /// The work that an operation on it takes.
    pub fn size(&self) -> usize {
        let words = self
            .0
            .last()
            .map_or(0, |(_, coefficient)| coefficient.bit_len() / 64);
        1 + self.0.len() * (1 + words * words) / 2
    }

    /// `factor · self + other_factor · other`
    pub fn combined(&self, factor: &Integer, other: &Self, other_factor: &Integer) -> Self {
        let mut sum = Vec::with_capacity(self.0.len() + other.0.len());
        let mut others = other.0.iter().peekable();
        for (variable, coefficient) in &self.0 {
            while let Some((earlier, theirs)) = others.next_if(|(it, _)| it < variable) {
                sum.push((*earlier, theirs * other_factor));
            }
            let mut total = coefficient * factor;
            if let Some((_, theirs)) = others.next_if(|(it, _)| it == variable) {
                total += theirs * other_factor;
            }
            if !total.is_zero() {
                sum.push((*variable, total));
            }
        }
        sum.extend(others.map(|(later, theirs)| (*later, theirs * other_factor)));
        Self(sum)
    }

    /// The greatest common divisor of the variables' coefficients.
    pub fn content(&self) -> Integer {
        let mut divisor = Integer::ZERO;
        for (_, coefficient) in self.variables() {
            divisor = gcd(&divisor, coefficient);
            if divisor.is_one() {
                break;
            }
        }
        divisor
    }

    /// Rounds the constant down.
    pub fn divide(&mut self, divisor: &Integer) {
        if *divisor > Integer::ONE {
            self.0
                .iter_mut()
                .for_each(|(_, coefficient)| *coefficient = (&*coefficient).div_euclid(divisor));
            self.0.retain(|(_, coefficient)| !coefficient.is_zero());
        }
    }

    pub fn value(&self, values: &[Integer]) -> Integer {
        self.0
            .iter()
            .map(|(variable, coefficient)| coefficient * &values[*variable])
            .sum()
    }
}
