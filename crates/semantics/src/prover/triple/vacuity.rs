//! Warnings for a triple that is proved, but says less than it seems to. It is then *vacuously* true.
//!
//! | The yes is empty if | As in |
//! | --- | --- |
//! | no start meets the precondition | `{ n > 0, n < 0 } …` |
//! | the postcondition is true of any state | `… { s = s }` |
//! | a loop never ends once it is entered | `while i < n do i := i + 0 done` |
//! | no run enters a loop | `{ n > 0 } i := 0 ; while i > n do … done` |
//! | no run reaches an assertion | `if x < x then { y = 7 } …` |
//!
//! An assertion that is a plain `true` or `false` is meant as it stands, and gets no warning.
//!
//! A *start* is the inputs' values for one run. Runs from some starts show which loops and
//! assertions seem never to be reached, or left. Each such suspicion is then proved before it is
//! reported.

use std::collections::{BTreeMap, BTreeSet};

use comm_frontend::{Diagnostic, Span};
use comm_logic::{Answer, Formula, Valuation};

use super::assertions::Meaning;
use super::explain::{Explainer, endless_loop};
use crate::prover::commands::run::{End, Observer, run};
use crate::prover::commands::{Command, Loop, Obligation, Problem};
use crate::prover::invariants::{self, Attempt, Keep};
use crate::prover::log::Log;
use crate::prover::solvers::Solvers;
use crate::prover::starts::Starts;
use crate::prover::unrolling::{self, BRIEF_UNROLLING};

/// The steps of one run, and the work of all of them: some tenths of a second at most.
const STEPS: u64 = 3000;
const WORK_ON_RUNS: u64 = 2_000_000;

/// Showing that an assertion is never reached takes a proof of its own, so only the first few are tried.
const MOST_UNREACHED: usize = 3;

pub(super) fn warnings(explainer: Explainer<'_, '_>, solvers: Solvers<'_, '_>) -> Vec<Diagnostic> {
    let specification = explainer.specification;
    let problem = &specification.problem;
    let starts = match some_starts(problem, solvers) {
        Ok(starts) => starts,
        Err(lack) => {
            return Vec::from_iter(
                specification
                    .precondition_meaning()
                    .and_then(|meaning| lack.warning(meaning)),
            );
        }
    };

    let mut warnings = Vec::new();
    if let Some(postcondition) = specification.postcondition() {
        warnings.extend(tautologies(postcondition, solvers));
    }
    let coverage = solvers
        .terms
        .budget
        .within(WORK_ON_RUNS, || Coverage::of(explainer, &starts));
    if coverage.has_unfinished_runs {
        warnings.extend(endless(&coverage, explainer, solvers));
        return warnings;
    }
    for span in coverage.unreached.iter().take(MOST_UNREACHED) {
        warnings.extend(unreachable(
            &specification.meanings[&span.start],
            problem,
            solvers,
        ));
    }
    let mut unentered = problem.loops();
    unentered.retain(|inner| !coverage.loops.contains_key(&inner.number));
    // The outermost comes last, and stands for those inside it.
    if let Some(outermost) = unentered.last() {
        warnings.extend(idle(outermost.span, problem, solvers));
    }
    warnings
}

/// Why there is no start: it is proved that none meets the precondition, or merely none was found.
enum Lack {
    Proved,
    NoneFound,
}

impl Lack {
    fn warning(&self, precondition: &Meaning) -> Option<Diagnostic> {
        if precondition.is_literal() {
            return None;
        }
        let (title, label) = match self {
            Self::Proved => (
                "no start meets the precondition, so anything follows from it",
                "this is false for all values",
            ),
            Self::NoneFound => (
                "no start was found that meets the precondition",
                "if there is none, anything follows from this",
            ),
        };
        let hint = "look for a slip in it; if no start is meant, write `false`";
        Some(
            Diagnostic::warning(title)
                .label(precondition.span, label)
                .hint(hint),
        )
    }
}

fn some_starts(problem: &Problem, solvers: Solvers<'_, '_>) -> Result<Vec<Valuation>, Lack> {
    let mut source = Starts::for_problem(solvers.terms, problem);
    let starts = source.usual(problem);
    if !starts.is_empty() {
        return Ok(starts);
    }
    match solvers.all().patient().solve(&problem.precondition) {
        Answer::Possible(model) => Ok(Vec::from_iter(source.completed(&model))),
        Answer::Impossible => Err(Lack::Proved),
        Answer::Unknown(_) => Err(Lack::NoneFound),
    }
}

fn tautologies(postcondition: &Meaning, solvers: Solvers<'_, '_>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for conjunct in &postcondition.reading.conjuncts {
        if !conjunct.is_literal && solvers.quick().proves(&Formula::TRUE, &conjunct.formula) {
            warnings.push(
                Diagnostic::warning("this says nothing of the program")
                    .label(conjunct.span, "it is true for all values")
                    .hint("look for a slip in it; for a first value, write `{ x = X }` as the precondition, and use `X`"),
            );
        }
    }
    warnings
}

/// What the runs have and have not done.
#[derive(Default)]
struct Coverage {
    /// The assertions that no run has come to.
    unreached: BTreeSet<Span>,
    /// By its number, each loop that a run has entered.
    loops: BTreeMap<usize, LoopCoverage>,
    /// The number of the start that is being run.
    current_start: usize,
    has_unfinished_runs: bool,
    starts: Vec<Valuation>,
}

