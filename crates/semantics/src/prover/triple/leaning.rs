//! Warns of a verdict that *leans on a convention*: it holds only by a value that we give to what
//! mathematics leaves undefined, such as that `2^(-1)` is 1.
//!
//! `[ true ] … [ p = 2^n ]` is proved of a loop that leaves `p = 1` for a negative `n`. To notice that,
//! each assertion is replaced by a check that it is true without the conventions, and the program is
//! run. The starts from which that check fails then show which bound the precondition lacks.
//!
//! A *start* gives the inputs their values. A convention's *bound* is the condition under which it
//! is not needed, here `n ≥ 0`. An assertion is *surely* true if it is true without any convention,
//! and a bound *spares* a convention if it rules out the starts that need it.

use comm_frontend::Diagnostic;
use comm_logic::{Formula, Polynomial, Substitution, Terms, Valuation};

use super::assertions::Meaning;
use super::specification::Specification;
use crate::prover::commands::run::{End, run};
use crate::prover::commands::{Command, Obligation, Problem};
use crate::prover::formulas::Convention;
use crate::prover::solvers::Solvers;
use crate::prover::starts::Starts;
use crate::prover::unrolling;

/// The steps of one run, and the work of all of them: some tenths of a second at most.
const STEPS: u64 = 3000;
const WORK_ON_RUNS: u64 = 2_000_000;

/// Bounds between two inputs are tried only among this many.
const MOST_COMPARED_INPUTS: usize = 12;

/// A warning for each convention that the proof needs.
pub(super) fn of_proof(
    specification: &Specification<'_>,
    solvers: Solvers<'_, '_>,
) -> Vec<Diagnostic> {
    let terms = solvers.terms;
    if let Some(precondition) = specification.precondition_meaning()
        && let Some(warning) = of_precondition(precondition, solvers)
    {
        return vec![warning];
    }
    let mut conventions: Vec<&Convention> = Vec::new();
    for meaning in specification.meanings.values() {
        if Some(meaning.span) != specification.precondition {
            conventions.extend(&meaning.reading.conventions);
        }
    }
    if conventions.is_empty() {
        return Vec::new();
    }

    let problem = without_conventions(specification);
    let mut source = Starts::for_problem(terms, &problem);
    let mut starts = source.usual(&problem);
    // The solver finds the rare start, such as the one that makes `x - 3y` zero.
    for model in unrolling::short_failures(&problem, solvers) {
        starts.extend(source.completed(&model));
    }
    let mut ends = Vec::new();
    terms.budget.within(WORK_ON_RUNS, || {
        for start in starts {
            ends.push((run(terms, &problem, &start, STEPS, None), start));
        }
    });

    let mut warnings = Vec::new();
    for convention in conventions {
        let failure = End::Failed(Obligation::Assertion(convention.span));
        let failing = starts_that_end(&ends, failure);
        if failing.is_empty() {
            continue;
        }
        let bound = sparing_bound(
            terms,
            specification,
            convention,
            &failing,
            &starts_that_end(&ends, End::Passed),
        );
        let hint = match bound {
            Some(bound) => format!("add `{}` to the precondition", show_bound(terms, &bound)),
            None => advice_to_guard(terms, convention),
        };
        let title = format!("this is proved only because here {}", convention.rule);
        warnings.push(
            Diagnostic::warning(title)
                .label(convention.span, "in mathematics this need not be so")
                .hint(hint),
        );
    }
    warnings
}

/// A warning, if only a convention lets any start meet the precondition, as with `x = 2^n, n < 0`.
fn of_precondition(precondition: &Meaning, solvers: Solvers<'_, '_>) -> Option<Diagnostic> {
    let convention = precondition.reading.conventions.first()?;
    let truth = &precondition.reading.truth;
    let is_unmet = |formula| solvers.quick().proves(formula, &Formula::FALSE);
    if !is_unmet(&truth.surely) || is_unmet(&truth.holds) {
        return None;
    }
    let title = format!(
        "the precondition is met only because here {}",
        convention.rule
    );
    Some(
        Diagnostic::warning(title)
            .label(convention.span, "in mathematics this need not be so")
            .hint("look for a slip in it"),
    )
}

