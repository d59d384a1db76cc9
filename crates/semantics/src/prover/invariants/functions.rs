//! The uses of functions, such as `2^n` or `gcd(a, b)`, that a loop's invariant may need.
//!
//! They are taken from the assertions and the closed forms. The loop's assignments may give one away too:
//! `p := 2 * p` computes a power, `f := f * i` a factorial, and `a := a % b` a gcd.
//!
//! The [`Site`] is the loop with its surroundings. Its *claims* are the formulas that are asserted,
//! its *closed forms* are what is computed by `/` and `%` outside loops, and its *fixed* variables
//! are those that the loop leaves alone. An *atom* is a variable, or one use (*application*) of a
//! function.

use comm_logic::{Atom, Formula, Function, Kind, Polynomial, Substitution, Terms};

use super::closed_forms::is_division;
use super::site::{Assignment, Site, distinct};

pub(super) fn wanted_by(site: &Site<'_, '_>) -> Vec<Polynomial> {
    let mut applications = in_assertions(site);
    let has_recurrence = applications
        .iter()
        .any(|term| is_recurrence(site.terms, term));
    if has_recurrence {
        return applications;
    }
    applications.extend(computed_by_loop(site));
    distinct(applications)
}

/// Whether any assertion has a sum, however deep inside it.
pub(super) fn has_sums(site: &Site<'_, '_>) -> bool {
    let claims = site.claims();
    let atoms = site
        .terms
        .atoms_in(claims.iter().flat_map(Formula::polynomials));
    atoms
        .into_iter()
        .any(|atom| function_of(site.terms, atom) == Some(Function::Sum))
}

/// Whether an assertion or a closed form has a quotient or a remainder.
pub(super) fn has_division(site: &Site<'_, '_>) -> bool {
    let applications = in_assertions(site);
    let mut atoms = applications.iter().flat_map(Polynomial::atoms);
    atoms.any(|atom| is_division(site.terms, atom))
}

/// The divisor of a quotient or a remainder, unless it is a constant.
pub(super) fn unknown_divisor(terms: &Terms<'_>, atom: Atom) -> Option<Polynomial> {
    match &*terms.kind(atom) {
        Kind::Apply(Function::Quotient | Function::Remainder, operands)
            if operands[1].as_constant().is_none() =>
        {
            Some(operands[1].clone())
        }
        _ => None,
    }
}

fn function_of(terms: &Terms<'_>, atom: Atom) -> Option<Function> {
    match *terms.kind(atom) {
        Kind::Apply(function, _) => Some(function),
        _ => None,
    }
}

/// Whether it is of a function that takes a loop to compute.
fn is_recurrence(terms: &Terms<'_>, application: &Polynomial) -> bool {
    application.atoms().any(|atom| {
        matches!(
            function_of(terms, atom),
            Some(Function::Power | Function::Factorial | Function::Gcd)
        )
    })
}

fn in_assertions(site: &Site<'_, '_>) -> Vec<Polynomial> {
    let terms = site.terms;
    let mut applications = Vec::new();
    let claims = site.claims();
    let asserted = claims.iter().flat_map(Formula::polynomials);
    for atom in asserted
        .chain(&site.closed_forms)
        .flat_map(Polynomial::atoms)
    {
        if is_beyond_polynomials(terms, atom) {
            applications.push(Polynomial::from(atom));
        }
    }
    let mut applications = distinct(applications);

    // A loop that adds up `1 + q + … + q^n` keeps the latest term, `q^i`, in a variable of its own.
    let mut in_last_terms = Vec::new();
    for atom in applications.iter().flat_map(Polynomial::atoms) {
        if let Kind::Apply(Function::Sum, arguments) = &*terms.kind(atom)
            && let [summand, _, last_index] = &arguments[..]
        {
            let last_term = terms.summand_at(summand, last_index);
            in_last_terms.extend(last_term.atoms().filter(|&inner| !terms.is_name(inner)));
        }
    }
    applications.extend(in_last_terms.into_iter().map(Polynomial::from));
    applications
}

/// Whether it is a function of integers that the search for polynomial equations would not find.
fn is_beyond_polynomials(terms: &Terms<'_>, atom: Atom) -> bool {
    let Kind::Apply(function, arguments) = &*terms.kind(atom) else {
        return false;
    };
    match function {
        // A sum of polynomials is a polynomial.
        Function::Sum => arguments[0].atoms().any(|inner| !terms.is_name(inner)),
        Function::Quotient
        | Function::Remainder
        | Function::Power
        | Function::Factorial
        | Function::Gcd
        | Function::Min
        | Function::Max
        | Function::Abs => true,
        Function::Product
        | Function::Select
        | Function::Store
        | Function::Filled
        | Function::Opaque(_) => false,
    }
}

fn computed_by_loop(site: &Site<'_, '_>) -> Vec<Polynomial> {
    let terms = site.terms;
    let fixed = site.fixed_terms();
    let mut found = Vec::new();
    for assignment in site.assignments() {
        match factor_of(terms, &assignment) {
            Some(factor) if !site.may_change([&factor]) => {
                for exponent in &fixed {
                    found
                        .push(terms.apply(Function::Power, vec![factor.clone(), exponent.clone()]));
                }
            }
            // The factor may be a counter, or a base that is squared again and again.
            Some(_) => found.extend(factorials_and_powers(terms, &fixed)),
            None => {
                if is_euclids_step(site, &assignment)
                    && let [.., x, y] = &fixed[..]
                {
                    found.push(terms.apply(Function::Gcd, vec![x.clone(), y.clone()]));
                }
            }
        }
    }
    found.retain(|term| term.as_atom().is_some());
    found
}

/// The `c` of `x := c * x`, unless it is 0 or 1.
fn factor_of(terms: &Terms<'_>, assignment: &Assignment<'_>) -> Option<Polynomial> {
    let at_one = Substitution::from([(assignment.variable, Polynomial::of(1))]);
    let factor = terms.substitute(assignment.value, &at_one);
    let is_multiple = terms.product(&factor, &assignment.variable.into()) == *assignment.value;
    let is_trivial = factor == Polynomial::of(0) || factor == Polynomial::of(1);
    (is_multiple && !is_trivial).then_some(factor)
}

fn factorials_and_powers(terms: &Terms<'_>, fixed: &[Polynomial]) -> Vec<Polynomial> {
    let mut found = Vec::new();
    for argument in fixed {
        found.push(terms.apply(Function::Factorial, vec![argument.clone()]));
    }
    for base in fixed {
        for exponent in fixed {
            if exponent != base {
                found.push(terms.apply(Function::Power, vec![base.clone(), exponent.clone()]));
            }
        }
    }
    found
}

/// `a := … % b` or `a := a - b`, where `b` changes too.
fn is_euclids_step(site: &Site<'_, '_>, assignment: &Assignment<'_>) -> bool {
    for atom in assignment.value.atoms() {
        if let Kind::Apply(Function::Remainder, arguments) = &*site.terms.kind(atom)
            && site.may_change([&arguments[1]])
        {
            return true;
        }
    }
    let subtracted = Polynomial::from(assignment.variable) - assignment.value;
    let Some(other) = subtracted.as_atom() else {
        return false;
    };
    other != assignment.variable && site.changing.contains(&other)
}
