//! Asks the solver for inputs that take each branch of a program, for a grader's test cases.
//!
//! To reach the branch of `if a + b = 1000 and a - b = 2`, it puts before the `if` the assertion
//! that the test is false. A start that refutes the assertion, `a = 501, b = 499`, takes the branch.
//! Loops are followed for a few rounds only.

use std::collections::BTreeSet;

use comm_frontend::ast::with_stack;
use comm_logic::{Formula, Terms, Valuation};

use super::globals::Globals;
use super::procedures::recursive;
use super::side::{Faults, Plan};
use super::verdict::Observation;
use crate::prover::commands::{Command, Obligation, Problem};
use crate::prover::means::Means;
use crate::prover::solvers::Solvers;
use crate::prover::unrolling::short_failures;
use crate::rules::subject::Tree;
use crate::{Integer, Subject};

/// The solver's work on one branch, which takes some milliseconds, and on all of them.
const WORK_ON_A_BRANCH: u64 = 100_000;
const WORK_IN_ALL: u64 = 3_000_000;

/// Values for scalar globals, by name.
pub type NamedValues = Vec<(String, Integer)>;

/// Starts that may take the program's branches, among those that the observation allows. They are
/// only leads, to be tried by a run. There are none for a program with recursion or threads.
pub fn branch_starts(subject: &Subject, observation: &Observation) -> Vec<NamedValues> {
    let means = Means::default();
    let terms = means.terms();
    let Ok(mut globals) = Globals::of([subject, subject], &terms) else {
        return Vec::new();
    };
    if globals.apply(observation, &terms).is_err() {
        return Vec::new();
    }
    with_stack(subject.depth(), || {
        let Some(problem) = lowered(subject, &globals, &terms) else {
            return Vec::new();
        };
        let solvers = Solvers::first(&terms, means);
        let models = terms
            .budget
            .within(WORK_IN_ALL, || models(&problem, solvers));
        models.iter().map(|model| named(model, &globals)).collect()
    })
}

/// The program as commands, of which only the runs without a fault count.
fn lowered(subject: &Subject, globals: &Globals<'_>, terms: &Terms<'_>) -> Option<Problem> {
    let Tree::Imperative(program) = &subject.tree else {
        return None;
    };
    if program.has_threads() || !recursive(program).is_empty() {
        return None;
    }
    let plan = Plan {
        terms,
        globals,
        shared: BTreeSet::new(),
        faults: Faults::Forbidden,
    };
    let side = plan.side(0, program, &[], 0)?;
    let inputs = globals.all.iter().map(|global| global.input).collect();
    let body = [side.start, side.body].concat();
    let mut problem = Problem::new(inputs, globals.assumption.clone(), body);
    problem.opaque.extend(side.arrays);
    Some(problem.rewritten(|command| match command {
        Command::Assert(condition, _) => vec![Command::Assume(condition)],
        other => vec![other],
    }))
}

fn models(problem: &Problem, solvers: Solvers<'_, '_>) -> BTreeSet<Valuation> {
    let budget = &solvers.terms.budget;
    let mut models = BTreeSet::new();
    for branch in 0.. {
        let Some(asserted) = with_branch_ruled_out(problem, branch) else {
            break;
        };
        models.extend(budget.within(WORK_ON_A_BRANCH, || short_failures(&asserted, solvers)));
        if budget.is_spent() {
            break;
        }
    }
    models
}

/// The problem with an assertion that branch number `wanted` is not taken, if it has so many.
fn with_branch_ruled_out(problem: &Problem, wanted: usize) -> Option<Problem> {
    let mut branches = 0;
    let asserted = problem.rewritten(|command| {
        let test: &Formula = match &command {
            Command::If(test, ..) => test,
            Command::Loop(inner) => &inner.test,
            _ => return vec![command],
        };
        let mut block = Vec::new();
        for claim in [!test, test.clone()] {
            if branches == wanted {
                block.push(Command::Assert(claim, Obligation::Divergence));
            }
            branches += 1;
        }
        block.push(command);
        block
    });
    if wanted < branches {
        Some(asserted)
    } else {
        None
    }
}

fn named(model: &Valuation, globals: &Globals<'_>) -> NamedValues {
    let mut values = Vec::new();
    for global in globals.all.iter().filter(|global| global.length.is_none()) {
        if let Some(value) = model.get(&global.input) {
            values.push((global.name.to_owned(), value.clone()));
        }
    }
    values
}
