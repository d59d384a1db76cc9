//! Guesses equations that may be part of a loop's invariant, by linear algebra on the [`Evidence`]:
//! the states that runs have shown at the loop's test. A solver checks the guesses later.
//!
//! Suppose that the runs show `(i, s)` as `(0, 0)`, `(1, 1)`, `(2, 3)`, `(3, 6)` and so on. Make a
//! row of each state, with a column for each monomial: `1`, `i`, `s`, `i²`, … A combination of the
//! columns that is 0 in every row is an equation, here `i² + i - 2s = 0`. The method is that of
//! Sharma and others, *A Data Driven Approach for Algebraic Loop Invariants* (2013).
//!
//! A use of a function, such as `2^i`, can be one more column, and so `p = 2^i` is found too.
//!
//! A *variant* of `2^n` is the same function with other arguments, such as `2^i`. The [`Site`] has
//! the loop's variables: those that are *changing*, and those that are *fixed*. An *atom* is a
//! variable or one use of a function, and a *zero* is a polynomial that is 0 in every state.

use std::collections::BTreeSet;

use comm_logic::{Atom, Formula, Integer, Polynomial, Valuation, relations};

use super::closed_forms::is_division;
use super::evidence::{Evidence, TRIAL_STATES, WORK_PER_STATE};
use super::site::Site;
use super::{functions, variants};

/// How far one search goes. The elimination takes time in the cube of the number of monomials.
#[derive(Clone, Copy)]
struct Reach {
    degree: usize,
    monomials: usize,
    /// With too few rows for its columns, a table has equations by chance.
    rows_per_monomial: usize,
}

/// A sum of sixth powers has degree 7.
const ALL_VARIABLES: Reach = Reach {
    degree: 7,
    monomials: 130,
    rows_per_monomial: 4,
};

/// Two variables have 36 monomials up to that degree.
const TWO_VARIABLES: Reach = Reach {
    monomials: 36,
    ..ALL_VARIABLES
};

/// For the searches that are made many times over. Eight columns have 45 monomials up to degree 2.
const WITH_A_FUNCTION: Reach = Reach {
    degree: 2,
    monomials: 45,
    rows_per_monomial: 2,
};
const UNDER_A_CONDITION: Reach = Reach {
    monomials: 43,
    ..WITH_A_FUNCTION
};

/// The products of such divisions are costly to the solver, and seldom of use.
const WITH_AN_UNKNOWN_DIVISOR: Reach = Reach {
    degree: 1,
    ..WITH_A_FUNCTION
};

/// Beyond this many variables, the limit on monomials keeps the degree low.
const FEW_VARIABLES: usize = 3;

/// Each function has many variants, each of which is a search. Only the shortest equations are kept.
const MOST_FUNCTIONS: usize = 6;
const MOST_PER_FUNCTION: usize = 3;

/// The polynomial equations between the variables.
pub(super) fn polynomial(evidence: &Evidence<'_, '_>) -> Vec<Formula> {
    let variables = evidence.site.variables();
    let mut zeros = vanishing(evidence, &variables, ALL_VARIABLES);
    if variables.len() > FEW_VARIABLES {
        // A pair alone can reach the degrees that all together could not.
        for position in evidence.site.fixed.len()..variables.len() {
            for earlier in &variables[..position] {
                let pair = [earlier.clone(), variables[position].clone()];
                let mut of_pair = vanishing(evidence, &pair, TWO_VARIABLES);
                of_pair.retain(|zero| zero.degree() > 2);
                zeros.extend(of_pair);
            }
        }
    }
    as_equations(zeros)
}

/// Only those up to degree 2, which is far quicker.
pub(super) fn quadratic(evidence: &Evidence<'_, '_>) -> Vec<Formula> {
    let variables = evidence.site.variables();
    as_equations(vanishing(evidence, &variables, UNDER_A_CONDITION))
}

fn as_equations(zeros: Vec<Polynomial>) -> Vec<Formula> {
    let mut equations = Vec::new();
    for zero in zeros {
        // `x(x - 1)(x - 2) = 0` is said better by bounds on `x`.
        let variables: BTreeSet<Atom> = zero.atoms().collect();
        if zero.degree() <= 1 || variables.len() > 1 {
            equations.push(Formula::zero(&zero));
        }
    }
    equations
}

