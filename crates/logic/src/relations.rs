//! The polynomial equations that hold at given points, by the method of Buchberger and Möller.
//!
//! Say that a loop's `i` and `s` were seen to be (0, 0), (1, 1), (2, 3), (3, 6), and so on. Each
//! monomial, in order of degree, has a vector of values at those points:
//!
//! ```text
//! 1     1  1  1  1  …
//! i     0  1  2  3  …
//! s     0  1  3  6  …
//! i²    0  1  4  9  …     = 2s - i
//! ```
//!
//! *Gaussian elimination* finds that the vector of `i²` is a combination of the earlier ones, which
//! gives the equation `i² - 2s + i = 0`. The multiples of `i²` would tell nothing new, and are passed
//! over. The points are only a sample and the arithmetic is modulo a prime, so an equation is a guess.
//!
//! The quantities that were measured, here `i` and `s`, are the *features*. A *point* has a value
//! for each, and a *monomial* is a product of them. A *residue* is a number modulo the prime.

use std::collections::BTreeSet;

use crate::budget::cost;
use crate::modular::{self, Residue};
use crate::polynomial::gcd;
use crate::{Integer, Polynomial, Terms};

/// Any `n` points satisfy some equation in `n + 1` monomials. So that an equation is no such accident,
/// there should be this many more points than monomials.
const SPARE_POINTS: usize = 12;

/// Points may repeat what others tell, so up to this many are used for each monomial.
const POINTS_PER_MONOMIAL: usize = 2;

/// An equation with more terms than this is dropped, as unlikely to be of use in a proof.
const MOST_TERMS: usize = 14;

/// A product of features, by their numbers, greatest first.
type Monomial = Vec<usize>;

/// Polynomials in the `features` that are 0 at all `points`, each of which has a value for every feature.
pub fn relations(
    terms: &Terms<'_>,
    features: &[Polynomial],
    points: &[Vec<Integer>],
    degree: usize,
    most_monomials: usize,
) -> Vec<Polynomial> {
    let points = distinct_residues(points, POINTS_PER_MONOMIAL * most_monomials + SPARE_POINTS);
    // However few the points are, there is room for the linear monomials.
    let linear_monomials = features.len() + 1;
    let supported = points
        .len()
        .saturating_sub(SPARE_POINTS)
        .max(linear_monomials);
    let mut basis = Basis {
        points,
        capacity: most_monomials.min(supported),
        monomials: Vec::new(),
        rows: Vec::new(),
    };

    let mut found = Vec::new();
    let mut of_this_degree = vec![Monomial::new()];
    for _ in 0..=degree {
        for monomial in &of_this_degree {
            if basis.is_full() || terms.budget.is_spent() {
                return found;
            }
            terms.budget.spend(basis.work_to_add());
            if let Some(dependency) = basis.add(monomial) {
                found.extend(polynomial(terms, features, &dependency));
            }
        }
        of_this_degree = basis.next_degree(&of_this_degree, features.len());
    }
    found
}

/// The first `most` points that differ modulo the prime.
fn distinct_residues(points: &[Vec<Integer>], most: usize) -> Vec<Vec<Residue>> {
    let mut seen = BTreeSet::new();
    let mut distinct = Vec::new();
    for point in points {
        if distinct.len() == most {
            break;
        }
        let residues: Vec<Residue> = point.iter().map(modular::residue).collect();
        if seen.insert(residues.clone()) {
            distinct.push(residues);
        }
    }
    distinct
}

/// The monomials whose vectors are linearly independent, with a row for each.
struct Basis {
    points: Vec<Vec<Residue>>,
    /// The most monomials that it may have.
    capacity: usize,
    monomials: Vec<Monomial>,
    rows: Vec<Row>,
}

/// A combination of the basis's monomials.
struct Row {
    /// Its value at each point, and then its coefficient for each monomial.
    entries: Vec<Residue>,
    /// Its first entry that is not 0. That entry is 1, and it is 0 in every later row.
    pivot: usize,
}

/// One term of a combination that is 0 at every point.
struct Term {
    monomial: Monomial,
    coefficient: Residue,
}

impl Basis {
    fn is_full(&self) -> bool {
        self.rows.len() >= self.capacity
    }

    fn row_length(&self) -> usize {
        self.points.len() + self.capacity
    }

