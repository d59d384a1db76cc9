//! A *site* is a loop in its surroundings: the variables, tests and assertions from which guesses
//! at its invariant are made.
//!
//! The loop's *head* is where its test is evaluated, and a variable is *live* there if it may be
//! read later. An *input* is a variable's first value. A *hint* is a formula that comes with the
//! loop, such as the assertion before it. A variable is an [`Atom`], and a *term* is a
//! [`Polynomial`] in those.

use std::collections::BTreeSet;

use comm_logic::{Atom, Formula, Integer, Polynomial, Terms, Valuation};

use super::closed_forms;
use crate::prover::commands::liveness::Liveness;
use crate::prover::commands::{Command, Loop, Problem, assigned_in, flattened};

/// Guesses are made of each pair of variables, so only this many of each kind are looked at.
const MOST_VARIABLES: usize = 12;

pub(super) struct Site<'s, 'b> {
    pub terms: &'s Terms<'b>,
    pub problem: &'s Problem,
    pub the_loop: &'s Loop,
    /// The numeric variables that are live at its head, and that it leaves alone.
    pub fixed: Vec<Atom>,
    /// Those that it changes.
    pub changing: Vec<Atom>,
    /// What the commands around the loops compute by `/` and `%`.
    pub closed_forms: Vec<Polynomial>,
    /// That a variable equals one of those, where each run has ended the loop so.
    results: Vec<Formula>,
}

pub(super) struct Assignment<'a> {
    pub variable: Atom,
    pub value: &'a Polynomial,
}

impl<'s, 'b> Site<'s, 'b> {
    /// `heads` are the states that runs have shown at the loop's head.
    pub fn new(
        terms: &'s Terms<'b>,
        problem: &'s Problem,
        the_loop: &'s Loop,
        liveness: &Liveness,
        heads: &[Valuation],
    ) -> Self {
        // The inputs come last, so that a variable is preferred to an input that it equals.
        let mut candidates = Vec::new();
        for variable in &liveness.at_loop_heads[&the_loop.number] {
            if !problem.inputs.contains(variable) {
                candidates.push(*variable);
            }
        }
        for input in &problem.inputs {
            if liveness.at_start.contains(input) {
                candidates.push(*input);
            }
        }

        let assigned = assigned_in(&the_loop.body);
        let mut fixed = Vec::new();
        let mut changing = Vec::new();
        let mut columns_seen = BTreeSet::new();
        for variable in candidates {
            let column: Vec<Option<&Integer>> =
                heads.iter().map(|head| head.get(&variable)).collect();
            let has_no_value = !heads.is_empty() && column.iter().all(Option::is_none);
            if has_no_value || problem.opaque.contains(&variable) {
                continue;
            }
            if assigned.contains(&variable) {
                changing.push(variable);
            } else if heads.is_empty() || columns_seen.insert(column) {
                // Of fixed variables that are equal in every state, one is enough.
                fixed.push(variable);
            }
        }
        fixed.truncate(MOST_VARIABLES);
        changing.truncate(MOST_VARIABLES);
        let closed_forms = closed_forms::of(terms, problem);
        let mut results = Vec::new();
        for closed_form in &closed_forms {
            for &variable in &changing {
                results.push(Formula::equal(&variable.into(), closed_form));
            }
        }
        results.retain(|result| holds_at_exits(terms, the_loop, result, heads));
        Self {
            terms,
            problem,
            the_loop,
            fixed,
            changing,
            closed_forms,
            results,
        }
    }

    pub fn fixed_terms(&self) -> Vec<Polynomial> {
        self.fixed.iter().copied().map(Polynomial::from).collect()
    }

    pub fn changing_terms(&self) -> Vec<Polynomial> {
        self.changing
            .iter()
            .copied()
            .map(Polynomial::from)
            .collect()
    }

    /// The fixed variables, and then the changing ones.
    pub fn variables(&self) -> Vec<Polynomial> {
        [self.fixed_terms(), self.changing_terms()].concat()
    }

    /// Each variable that changes, and then its difference from each other variable.
    pub fn differences(&self) -> Vec<Polynomial> {
        let variables = self.variables();
        let mut differences = self.changing_terms();
        for position in self.fixed.len()..variables.len() {
            for earlier in &variables[..position] {
                differences.push(&variables[position] - earlier);
            }
        }
        differences
    }

    /// Whether the loop assigns to any variable of these terms.
    pub fn may_change<'p>(&self, terms: impl IntoIterator<Item = &'p Polynomial>) -> bool {
        let names = self.terms.names_in(terms);
        !names.is_disjoint(&assigned_in(&self.the_loop.body))
    }

    /// The loop's hints, its results, and then the conjuncts of all the problem's assertions.
    pub fn claims(&self) -> Vec<Formula> {
        let mut claims = self.the_loop.hints.clone();
        claims.extend_from_slice(&self.results);
        for command in flattened(&self.problem.body) {
            if let Command::Assume(formula) | Command::Assert(formula, _) = command {
                claims.extend_from_slice(formula.conjuncts());
            }
        }
        distinct(claims)
    }

    /// The comparisons in the loop's test, then those in its body's tests, then the rest.
    pub fn tests(&self) -> Vec<Formula> {
        let mut tests = comparisons_of(&self.the_loop.test);
        for block in [&self.the_loop.body, &self.problem.body] {
            for command in flattened(block) {
                if let Command::If(test, ..) | Command::Loop(Loop { test, .. }) = command {
                    tests.extend(comparisons_of(test));
                }
            }
        }
        distinct(tests)
    }

    /// The assignments in the loop's body, at any depth.
    pub fn assignments(&self) -> Vec<Assignment<'s>> {
        let mut assignments = Vec::new();
        for command in flattened(&self.the_loop.body) {
            if let Command::Assign(variable, value) = command {
                assignments.push(Assignment {
                    variable: *variable,
                    value,
                });
            }
        }
        assignments
    }
}

fn holds_at_exits(
    terms: &Terms<'_>,
    the_loop: &Loop,
    formula: &Formula,
    heads: &[Valuation],
) -> bool {
    let mut exits = heads
        .iter()
        .filter(|head| terms.holds(&the_loop.test, head) == Some(false));
    exits.all(|exit| terms.holds(formula, exit) != Some(false))
}

pub(super) fn comparisons_of(formula: &Formula) -> Vec<Formula> {
    let comparisons = formula.comparisons().into_iter();
    comparisons
        .map(|(comparison, _)| comparison.clone())
        .collect()
}

/// The items in their order, without repeats.
pub(super) fn distinct<T: Ord + Clone>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items.retain(|item| seen.insert(item.clone()));
    items
}
