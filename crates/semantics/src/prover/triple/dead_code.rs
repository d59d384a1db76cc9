//! Warnings for a proved triple that says nothing of some part of its program, because no run gets there
//! or gets back from there.
//!
//! | What | As in |
//! | --- | --- |
//! | a loop does not end once it is under way | `while i < n do i := i + 0 done` |
//! | no run enters a loop | `{ n > 0 } i := 0 ; while i > n do … done` |
//! | no run reaches an assertion | `if x < x then { y = 7 } …` |
//! | no run meets the premise of an implication | `{ x > 0 } … { x < 0 ⇒ y = 7 }` |
//!
//! Runs from some *starts*, the inputs' values, raise a suspicion. It is reported only if it is then proved.

use comm_frontend::{Diagnostic, Span};
use comm_logic::{Formula, Valuation};

use super::assertions::Meaning;
use super::coverage::{Coverage, STEPS, WORK_ON_RUNS};
use super::explain::{Explainer, endless_loop};
use super::specification::Specification;
use crate::prover::commands::run::{End, run};
use crate::prover::commands::{Command, Loop, Obligation, Problem};
use crate::prover::invariants::{self, Attempt, Keep};
use crate::prover::log::Log;
use crate::prover::solvers::Solvers;
use crate::prover::starts::Starts;
use crate::prover::unrolling::{self, BRIEF_UNROLLING};

/// Each suspicion takes a proof of its own, so only the first few of each kind are looked into.
const MOST_SUSPICIONS: usize = 3;

pub(super) fn warnings<'b>(
    explainer: Explainer<'_, 'b>,
    solvers: Solvers<'_, 'b>,
    starts: &[Valuation],
) -> Vec<Diagnostic> {
    let specification = explainer.specification;
    let mut assertions: Vec<Span> = specification
        .meanings
        .values()
        .map(|meaning| meaning.span)
        .collect();
    assertions.retain(|&span| Some(span) != specification.precondition);
    let coverage = Coverage::of(
        solvers.terms,
        &specification.problem,
        assertions.into_iter().collect(),
        starts,
    );
    let inspector = Inspector {
        explainer,
        specification,
        solvers,
        coverage,
    };

    let mut warnings = Vec::new();
    warnings.extend(inspector.endless_loop());
    warnings.extend(inspector.unreached_assertions());
    warnings.extend(inspector.idle_loops());
    if warnings.is_empty() {
        warnings.extend(inspector.unmet_premises(starts));
    }
    warnings
}

struct Inspector<'i, 'b> {
    explainer: Explainer<'i, 'b>,
    specification: &'i Specification<'i>,
    solvers: Solvers<'i, 'b>,
    coverage: Coverage,
}

impl Inspector<'_, '_> {
    /// A triple in `{ }` says nothing of the runs that never end.
    fn endless_loop(&self) -> Option<Diagnostic> {
        let problem = &self.specification.problem;
        let postcondition = self.specification.postcondition();
        let claims_no_end = postcondition.is_some_and(|last| *last.formula() == Formula::FALSE);
        if self.specification.is_total || claims_no_end {
            return None;
        }
        for start in self.coverage.stuck.values().take(MOST_SUSPICIONS) {
            let Some(certificate) =
                invariants::never_ends(problem, start, Keep::Needed, self.solvers)
            else {
                continue;
            };
            let varied = Starts::for_problem(self.solvers.terms, problem).varied();
            let run = self.explainer.the_run(start, &varied);
            let label = format!(
                "{run} never ends, and no run was seen to leave this loop after a second round"
            );
            return Some(
                Diagnostic::warning("the triple says nothing of the runs that stay in this loop")
                    .label(endless_loop(&certificate)?.span, label)
                    .hint(
                        "`{ }` speaks only of the runs that end; to claim that all do, write `[ ]`",
                    ),
            );
        }
        None
    }

