//! Guesses bounds and congruences that may be part of a loop's invariant. A *guess* is only a
//! candidate, which a solver checks later.
//!
//! The [`Evidence`] is the states that runs have shown at the loop's *head*, where its test is
//! evaluated. The [`Site`] has the loop's variables, its tests, and the *claims*: formulas that are
//! asserted.
//!
//! If `n - i` is seen as 3, 2, 1 and 0, the guess is `n - i ≥ 0`. If `i` is seen as 1, 4 and 10, the
//! guess is `(i - 1) % 3 = 0`. The terms that are tried are called *templates*.

use std::collections::BTreeSet;

use comm_logic::{Formula, Function, Integer, Polynomial};
use dashu_int::ops::{Abs, Gcd, RemEuclid};

use super::evidence::Evidence;
use super::functions;
use super::site::{Site, distinct};

/// Each guess is a question for the solver, and a congruence is a hard one.
const MOST_BOUNDS: usize = 50;
const MOST_CONGRUENCES: usize = 4;

/// A true bound is seldom further than this from 0, or from one of the program's constants.
const SLACK: i32 = 2;

/// `constants` are the numbers that the program mentions.
pub(super) fn bounds(evidence: &Evidence<'_, '_>, constants: &BTreeSet<Integer>) -> Vec<Formula> {
    let mut bounds = Vec::new();
    for template in templates(evidence.site) {
        if evidence.site.terms.budget.is_spent() {
            break;
        }
        let Some(least) = telling_minimum(evidence, &template) else {
            continue;
        };
        if is_plausible(&least, constants) {
            bounds.push(at_least(&template, &least));
        }
        // A positive minimum may be an accident of the inputs that were tried, so a weaker bound is
        // offered too.
        if least > Integer::ONE {
            bounds.push(at_least(&template, &Integer::ONE));
        } else if least == Integer::ONE {
            bounds.push(at_least(&template, &Integer::ZERO));
        }
    }
    bounds.retain(|bound| evidence.supports(bound));
    bounds.truncate(MOST_BOUNDS);
    bounds
}

fn at_least(template: &Polynomial, least: &Integer) -> Formula {
    Formula::at_least_zero(&template.plus(-least))
}

/// The variables, what the program compares, and differences and sums of two variables.
/// Each comes with its opposite, as a lower bound on that is an upper bound on it.
fn templates(site: &Site<'_, '_>) -> Vec<Polynomial> {
    let changing = site.changing_terms();
    let mut terms = changing.clone();
    for formula in [site.tests(), site.claims()].concat() {
        terms.extend(formula.polynomials().map(Polynomial::without_constant));
    }
    terms.extend(site.differences());
    for (position, variable) in changing.iter().enumerate() {
        for earlier in &changing[..position] {
            terms.push(variable + earlier);
        }
    }

    let mut templates = Vec::new();
    for term in terms {
        if site.may_change([&term]) {
            templates.push(-&term);
            templates.push(term);
        }
    }
    distinct(templates)
}

/// The template's least value, unless other guesses say as much.
fn telling_minimum(evidence: &Evidence<'_, '_>, template: &Polynomial) -> Option<Integer> {
    let values: Vec<Integer> = evidence.values(template).collect();
    let least = values.iter().min()?;
    let is_an_equation = values.iter().all(|value| value == least);
    if is_an_equation || minimum_by_parts(evidence, template).as_ref() == Some(least) {
        return None;
    }
    Some(least.clone())
}

/// The bound on a sum of two variables that follows from a small bound on each.
fn minimum_by_parts(evidence: &Evidence<'_, '_>, sum: &Polynomial) -> Option<Integer> {
    if sum.term_count() != 2 || sum.degree() != 1 {
        return None;
    }
    let mut total = Integer::ZERO;
    for (monomial, coefficient) in sum.terms() {
        let part = Polynomial::from(monomial[0]).scaled(coefficient);
        let least = evidence.values(&part).min()?;
        if !is_small(&least) {
            return None;
        }
        total += least;
    }
    Some(total)
}

fn is_small(bound: &Integer) -> bool {
    bound.abs() <= SLACK.into()
}

fn is_plausible(bound: &Integer, constants: &BTreeSet<Integer>) -> bool {
    let nearby = bound.abs() - SLACK..=bound.abs() + SLACK;
    is_small(bound) || constants.range(nearby).next().is_some()
}

pub(super) fn congruences(evidence: &Evidence<'_, '_>) -> Vec<Formula> {
    let mut congruences = Vec::new();
    for template in evidence.site.differences() {
        if congruences.len() == MOST_CONGRUENCES {
            break;
        }
        congruences.extend(congruence(evidence, &template));
    }
    congruences.extend(multiples_of_steps(evidence));
    congruences
}

/// A variable that moves in steps of an unknown `b` is a multiple of `b` away from where it began.
fn multiples_of_steps(evidence: &Evidence<'_, '_>) -> Vec<Formula> {
    let site = evidence.site;
    let mut origins = vec![Polynomial::of(0)];
    origins.extend(site.fixed_terms());
    let mut congruences = Vec::new();
    for step in unknown_steps(site) {
        for origin in &origins {
            let arguments = vec![&step.variable - origin, step.size.clone()];
            let congruence = Formula::zero(&site.terms.apply(Function::Remainder, arguments));
            if evidence.supports(&congruence) {
                congruences.push(congruence);
                break;
            }
        }
    }
    congruences.truncate(MOST_CONGRUENCES);
    congruences
}

/// `variable := variable ± size`
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    variable: Polynomial,
    size: Polynomial,
}

/// The steps by a fixed variable. They matter only to a problem that divides.
fn unknown_steps(site: &Site<'_, '_>) -> Vec<Step> {
    let mut steps = Vec::new();
    if !functions::has_division(site) {
        return steps;
    }
    for assignment in site.assignments() {
        let variable = Polynomial::from(assignment.variable);
        for size in [assignment.value - &variable, &variable - assignment.value] {
            if size.as_atom().is_some() && !site.may_change([&size]) {
                let variable = variable.clone();
                steps.push(Step { variable, size });
            }
        }
    }
    distinct(steps)
}

/// The modulus is the gcd of the distances between the template's values.
fn congruence(evidence: &Evidence<'_, '_>, template: &Polynomial) -> Option<Formula> {
    let mut values = evidence.values(template);
    let first = values.next()?;
    let mut modulus = Integer::ZERO;
    for value in values {
        if value != first {
            modulus = modulus.gcd(value - &first).into();
        }
        if modulus.is_one() {
            return None;
        }
    }
    if modulus.is_zero() {
        return None;
    }
    let residue = Integer::from(first.rem_euclid(&modulus));
    let arguments = vec![template.plus(-residue), Polynomial::of(modulus)];
    let remainder = evidence.site.terms.apply(Function::Remainder, arguments);
    Some(Formula::zero(&remainder))
}
