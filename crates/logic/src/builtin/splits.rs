//! The ways in which the solver can *split* a *case*, one branch of its search, into several.
//!
//! A split is a list of formulas of which one must be true. It is chosen by the *model*, a solution
//! in linear arithmetic. That has a *wrong product* if its value for `x·y` is not its value for `x`
//! times that for `y`. Such factors are *atoms*, the unknowns of a polynomial.
//!
//! A *clause*, such as `a ∨ b`, gives its alternatives. A wrong product gives a *sign split*: if
//! the model is wrong about `x·y`, the cases are `x = 0`, `x > 0` and `x < 0`. In the first the
//! product vanishes, and in the others `x` has a sign, by which inequalities can be multiplied.
//!
//! A narrow range gives its values. The remainder `n - 2q` is 0 or 1, and with `2q` or `2q + 1` for
//! `n`, it is plain what `n²` leaves when it is divided by 4.

use std::collections::BTreeSet;

use super::case::Case;
use super::model::Model;
use crate::{Atom, Formula, Polynomial};

/// A range is split into its values only if it has no more than this.
const MOST_VALUES: usize = 9;

/// Formulas of which one is true if the clause is.
pub(super) fn alternatives(clause: &Formula) -> Vec<Formula> {
    match clause {
        Formula::NonZero(term) => vec![Formula::positive(term), Formula::positive(&-term)],
        Formula::Any(parts) => parts.to_vec(),
        _ => vec![clause.clone()],
    }
}

/// The alternatives of a clause such as `a = 0 ∨ b = 0`, if it bears on a wrong product. The model
/// satisfies the clause, but only an equation of the case takes a factor out of the product.
pub(super) fn cases_of_equations(case: &Case, model: &Model) -> Option<Vec<Formula>> {
    let factors = wrong_factors(model);
    let fixes_a_factor = |alternative: &Formula| match alternative {
        Formula::Zero(term) => is_linear_in(term, &factors),
        _ => false,
    };
    let mut splits = case.clauses.iter().map(alternatives);
    splits.find(|cases| cases.iter().all(fixes_a_factor))
}

fn wrong_factors(model: &Model) -> BTreeSet<Atom> {
    model.wrong_products().flatten().copied().collect()
}

/// Whether the term is linear, and has one of these atoms.
fn is_linear_in(term: &Polynomial, atoms: &BTreeSet<Atom>) -> bool {
    term.degree() == 1 && term.atoms().any(|atom| atoms.contains(&atom))
}

/// The values of the narrowest range that bears on a wrong product.
pub(super) fn cases_of_a_range(case: &Case, model: &Model) -> Option<Vec<Formula>> {
    let factors = wrong_factors(model);
    let mut splits = Vec::new();
    for (subject, bounds) in case.ranges() {
        if is_linear_in(subject, &factors)
            && bounds.only_value().is_none()
            && let Some(values) = bounds.values(MOST_VALUES)
        {
            let cases = values
                .iter()
                .map(|value| Formula::zero(&subject.plus(-value)));
            splits.push(cases.collect());
        }
    }
    splits.into_iter().min_by_key(Vec::len)
}

/// A term that bears on a wrong product is equal to, above or below 0.
pub(super) fn cases_of_a_factor(case: &Case, model: &Model) -> Option<Vec<Formula>> {
    term_to_split(case, model).as_ref().map(signs)
}

pub(super) fn signs(term: &Polynomial) -> Vec<Formula> {
    vec![
        Formula::zero(term),
        Formula::positive(term),
        Formula::positive(&-term),
    ]
}

fn term_to_split(case: &Case, model: &Model) -> Option<Polynomial> {
    // How `q` compares with `r` tells how `q·y` compares with `r·y`.
    for wrong in model.wrong_products() {
        for other in model.monomials() {
            if let Some(difference) = difference_of_cofactors(wrong, other)
                && may_or_may_not_be_zero(case, &difference)
            {
                return Some(difference);
            }
        }
    }

    let atoms = model.wrong_products().flatten();
    let factors: Vec<Polynomial> = atoms.map(|&atom| atom.into()).collect();
    if let Some(factor) = factors.iter().find(|factor| !has_known_sign(case, factor)) {
        return Some(factor.clone());
    }

    // Where a factor has just the value that the model gives it, the product is linear.
    for factor in &factors {
        let distance_from_model = factor.plus(-model.value(factor));
        if may_or_may_not_be_zero(case, &distance_from_model) {
            return Some(distance_from_model);
        }
    }
    None
}

/// `q - r` for two different products `q·y` and `r·y`.
fn difference_of_cofactors(one: &[Atom], other: &[Atom]) -> Option<Polynomial> {
    if one.len() != 2 || other.len() != 2 || one == other {
        return None;
    }
    let shared = *one.iter().find(|atom| other.contains(atom))?;
    Some(cofactor(one, shared) - &cofactor(other, shared))
}

/// The other of a product's two atoms.
fn cofactor(product: &[Atom], factor: Atom) -> Polynomial {
    let other = if product[0] == factor {
        product[1]
    } else {
        product[0]
    };
    other.into()
}

fn may_or_may_not_be_zero(case: &Case, term: &Polynomial) -> bool {
    !matches!(case.simplified(&Formula::zero(term)), Formula::Truth(_))
}

fn has_known_sign(case: &Case, term: &Polynomial) -> bool {
    case.knows(&Formula::at_least_zero(term)) || case.knows(&Formula::at_least_zero(&-term))
}