struct LoopCoverage {
    /// The numbers of the first and the latest start from which it was entered.
    first_start: usize,
    latest_start: usize,
    was_left: bool,
}

impl Coverage {
    fn of(explainer: Explainer<'_, '_>, starts: &[Valuation]) -> Self {
        let specification = explainer.specification;
        let terms = explainer.quoter.terms;
        let loop_count = specification.problem.loops().len();
        let mut coverage = Self::default();
        for meaning in specification.meanings.values() {
            if !meaning.is_literal() && Some(meaning.span) != specification.precondition {
                coverage.unreached.insert(meaning.span);
            }
        }
        for (number, start) in starts.iter().enumerate() {
            coverage.current_start = number;
            coverage.starts.push(start.clone());
            let end = run(
                terms,
                &specification.problem,
                start,
                STEPS,
                Some(&mut coverage),
            );
            coverage.has_unfinished_runs |= end == End::Unfinished;
            let left_count = coverage.loops.values().filter(|seen| seen.was_left).count();
            if terms.budget.is_spent()
                || (coverage.unreached.is_empty() && left_count == loop_count)
            {
                break;
            }
        }
        coverage
    }
}

impl Observer for Coverage {
    fn at_head(&mut self, loop_number: usize, round: Option<usize>, _: &Valuation) -> bool {
        let start = self.current_start;
        if round.is_some() {
            let first_entry = LoopCoverage {
                first_start: start,
                latest_start: start,
                was_left: false,
            };
            self.loops
                .entry(loop_number)
                .or_insert(first_entry)
                .latest_start = start;
        } else if let Some(seen) = self.loops.get_mut(&loop_number) {
            seen.was_left |= seen.latest_start == start;
        }
        false
    }

    fn at_assertion(&mut self, place: Span) {
        self.unreached.remove(&place);
    }
}

/// Warns of a loop that no run was seen to leave after entering it, if one such run provably never
/// ends. A triple in `{ }` says nothing of runs that never end.
fn endless(
    coverage: &Coverage,
    explainer: Explainer<'_, '_>,
    solvers: Solvers<'_, '_>,
) -> Option<Diagnostic> {
    let specification = explainer.specification;
    let claims_no_end = specification
        .postcondition()
        .is_some_and(|last| *last.formula() == Formula::FALSE);
    if specification.is_total || claims_no_end {
        return None;
    }
    let never_left = coverage.loops.values().find(|seen| !seen.was_left)?;
    let start = &coverage.starts[never_left.first_start];
    let certificate = invariants::never_ends(&specification.problem, start, Keep::Needed, solvers)?;
    let varied = Starts::for_problem(solvers.terms, &specification.problem).varied();
    let label = format!(
        "{} never ends, and no run that enters the loop was seen to leave it",
        explainer.the_run(start, &varied)
    );
    Some(
        Diagnostic::warning("the triple says nothing of the runs that stay in this loop")
            .label(endless_loop(&certificate)?.span, label)
            .hint("`{ }` speaks only of the runs that end; to claim that all do, write `[ ]`"),
    )
}

fn unreachable(
    assertion: &Meaning,
    problem: &Problem,
    solvers: Solvers<'_, '_>,
) -> Option<Diagnostic> {
    // An author who asserts a contradiction knows that the place is never reached.
    if solvers.quick().proves(assertion.formula(), &Formula::FALSE) {
        return None;
    }
    let place = Obligation::Assertion(assertion.span);
    let is_unreachable = is_never_reached(problem, solvers, |command| match command {
        Command::Assert(_, obligation) if obligation == place => {
            Command::Assert(Formula::FALSE, place)
        }
        other => assumed(other),
    });
    if !is_unreachable {
        return None;
    }
    Some(
        Diagnostic::warning("no run reaches this assertion, so anything would hold here")
            .label(assertion.span, "this was not put to the test")
            .hint("look for a slip in the tests that lead to it, or in the precondition"),
    )
}

fn idle(span: Span, problem: &Problem, solvers: Solvers<'_, '_>) -> Option<Diagnostic> {
    let is_idle = is_never_reached(problem, solvers, |command| match command {
        Command::Loop(inner) if inner.span == span => {
            Command::Assert(!&inner.test, Obligation::Assertion(span))
        }
        other => assumed(other),
    });
    if !is_idle {
        return None;
    }
    Some(
        Diagnostic::warning("no run enters this loop, so the triple says nothing of it")
            .label(span, "its test is false whenever it is reached")
            .hint("look for a slip in its test, or in the precondition"),
    )
}

/// Proves the problem that `mark` makes, in which the one assertion says that a run cannot go some way.
fn is_never_reached(
    problem: &Problem,
    solvers: Solvers<'_, '_>,
    mark: impl Fn(Command) -> Command,
) -> bool {
    let marked = problem.rewritten(|command| vec![mark(command)]);
    if unrolling::prove(&marked, BRIEF_UNROLLING, solvers).is_ok() {
        return true;
    }
    let log = &mut Log::discarded();
    marked.has_loops()
        && invariants::prove(&marked, Attempt::ENTERED, Keep::All, solvers, log).is_ok()
}

/// The triple has been proved, so its assertions may be taken as true, and its loops need not be shown to end.
fn assumed(command: Command) -> Command {
    match command {
        Command::Assert(proved, _) => Command::Assume(proved),
        Command::Loop(inner) => Command::Loop(Loop {
            must_end: false,
            ..inner
        }),
        other => other,
    }
}
