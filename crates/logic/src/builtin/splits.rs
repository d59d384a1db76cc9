//! The cases into which a proof can be split.

use super::case::{Case, Model};
use crate::polynomial::divided;
use crate::{Atom, Formula, Integer, Polynomial};

pub(super) fn alternatives(clause: &Formula) -> Vec<Formula> {
    match clause {
        Formula::NonZero(p) => {
            vec![
                Formula::at_least_zero(&p.plus(-1)),
                Formula::at_least_zero(&(-p).plus(-1)),
            ]
        }
        Formula::Any(parts) => parts.to_vec(),
        _ => vec![clause.clone()],
    }
}

/// `q - r` for the products `q·y` and `r·y`.
pub(super) fn difference_of_cofactors(one: &[Atom], other: &[Atom]) -> Option<Polynomial> {
    let shared = one
        .iter()
        .find(|atom| one.len() == 2 && other.len() == 2 && one != other && other.contains(atom))?;
    let cofactor = |product| Some(Polynomial::from(divided(product, &[*shared])?[0]));
    Some(cofactor(one)? - &cofactor(other)?)
}

/// A factor of a wrong product is equal to, above or below 0, or else the value that it has in the model.
pub(super) fn cases_of_a_factor(case: &Case, model: &Model) -> Option<Vec<Formula>> {
    let is_open =
        |term: &Polynomial| !matches!(case.simplified(&Formula::zero(term)), Formula::Truth(_));
    let has_sign = |term: &Polynomial| {
        [term.clone(), -term]
            .iter()
            .any(|it| case.simplified(&Formula::at_least_zero(it)) == Formula::TRUE)
    };
    let factors: Vec<Polynomial> = model
        .wrong_products()
        .flatten()
        .map(|&atom| atom.into())
        .collect();
    let unsigned = factors.iter().find(|factor| !has_sign(factor)).cloned();
    let mut cofactors = model.wrong_products().flat_map(|wrong| {
        model
            .monomials()
            .filter_map(|other| difference_of_cofactors(wrong, other))
    });
    let term = cofactors.find(is_open).or(unsigned).or_else(|| {
        factors
            .iter()
            .map(|factor| factor.plus(-model.value(factor)))
            .find(is_open)
    })?;
    let above = term.plus(Integer::NEG_ONE);
    Some(vec![
        Formula::zero(&term),
        Formula::at_least_zero(&above),
        Formula::at_least_zero(&(-&term).plus(-1)),
    ])
}