/// A warning, if the assertion is neither true nor false without a convention when its names have these values.
pub(super) fn of_counterexample(
    terms: &Terms<'_>,
    meaning: &Meaning,
    values: &Valuation,
) -> Option<Diagnostic> {
    let truth = &meaning.reading.truth;
    let is_settled = Formula::any([truth.surely.clone(), truth.surely_not.clone()]);
    if terms.holds(&is_settled, values) != Some(false) {
        return None;
    }
    let mut conventions = meaning.reading.conventions.iter();
    let needed =
        conventions.find(|convention| terms.holds(&convention.bound, values) == Some(false))?;
    let title = format!("the counterexample rests on this: here {}", needed.rule);
    let label = "in mathematics this need not be so";
    Some(
        Diagnostic::warning(title)
            .label(needed.span, label)
            .hint(advice_to_guard(terms, needed)),
    )
}

/// The problem in which a run fails, at the place of a convention, if an assertion needs that to be true.
fn without_conventions(specification: &Specification<'_>) -> Problem {
    specification.problem.rewritten(|command| match command {
        // Nobody means a start for which the precondition itself has no meaning.
        // It is the only assumption that a specification has.
        Command::Assume(formula) => match specification.precondition_meaning() {
            Some(precondition) => vec![Command::Assume(precondition.reading.truth.surely.clone())],
            None => vec![Command::Assume(formula)],
        },
        Command::Assert(_, Obligation::Assertion(span)) => {
            let reading = &specification.meanings[&span.start].reading;
            let mut checks = Vec::new();
            for convention in &reading.conventions {
                let is_spared =
                    Formula::any([convention.bound.clone(), reading.truth.surely.clone()]);
                checks.push(Command::Assert(
                    is_spared,
                    Obligation::Assertion(convention.span),
                ));
            }
            checks
        }
        Command::Assert(..) => Vec::new(),
        other => vec![other],
    })
}

fn starts_that_end(ends: &[(End, Valuation)], wanted: End) -> Vec<&Valuation> {
    let matching = ends.iter().filter(|(end, _)| *end == wanted);
    matching.map(|(_, start)| start).collect()
}

/// A bound on the variables that rules out all the failing starts, and not all the passing ones.
fn sparing_bound(
    terms: &Terms<'_>,
    specification: &Specification<'_>,
    convention: &Convention,
    failing: &[&Valuation],
    passing: &[&Valuation],
) -> Option<Formula> {
    let mut first_values = Substitution::new();
    let mut variables = Vec::new();
    for input in specification
        .globals
        .iter()
        .chain(&specification.free_ghosts)
    {
        first_values.insert(input.variable, input.first_value.into());
        variables.push(Polynomial::from(input.variable));
    }
    for candidate in candidate_bounds(convention, &variables) {
        let at_start = terms.substitute_in(&candidate, &first_values);
        let rules_out_all = failing
            .iter()
            .all(|start| terms.holds(&at_start, start) == Some(false));
        if rules_out_all
            && passing
                .iter()
                .any(|start| terms.holds(&at_start, start) == Some(true))
        {
            return Some(candidate);
        }
    }
    None
}

/// The bounds that might be added to the precondition. The convention's own comes first, as it
/// serves unless the program changes its variables. Then come bounds on one variable, and between
/// two.
fn candidate_bounds(convention: &Convention, variables: &[Polynomial]) -> Vec<Formula> {
    let mut candidates = vec![convention.bound.clone()];
    for variable in variables {
        candidates.push(!&Formula::zero(variable));
        candidates.push(Formula::at_least_zero(variable));
        candidates.push(Formula::at_least_zero(&variable.plus(-1)));
    }
    let few = &variables[..variables.len().min(MOST_COMPARED_INPUTS)];
    for smaller in few {
        for greater in few {
            candidates.push(Formula::at_most(smaller, greater));
        }
    }
    candidates
}

fn advice_to_guard(terms: &Terms<'_>, convention: &Convention) -> String {
    if convention.bound == Formula::FALSE {
        return "look for a slip in it".into();
    }
    format!(
        "let the precondition see to it that `{}` here",
        show_bound(terms, &convention.bound)
    )
}

/// A bound on one variable reads best with that first: `n ≥ 0`, and not `0 ≤ n`.
fn show_bound(terms: &Terms<'_>, bound: &Formula) -> String {
    if let Formula::AtLeastZero(margin) = bound
        && let Some(variable) = margin.without_constant().as_atom()
    {
        return format!(
            "{} ≥ {}",
            terms.show(&variable.into()),
            -margin.constant_term()
        );
    }
    terms.show_formula(bound)
}
