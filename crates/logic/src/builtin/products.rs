//! Finds *lemmas* about products: true formulas that linear arithmetic cannot see for itself.
//!
//! An *atom* is an unknown, such as `x` or `|x|`, and a *monomial* is a product of atoms. Linear
//! arithmetic takes the monomial `x·y` for a variable like any other, so its solution, the *model*,
//! may have `x = 0` and `x·y = 1`. The solver then adds lemmas to its *case*, the formulas that it
//! assumes in this branch of its search, and solves again. Each such turn is a *round*. There are
//! three kinds of lemma:
//!
//! - A multiple of an equation is an equation. `x² - y = 0`, times `z`, tells that `x²·z` is `y·z`.
//!   Multiples like this are the steps by which a *Gröbner basis* is computed.
//! - A product of terms that are at least 0 is at least 0. `x - 1 ≥ 0` and `y - 1 ≥ 0` give
//!   `x·y - x - y + 1 ≥ 0`. For bounds on variables, these are the *McCormick inequalities*.
//! - No integer lies between 0 and 1, so `t·(t - 1) ≥ 0` for any term `t`. With `x - 3` for `t`, that
//!   is `x² ≥ 7x - 12`, the *secant* of the parabola through `x = 3` and `x = 4`.

use std::collections::BTreeSet;

use super::case::Case;
use super::model::Model;
use crate::budget::cost;
use crate::polynomial::{Monomial, divided};
use crate::{Formula, Integer, Polynomial, Terms};

/// The multiples, and the products, that one round may give. Each is one more row in every later run
/// of the simplex method.
const MOST_MULTIPLES: usize = 40;
const MOST_PRODUCTS: usize = 30;

/// Factors are taken in pairs, so the work is quadratic in this.
const MOST_FACTORS: usize = 40;

/// The terms that a factor may have. A longer one is likely to give a monomial that the case lacks.
const LONGEST_FACTOR: usize = 5;

/// Whether a lemma may have monomials that the case lacks, each of which is one more variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NewMonomials {
    Refused,
    Allowed,
}

/// The fields are in the order that sorts the simplest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Multiple {
    new_monomials: usize,
    degree: usize,
    equation: Formula,
}

impl Multiple {
    fn new(term: &Polynomial, present: &BTreeSet<Monomial>) -> Self {
        let new = term
            .monomials()
            .filter(|monomial| !present.contains(*monomial));
        Self {
            new_monomials: new.count(),
            degree: term.degree(),
            equation: Formula::zero(term),
        }
    }
}

/// Multiples of the case's equations that say something of a monomial which the case has, the
/// simplest first.
pub(super) fn multiples_of_equations(
    case: &Case,
    new_monomials: NewMonomials,
    terms: &Terms<'_>,
) -> Vec<Formula> {
    let present = monomials(case);
    let mut multiples = BTreeSet::new();
    for equation in case.equations() {
        let pairs = present.len() * equation.term_count();
        terms.budget.spend(pairs / cost::LOOKUPS_PER_UNIT);
        for multiplier in multipliers(&equation, &present) {
            let product = terms.product(&equation, &Polynomial::term(multiplier, Integer::ONE));
            let is_all_present = product
                .monomials()
                .all(|monomial| present.contains(monomial));
            if is_all_present || new_monomials == NewMonomials::Allowed {
                multiples.insert(Multiple::new(&product, &present));
            }
        }
        if terms.budget.is_spent() {
            break;
        }
    }
    let equations = multiples.into_iter().map(|multiple| multiple.equation);
    let unknown = equations.filter(|equation| !case.knows(equation));
    unknown.take(MOST_MULTIPLES).collect()
}

