//! The polynomial equations that hold at given points, by the method of Buchberger and Möller.
//!
//! Monomials are taken in order of degree. One whose values are a combination of the earlier ones'
//! gives an equation, and its multiples are passed over. The arithmetic is modulo a prime, so an
//! equation is only a guess.

use std::collections::BTreeSet;

use dashu_int::ops::RemEuclid;

use crate::polynomial::gcd;
use crate::{Integer, Polynomial, Terms};

const PRIME: u64 = (1 << 61) - 1;

/// Beyond the number of monomials, this many points must agree.
const SPARE_POINTS: usize = 12;
const LARGEST_COEFFICIENT: i128 = 1 << 20;
const MOST_TERMS: usize = 14;

fn product(x: u64, y: u64) -> u64 {
    let wide = u128::from(x) * u128::from(y);
    let folded = (wide as u64 & PRIME) + (wide >> 61) as u64;
    if folded >= PRIME {
        folded - PRIME
    } else {
        folded
    }
}

fn inverse(x: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        let square = product(power, power);
        if (PRIME - 2) >> bit & 1 == 1 {
            product(square, x)
        } else {
            square
        }
    })
}

/// A monomial's values at the points, reduced by the earlier rows, and then how that combines the monomials.
struct Row {
    pivot: usize,
    entries: Vec<u64>,
}

/// Polynomials in the `features` that are 0 at all `points`, each of which has a value for every feature.
pub fn relations(
    terms: &Terms<'_>,
    features: &[Polynomial],
    points: &[Vec<Integer>],
    degree: usize,
    most_monomials: usize,
) -> Vec<Polynomial> {
    let residue =
        |value: &Integer| u64::try_from(value.rem_euclid(Integer::from(PRIME))).unwrap_or(0);
    let mut seen = BTreeSet::new();
    let points = points
        .iter()
        .map(|point| point.iter().map(residue).collect::<Vec<u64>>())
        .filter(|point| seen.insert(point.clone()));
    let points: Vec<Vec<u64>> = points.take(2 * most_monomials + SPARE_POINTS).collect();
    let width = most_monomials.min(
        points
            .len()
            .saturating_sub(SPARE_POINTS)
            .max(features.len() + 1),
    );

    let mut found = Vec::new();
    let mut rows: Vec<Row> = Vec::new();
    // Each monomial is a list of features, greatest first.
    let mut independent: Vec<Vec<usize>> = Vec::new();
    let mut layer = vec![Vec::new()];
    for _ in 0..=degree {
        for monomial in &layer {
            if rows.len() >= width || terms.budget.is_spent() {
                return found;
            }
            terms
                .budget
                .spend((rows.len() + 1) * (points.len() + width) / 40);
            let mut entries: Vec<u64> = points
                .iter()
                .map(|point| {
                    monomial
                        .iter()
                        .fold(1, |value, &at| product(value, point[at]))
                })
                .collect();
            entries.resize(points.len() + width, 0);
            entries[points.len() + rows.len()] = 1;
            rows.iter().for_each(|row| reduce(&mut entries, row));
            independent.push(monomial.clone());
            if let Some(pivot) = entries[..points.len()].iter().position(|&entry| entry != 0) {
                let scale = inverse(entries[pivot]);
                rows.push(Row {
                    pivot,
                    entries: entries
                        .into_iter()
                        .map(|entry| product(entry, scale))
                        .collect(),
                });
            } else {
                found.extend(polynomial(
                    terms,
                    features,
                    &independent,
                    &entries[points.len()..],
                ));
                independent.pop();
            }
        }
        layer = next_layer(&layer, &independent, features.len());
    }
    found
}

fn reduce(entries: &mut [u64], row: &Row) {
    let factor = PRIME - entries[row.pivot];
    if factor != PRIME {
        for (entry, &theirs) in entries.iter_mut().zip(&row.entries) {
            let sum = *entry + product(factor, theirs);
            *entry = if sum >= PRIME { sum - PRIME } else { sum };
        }
    }
}

/// The monomials of the next degree all of whose divisors are independent.
fn next_layer(
    layer: &[Vec<usize>],
    independent: &[Vec<usize>],
    features: usize,
) -> Vec<Vec<usize>> {
    let independent: BTreeSet<&[usize]> =
        independent.iter().map(|monomial| &monomial[..]).collect();
    let longer = layer.iter().flat_map(|monomial| {
        (monomial.first().copied().unwrap_or(0)..features)
            .map(|feature| [&[feature], &monomial[..]].concat())
    });
    let is_new = |monomial: &Vec<usize>| {
        (0..monomial.len())
            .all(|at| independent.contains(&[&monomial[..at], &monomial[at + 1..]].concat()[..]))
    };
    longer
        .filter(is_new)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

fn polynomial(
    terms: &Terms<'_>,
    features: &[Polynomial],
    monomials: &[Vec<usize>],
    residues: &[u64],
) -> Option<Polynomial> {
    let used = monomials
        .iter()
        .zip(residues)
        .filter(|(_, residue)| **residue != 0);
    let used: Vec<_> = used
        .map(|(monomial, &residue)| Some((monomial, fraction(residue)?)))
        .collect::<Option<_>>()?;
    if used.len() > MOST_TERMS {
        return None;
    }
    let common = used
        .iter()
        .fold(Integer::ONE, |common, (_, (_, denominator))| {
            &common * denominator / gcd(&common, denominator)
        });
    let mut sum = Polynomial::default();
    for (monomial, (numerator, denominator)) in used {
        let coefficient = Polynomial::of(numerator * &common / denominator);
        sum = sum
            + &monomial
                .iter()
                .fold(coefficient, |term, &at| terms.product(&term, &features[at]));
    }
    Some(sum)
}

/// The small fraction that has this residue, if there is one (rational reconstruction).
fn fraction(residue: u64) -> Option<(Integer, Integer)> {
    let mut earlier = (i128::from(PRIME), 0);
    let mut later = (i128::from(residue), 1);
    while later.0 > LARGEST_COEFFICIENT {
        let quotient = earlier.0 / later.0;
        (earlier, later) = (
            later,
            (
                earlier.0 - quotient * later.0,
                earlier.1 - quotient * later.1,
            ),
        );
    }
    (i128::abs(later.1) <= LARGEST_COEFFICIENT).then(|| (later.0.into(), later.1.into()))
}