    fn unreached_assertions(&self) -> Vec<Diagnostic> {
        let postcondition = self.specification.postcondition().map(|last| last.span);
        let mut warnings = Vec::new();
        for &span in self.coverage.unreached.iter().take(MOST_SUSPICIONS) {
            let assertion = &self.specification.meanings[&span.start];
            // An author who asserts a contradiction knows that no run comes to it, or to what follows.
            if self
                .solvers
                .quick()
                .proves(assertion.formula(), &Formula::FALSE)
            {
                break;
            }
            // The runs may merely have been too long, and if they are endless, that has been said.
            let is_explained = Some(span) == postcondition && self.coverage.has_unfinished_runs;
            if is_explained
                || assertion.is_literal()
                || !self.is_proved(&self.asserting(assertion, &Formula::FALSE))
            {
                continue;
            }
            warnings.push(
                Diagnostic::warning("no run reaches this assertion, so anything would hold here")
                    .label(span, "this was not put to the test")
                    .hint("look for a slip in the tests that lead to it, or in the precondition"),
            );
        }
        warnings
    }

    fn idle_loops(&self) -> Vec<Diagnostic> {
        let mut unentered = self.specification.problem.loops();
        unentered.retain(|inner| !self.coverage.entered.contains(&inner.number));
        // In this order a loop comes before those inside it.
        unentered.sort_by_key(|inner| inner.span.start);

        let mut warnings = Vec::new();
        let mut warned_up_to = 0;
        for idle in unentered.into_iter().take(MOST_SUSPICIONS) {
            let never_entered = self
                .specification
                .problem
                .rewritten(|command| match command {
                    Command::Loop(inner) if inner.span == idle.span => {
                        vec![Command::Assert(
                            !&inner.test,
                            Obligation::Assertion(idle.span),
                        )]
                    }
                    other => vec![assumed(other)],
                });
            if idle.span.start < warned_up_to || !self.is_proved(&never_entered) {
                continue;
            }
            warned_up_to = idle.span.end;
            warnings.push(
                Diagnostic::warning("no run enters this loop, so the triple says nothing of it")
                    .label(idle.span, "its test is false whenever it is reached")
                    .hint("look for a slip in its test, or in the precondition"),
            );
        }
        warnings
    }

    fn unmet_premises(&self, starts: &[Valuation]) -> Vec<Diagnostic> {
        let Some(postcondition) = self.specification.postcondition() else {
            return Vec::new();
        };
        let mut warnings = Vec::new();
        let premises = postcondition
            .reading
            .conjuncts
            .iter()
            .filter_map(|conjunct| conjunct.premise.as_ref());
        for premise in premises.take(MOST_SUSPICIONS) {
            let never_met = self.asserting(postcondition, &!&premise.formula);
            if !self.fails_in_a_run(&never_met, starts) && self.is_proved(&never_met) {
                warnings.push(
                    Diagnostic::warning("no run meets this premise, so anything follows from it")
                        .label(premise.span, "this is false at the end of every run")
                        .hint("look for a slip in it, or in the precondition"),
                );
            }
        }
        warnings
    }

    /// The problem in which `formula` is asserted in place of the assertion, and nothing else is.
    fn asserting(&self, assertion: &Meaning, formula: &Formula) -> Problem {
        let place = Obligation::Assertion(assertion.span);
        self.specification
            .problem
            .rewritten(|command| match command {
                Command::Assert(_, obligation) if obligation == place => {
                    vec![Command::Assert(formula.clone(), place)]
                }
                other => vec![assumed(other)],
            })
    }

    fn fails_in_a_run(&self, problem: &Problem, starts: &[Valuation]) -> bool {
        let terms = self.solvers.terms;
        let fails = |start| matches!(run(terms, problem, start, STEPS, None), End::Failed(_));
        terms
            .budget
            .within(WORK_ON_RUNS, || starts.iter().any(fails))
    }

    /// Only the quick strategies are tried, as the user is waiting for a verdict that is known.
    fn is_proved(&self, problem: &Problem) -> bool {
        if unrolling::prove(problem, BRIEF_UNROLLING, self.solvers).is_ok() {
            return true;
        }
        let log = &mut Log::discarded();
        problem.has_loops()
            && invariants::prove(problem, Attempt::ENTERED, Keep::All, self.solvers, log).is_ok()
    }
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
