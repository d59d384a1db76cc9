//! Linear arithmetic takes `x·y` for a variable like any other. These are the facts that it misses.

use std::collections::BTreeSet;

use super::case::{Case, Model};
use crate::polynomial::{Monomial, divided};
use crate::{Formula, Integer, Polynomial, Terms};

const MOST_MULTIPLES: usize = 40;
const MOST_PRODUCTS: usize = 30;
const MOST_FACTORS: usize = 40;
const LONGEST_FACTOR: usize = 5;

fn monomials(case: &Case) -> BTreeSet<Monomial> {
    let formulas = case.formulas();
    formulas
        .iter()
        .flat_map(Formula::polynomials)
        .flat_map(|p| p.terms().map(|(monomial, _)| monomial.clone()))
        .collect()
}

/// Equations times monomials, where that rewrites a monomial that the case has. Simplest first.
pub(super) fn multiples_of_equations(
    case: &Case,
    most_new_monomials: usize,
    terms: &Terms<'_>,
) -> Vec<Formula> {
    let present = monomials(case);
    let mut multiples = BTreeSet::new();
    for equation in case.equations() {
        let own = equation
            .terms()
            .map(|(monomial, _)| monomial)
            .filter(|monomial| !monomial.is_empty());
        let factors: BTreeSet<Monomial> = own
            .flat_map(|own| present.iter().filter_map(|it| divided(it, own)))
            .collect();
        terms
            .budget
            .spend(present.len() * equation.term_count() / 4);
        for factor in factors.into_iter().filter(|factor| !factor.is_empty()) {
            let multiple = terms.product(&equation, &Polynomial::term(factor, Integer::ONE));
            let new_monomials = multiple
                .terms()
                .filter(|(monomial, _)| !present.contains(*monomial))
                .count();
            if new_monomials <= most_new_monomials {
                multiples.insert((new_monomials, multiple.degree(), Formula::zero(&multiple)));
            }
        }
        if terms.budget.is_spent() {
            break;
        }
    }
    let unknown = multiples
        .into_iter()
        .map(|(.., multiple)| multiple)
        .filter(|it| case.simplified(it) != Formula::TRUE);
    unknown.take(MOST_MULTIPLES).collect()
}

/// Products of two terms that are at least 0, and squares, which the model breaks and which have no new monomial.
pub(super) fn broken_products(case: &Case, model: &Model, terms: &Terms<'_>) -> Vec<Formula> {
    let present = monomials(case);
    let mut factors: Vec<Polynomial> = case
        .inequalities()
        .filter(|p| p.term_count() <= LONGEST_FACTOR)
        .collect();
    factors.sort_by_key(|p| (p.degree(), p.term_count()));
    factors.truncate(MOST_FACTORS);
    let mut products = Vec::new();
    for (at, left) in factors.iter().enumerate() {
        products.extend(
            factors[..=at]
                .iter()
                .map(|right| terms.product(left, right)),
        );
    }
    // An integer and the next have no different signs.
    let roots: Vec<Polynomial> = present.iter().filter_map(square_root).collect();
    for (at, root) in roots.iter().enumerate().take(MOST_FACTORS) {
        let mixed = roots[..at]
            .iter()
            .flat_map(|other| [root - other, root + other]);
        let near_model = [
            root.plus(-model.value(root)),
            root.plus(1 - model.value(root)),
        ];
        for term in mixed
            .flat_map(|term| [-&term, term])
            .chain([root.clone(), -root])
            .chain(near_model)
        {
            products.push(terms.product(&term, &term.plus(-1)));
        }
    }
    products.retain(|p| {
        p.terms()
            .all(|(monomial, _)| monomial.len() < 2 || present.contains(monomial))
            && model.value(p) < Integer::ZERO
    });
    products
        .iter()
        .take(MOST_PRODUCTS)
        .map(Formula::at_least_zero)
        .collect()
}

fn square_root(monomial: &Monomial) -> Option<Polynomial> {
    let is_square = !monomial.is_empty()
        && monomial
            .chunks(2)
            .all(|pair| pair.len() == 2 && pair[0] == pair[1]);
    is_square.then(|| Polynomial::term(monomial.iter().step_by(2).copied().collect(), Integer::ONE))
}