/// The equations between the variables and one use of a function.
pub(super) fn with_functions(evidence: &Evidence<'_, '_>) -> Vec<Formula> {
    let site = evidence.site;
    let mut equations = Vec::new();
    for application in functions::wanted_by(site).iter().take(MOST_FUNCTIONS) {
        let mut columns = site.variables();
        // The final result may be part of the equation, as in `p · 2^e = 2^n`.
        if !site.may_change([application]) {
            columns.push(application.clone());
        }
        let mut zeros = Vec::new();
        for variant in variants::of_application(site, application) {
            if site.may_change([&variant]) {
                zeros.extend(simplest_with(evidence, &columns, application, &variant));
            }
        }
        zeros.sort_by_key(|zero| (zero.term_count(), zero.degree()));
        // Beside `c = i / k`, the likes of `(c - i/k)·(c - i/k + 1) = 0` only give the solver more cases.
        let divides = application
            .atoms()
            .any(|atom| is_division(site.terms, atom));
        if divides && zeros.iter().any(|zero| zero.degree() == 1) {
            zeros.retain(|zero| zero.degree() == 1);
        }
        equations.extend(zeros.iter().take(MOST_PER_FUNCTION).map(Formula::zero));
    }
    equations
}

/// The simplest polynomial that is 0 in every state, and ties `variant` to a variable that changes or
/// to the `original` of which it is a variant.
fn simplest_with(
    evidence: &Evidence<'_, '_>,
    columns: &[Polynomial],
    original: &Polynomial,
    variant: &Polynomial,
) -> Option<Polynomial> {
    let variant_atom = variant.as_atom()?;
    let mut partners = evidence.site.changing.clone();
    partners.extend(original.as_atom());
    partners.retain(|&partner| partner != variant_atom);
    // `r = r % 7` and its like are said better by bounds on `r`.
    let terms = evidence.site.terms;
    if is_division(terms, variant_atom) {
        let operands = terms.names_in([variant]);
        partners.retain(|partner| !operands.contains(partner));
    }

    let mut columns = columns.to_vec();
    columns.push(variant.clone());
    let reach = match functions::unknown_divisor(terms, variant_atom) {
        Some(_) => WITH_AN_UNKNOWN_DIVISOR,
        None => WITH_A_FUNCTION,
    };
    let mut zeros = vanishing(evidence, &columns, reach);
    zeros.retain(|zero| mentions(zero, &[variant_atom]) && mentions(zero, &partners));
    let simplest = zeros
        .into_iter()
        .min_by_key(|zero| (zero.degree(), zero.term_count()))?;
    // It was made from some of the states only.
    evidence
        .supports(&Formula::zero(&simplest))
        .then_some(simplest)
}

/// Whether the guess is likely to say, with `/` or `%`, what one of the `equations` says without.
/// Beside `a = q·b + r`, nobody wants to read `q = (a - r) / b` or `(a - r) % b = 0`.
pub(super) fn restates_by_division(
    site: &Site<'_, '_>,
    guess: &Formula,
    equations: &[Formula],
) -> bool {
    let terms = site.terms;
    let mut changing = terms.names_in(guess.polynomials());
    changing.retain(|name| site.changing.contains(name));
    let mut in_divisors = Vec::new();
    for atom in guess.polynomials().flat_map(Polynomial::atoms) {
        if let Some(divisor) = functions::unknown_divisor(terms, atom) {
            in_divisors.extend(divisor.atoms());
        }
    }
    equations.iter().flat_map(Formula::polynomials).any(|zero| {
        let has_multiple = zero.terms().any(|(monomial, _)| {
            monomial.len() == 2 && monomial.iter().any(|atom| in_divisors.contains(atom))
        });
        zero.degree() == 2 && has_multiple && changing.iter().all(|&name| mentions(zero, &[name]))
    })
}

fn mentions(polynomial: &Polynomial, any_of: &[Atom]) -> bool {
    polynomial.atoms().any(|atom| any_of.contains(&atom))
}

/// The polynomials in these columns that are 0 in the states.
fn vanishing(evidence: &Evidence<'_, '_>, columns: &[Polynomial], reach: Reach) -> Vec<Polynomial> {
    // What is too large to compute in half of the states is no part of an invariant.
    let trial = &evidence.states[..evidence.states.len().min(TRIAL_STATES)];
    let computable = trial
        .iter()
        .filter_map(|state| row(evidence, columns, state))
        .count();
    if 2 * computable < trial.len() {
        return Vec::new();
    }

    let mut rows = Vec::new();
    for state in &evidence.states {
        if rows.len() == reach.rows_per_monomial * reach.monomials {
            break;
        }
        rows.extend(row(evidence, columns, state));
    }
    if rows.is_empty() {
        return Vec::new();
    }
    relations(
        evidence.site.terms,
        columns,
        &rows,
        reach.degree,
        reach.monomials,
    )
}

/// `None` if a value cannot be computed.
fn row(
    evidence: &Evidence<'_, '_>,
    columns: &[Polynomial],
    state: &Valuation,
) -> Option<Vec<Integer>> {
    let terms = evidence.site.terms;
    terms.budget.within(WORK_PER_STATE, || {
        columns
            .iter()
            .map(|column| terms.value(column, state))
            .collect()
    })
}