    fn work_to_add(&self) -> usize {
        (self.rows.len() + 1) * self.row_length() / cost::MODULAR_PRODUCTS_PER_UNIT
    }

    /// Adds the monomial if it is independent. Otherwise returns a combination of it and the others
    /// that is 0 at every point.
    fn add(&mut self, monomial: &Monomial) -> Option<Vec<Term>> {
        let mut entries: Vec<Residue> = self
            .points
            .iter()
            .map(|point| value_at(monomial, point))
            .collect();
        entries.resize(self.row_length(), 0);
        entries[self.points.len() + self.rows.len()] = 1;
        for row in &self.rows {
            row.cancel_pivot_from(&mut entries);
        }
        let (values, coefficients) = entries.split_at(self.points.len());
        let Some(pivot) = values.iter().position(|&value| value != 0) else {
            return Some(self.combination(monomial, coefficients));
        };
        self.rows.push(Row::new(entries, pivot));
        self.monomials.push(monomial.clone());
        None
    }

    fn combination(&self, newest: &Monomial, coefficients: &[Residue]) -> Vec<Term> {
        let monomials = self.monomials.iter().chain([newest]);
        let mut combination = Vec::new();
        for (monomial, &coefficient) in monomials.zip(coefficients) {
            if coefficient != 0 {
                combination.push(Term {
                    monomial: monomial.clone(),
                    coefficient,
                });
            }
        }
        combination
    }

    /// The monomials of the next degree all of whose divisors are in the basis.
    fn next_degree(&self, of_this_degree: &[Monomial], feature_count: usize) -> Vec<Monomial> {
        let independent: BTreeSet<&Monomial> = self.monomials.iter().collect();
        let mut next = BTreeSet::new();
        for monomial in of_this_degree {
            let greatest = monomial.first().copied().unwrap_or(0);
            for feature in greatest..feature_count {
                let longer = [&[feature], &monomial[..]].concat();
                if divisors(&longer).all(|divisor| independent.contains(&divisor)) {
                    next.insert(longer);
                }
            }
        }
        next.into_iter().collect()
    }
}

impl Row {
    fn new(mut entries: Vec<Residue>, pivot: usize) -> Self {
        let scale = modular::inverse(entries[pivot]);
        for entry in &mut entries {
            *entry = modular::product(*entry, scale);
        }
        Self { entries, pivot }
    }

    /// Subtracts the multiple of this row that makes `entries` 0 at its pivot.
    fn cancel_pivot_from(&self, entries: &mut [Residue]) {
        let factor = modular::negation(entries[self.pivot]);
        if factor == 0 {
            return;
        }
        for (entry, &own) in entries.iter_mut().zip(&self.entries) {
            *entry = modular::sum(*entry, modular::product(factor, own));
        }
    }
}

fn value_at(monomial: &[usize], point: &[Residue]) -> Residue {
    let mut value = 1;
    for &feature in monomial {
        value = modular::product(value, point[feature]);
    }
    value
}

/// The monomial without each of its factors in turn.
fn divisors(monomial: &[usize]) -> impl Iterator<Item = Monomial> {
    (0..monomial.len()).map(|omitted| [&monomial[..omitted], &monomial[omitted + 1..]].concat())
}

/// The combination with integer coefficients, if it is short and its residues are small fractions.
fn polynomial(
    terms: &Terms<'_>,
    features: &[Polynomial],
    combination: &[Term],
) -> Option<Polynomial> {
    if combination.len() > MOST_TERMS {
        return None;
    }
    let mut fractions = Vec::new();
    let mut common_denominator = Integer::ONE;
    for term in combination {
        let fraction = modular::fraction(term.coefficient)?;
        let shared = gcd(&common_denominator, &fraction.denominator);
        common_denominator = common_denominator * &fraction.denominator / shared;
        fractions.push(fraction);
    }
    let mut sum = Polynomial::default();
    for (term, fraction) in combination.iter().zip(fractions) {
        let coefficient = fraction.numerator * &common_denominator / fraction.denominator;
        let mut product = Polynomial::of(coefficient);
        for &feature in &term.monomial {
            product = terms.product(&product, &features[feature]);
        }
        sum = sum + &product;
    }
    Some(sum)
}