/// The monomials, other than 1, that turn a monomial of the equation into one that is `present`.
fn multipliers(equation: &Polynomial, present: &BTreeSet<Monomial>) -> BTreeSet<Monomial> {
    let mut multipliers = BTreeSet::new();
    for own in equation.monomials().filter(|own| !own.is_empty()) {
        for target in present {
            if let Some(multiplier) = divided(target, own)
                && !multiplier.is_empty()
            {
                multipliers.insert(multiplier);
            }
        }
    }
    multipliers
}

/// Products that must be at least 0 but are negative in the model, and that bring no new product of atoms.
pub(super) fn broken_products(case: &Case, model: &Model, terms: &Terms<'_>) -> Vec<Formula> {
    let present = monomials(case);
    let mut products = products_of_inequalities(case, terms);
    products.extend(secants(&present, model, terms));
    products.retain(|product| {
        !has_new_product(product, &present) && model.value(product) < Integer::ZERO
    });
    products.truncate(MOST_PRODUCTS);
    products.iter().map(Formula::at_least_zero).collect()
}

fn has_new_product(term: &Polynomial, present: &BTreeSet<Monomial>) -> bool {
    term.monomials()
        .any(|monomial| monomial.len() > 1 && !present.contains(monomial))
}

/// Each of the simplest inequalities times each, itself included.
fn products_of_inequalities(case: &Case, terms: &Terms<'_>) -> Vec<Polynomial> {
    let mut factors: Vec<Polynomial> = case.inequalities().collect();
    factors.retain(|factor| factor.term_count() <= LONGEST_FACTOR);
    factors.sort_by_key(|factor| (factor.degree(), factor.term_count()));
    factors.truncate(MOST_FACTORS);
    let mut products = Vec::new();
    for (index, left) in factors.iter().enumerate() {
        for right in &factors[..=index] {
            products.push(terms.product(left, right));
        }
    }
    products
}

/// `t·(t - 1)`, which is never negative, for terms `t` that are made of the roots of the squares
/// that are `present`. If `x²` and `y²` are, and the model has `x = 3`, some of them are:
///
/// ```text
/// t        t·(t - 1) ≥ 0 says
/// x - y    2xy ≤ x² + y² - x + y
/// x        x² ≥ x
/// -x       x² ≥ -x
/// x - 3    x² ≥ 7x - 12, which is exact at 3 and 4
/// x - 2    x² ≥ 5x - 6, which is exact at 2 and 3
/// ```
fn secants(present: &BTreeSet<Monomial>, model: &Model, terms: &Terms<'_>) -> Vec<Polynomial> {
    let roots: Vec<Polynomial> = present
        .iter()
        .filter_map(square_root)
        .take(MOST_FACTORS)
        .collect();
    let mut factors = Vec::new();
    for (index, root) in roots.iter().enumerate() {
        // These bound the product of two roots by their squares.
        for other in &roots[..index] {
            let difference = root - other;
            let sum = root + other;
            factors.extend([-&difference, difference, -&sum, sum]);
        }
        // These bound the square on both sides of 0, and of the root's value in the model.
        factors.extend([root.clone(), -root]);
        let value = model.value(root);
        factors.extend([root.plus(-&value), root.plus(1 - value)]);
    }
    factors
        .iter()
        .map(|factor| terms.product(factor, &factor.plus(-1)))
        .collect()
}

/// `x·y` for `x·x·y·y`. The atoms are in order, so those of a square come in equal pairs.
fn square_root(monomial: &Monomial) -> Option<Polynomial> {
    if monomial.is_empty() {
        return None;
    }
    let mut root = Monomial::new();
    for pair in monomial.chunks(2) {
        match pair {
            [first, second] if first == second => root.push(*first),
            _ => return None,
        }
    }
    Some(Polynomial::term(root, Integer::ONE))
}

fn monomials(case: &Case) -> BTreeSet<Monomial> {
    let formulas = case.formulas();
    let polynomials = formulas.iter().flat_map(Formula::polynomials);
    polynomials
        .flat_map(Polynomial::monomials)
        .cloned()
        .collect()
}
