//! A linear expression in numbered variables, kept as a *sparse vector*.
//!
//! `7 + 2·v₃` has two entries: 7 for the variable [`ONE`], and 2 for the variable 3.

use dashu_int::ops::{BitTest, DivEuclid};

use crate::Integer;
use crate::polynomial::gcd;

pub(super) type Variable = usize;

/// The variable whose value is 1, so that its coefficient is the constant.
pub(super) const ONE: Variable = 0;

/// Big integers are multiplied by words of this many bits.
const WORD_BITS: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub variable: Variable,
    pub coefficient: Integer,
}

impl Entry {
    pub fn new(variable: Variable, coefficient: Integer) -> Self {
        Self {
            variable,
            coefficient,
        }
    }

    fn scaled(&self, factor: &Integer) -> Self {
        Self::new(self.variable, &self.coefficient * factor)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// In the order of their variables. No coefficient is 0.
    entries: Vec<Entry>,
}

impl Row {
    pub fn of(mut entries: Vec<Entry>) -> Self {
        entries.retain(|entry| !entry.coefficient.is_zero());
        entries.sort_by_key(|entry| entry.variable);
        Self { entries }
    }

    /// With one more entry, whose variable is greater than all of its own.
    pub fn followed_by(&self, last: Entry) -> Self {
        let entries = [&self.entries[..], &[last]].concat();
        Self { entries }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entries but the constant.
    pub fn variables(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.variable != ONE)
    }

    pub fn coefficient(&self, variable: Variable) -> Option<&Integer> {
        let found = self
            .entries
            .binary_search_by_key(&variable, |entry| entry.variable);
        Some(&self.entries[found.ok()?].coefficient)
    }

    pub fn constant(&self) -> Integer {
        self.coefficient(ONE).cloned().unwrap_or_default()
    }

    /// The work that an operation on it takes. Long multiplication is quadratic in the length of the
    /// numbers, and the last coefficient stands for them all.
    pub fn work(&self) -> usize {
        let words = match self.entries.last() {
            Some(last) => last.coefficient.bit_len() / WORD_BITS,
            None => 0,
        };
        1 + self.entries.len() * (1 + words * words) / 2
    }

    /// `factor · self + other_factor · other`, by merging the two lists of entries.
    pub fn combined(&self, factor: &Integer, other: &Self, other_factor: &Integer) -> Self {
        let mut entries = Vec::with_capacity(self.entries.len() + other.entries.len());
        let mut others = other.entries.iter().peekable();
        for entry in &self.entries {
            while let Some(earlier) = others.next_if(|next| next.variable < entry.variable) {
                entries.push(earlier.scaled(other_factor));
            }
            let mut sum = entry.scaled(factor);
            if let Some(same) = others.next_if(|next| next.variable == entry.variable) {
                sum.coefficient += &same.coefficient * other_factor;
            }
            if !sum.coefficient.is_zero() {
                entries.push(sum);
            }
        }
        entries.extend(others.map(|later| later.scaled(other_factor)));
        Self { entries }
    }

    /// The greatest common divisor of the variables' coefficients.
    pub fn content(&self) -> Integer {
        let mut divisor = Integer::ZERO;
        for entry in self.variables() {
            divisor = gcd(&divisor, &entry.coefficient);
            if divisor.is_one() {
                break;
            }
        }
        divisor
    }

    pub fn negate(&mut self) {
        for entry in &mut self.entries {
            entry.coefficient = -&entry.coefficient;
        }
    }

    /// Divides by a divisor of the content, and rounds the constant down.
    pub fn divide(&mut self, divisor: &Integer) {
        if *divisor <= Integer::ONE {
            return;
        }
        for entry in &mut self.entries {
            entry.coefficient = (&entry.coefficient).div_euclid(divisor);
        }
        self.entries.retain(|entry| !entry.coefficient.is_zero());
    }

    pub fn value(&self, values: &[Integer]) -> Integer {
        self.entries
            .iter()
            .map(|entry| &entry.coefficient * &values[entry.variable])
            .sum()
    }
}
