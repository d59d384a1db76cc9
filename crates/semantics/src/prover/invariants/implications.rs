//! Guesses invariants that hold only in one phase of a loop.
//!
//! In `while x < 100 do x := x + 1 ; if x > 50 then y := y + 1 end done`, no one equation holds
//! throughout. But split the states by a test, and each part has its own: `x ≤ 50 ⇒ y = 0`, and
//! `x > 50 ⇒ y = x - 50`.
//!
//! The states, which runs have shown at the loop's test, are the [`Evidence`], and a *phase* is
//! those that meet one condition. The [`Site`] has the loop's tests and the *claims*, the formulas
//! that are asserted. A *variant* is a claim with one name replaced. A solver checks the guesses
//! later.

use std::collections::BTreeSet;

use comm_logic::{Formula, Integer, Polynomial, Terms};

use super::evidence::Evidence;
use super::site::{Site, comparisons_of, distinct};
use super::{bounds, equations, variants};

/// Each implication doubles the solver's cases, so few are guessed.
const MOST_CONDITIONS: usize = 20;
const MOST_OF_A_KIND: usize = 3;
const MOST_VARIED_CLAIMS: usize = 6;

/// A variable with no more values than this is taken for a flag, and each value for a phase.
const MOST_VALUES_OF_A_FLAG: usize = 3;

/// `constants` are the numbers that the program mentions.
pub(super) fn guess(everywhere: &Evidence<'_, '_>, constants: &BTreeSet<Integer>) -> Vec<Formula> {
    let site = everywhere.site;
    let claims = site.claims();
    let variants = nonlinear_variants(site, &claims);

    let mut implications = Vec::new();
    for condition in conditions(everywhere).into_iter().take(MOST_CONDITIONS) {
        if site.terms.budget.is_spent() {
            break;
        }
        let phase = everywhere.under(&condition);
        if phase.states.is_empty() || phase.states.len() == everywhere.states.len() {
            continue;
        }
        let is_true_of_phase_alone = |formula: &&Formula| {
            **formula != condition
                && phase.supports(formula)
                && !everywhere.supports(formula)
                && phase.is_in_scope(formula)
        };
        let equations = equations::quadratic(&phase);
        let bounds = bounds::bounds(&phase, constants);
        for kind in [&equations, &claims, &variants, &bounds] {
            for conclusion in kind
                .iter()
                .filter(is_true_of_phase_alone)
                .take(MOST_OF_A_KIND)
            {
                implications.push(condition.implies(conclusion));
            }
        }
    }
    implications
}

/// The variants of the claims. The linear ones are left out, as the equations and the bounds find
/// them.
fn nonlinear_variants(site: &Site<'_, '_>, claims: &[Formula]) -> Vec<Formula> {
    let mut nonlinear = Vec::new();
    for claim in claims.iter().take(MOST_VARIED_CLAIMS) {
        for variant in variants::of_claim(site, claim) {
            if !variant
                .polynomials()
                .all(|term| is_linear(site.terms, term))
            {
                nonlinear.push(variant);
            }
        }
    }
    nonlinear
}

fn is_linear(terms: &Terms<'_>, term: &Polynomial) -> bool {
    term.degree() <= 1 && term.atoms().all(|atom| terms.is_name(atom))
}

/// What may tell one phase from another, each with its negation.
fn conditions(evidence: &Evidence<'_, '_>) -> Vec<Formula> {
    let site = evidence.site;
    let tests = site.tests();
    let mut conditions = tests.clone();
    for variable in site.variables() {
        let values: BTreeSet<Integer> = evidence.values(&variable).collect();
        if values.len() <= MOST_VALUES_OF_A_FLAG {
            for value in values {
                conditions.push(Formula::zero(&variable.plus(-value)));
            }
        }
    }
    // The cases that the assertions tell apart.
    for claim in site.claims() {
        if matches!(claim, Formula::Any(_)) {
            conditions.extend(comparisons_of(&claim));
        }
    }
    // A phase often begins one round after a test turns. The first test is the loop's own.
    for term in tests.iter().skip(1).flat_map(Formula::polynomials) {
        conditions.push(Formula::at_least_zero(&term.plus(1)));
    }

    let mut with_negations = Vec::new();
    for condition in conditions {
        with_negations.push(!&condition);
        with_negations.push(condition);
    }
    distinct(with_negations)
}
