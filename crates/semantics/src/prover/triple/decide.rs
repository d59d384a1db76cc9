//! Decides whether a Hoare triple `{ P } c { Q }` is true.
//!
//! [`settle`] tries a list of strategies, and this file says what each does for a triple. Some run
//! the program from *starts*, which are values for its inputs. A start that fails is made smaller,
//! and confirmed by the language's own rules. Others attempt a proof, which gives a *certificate*
//! with the loops' invariants, or else *leads*. Among those are the solver's *models*: values for
//! which the triple may fail, to be tried as starts. *Work* is a count of operations that stands in
//! for time.

use comm_frontend::Span;
use comm_logic::{Answer, Atom, Integer, Valuation};

use super::explain::Explainer;
use super::leaning;
use super::replay::{self, Failure};
use super::unknown::{self, Runs};
use super::verdict::Proof;
use crate::prover::attempt::{Certificate, Leads};
use crate::prover::commands::run::{End, run};
use crate::prover::commands::{Command, Obligation, Problem, flattened};
use crate::prover::invariants::{self, Attempt, Keep};
use crate::prover::log::Log;
use crate::prover::settle::{Conjecture, settle};
use crate::prover::solvers::Solvers;
use crate::prover::starts::{Distribution, Starts};
use crate::prover::strategies::Strategy;

/// How many further starts are drawn of each kind. The fewer there are, the longer each may run.
const FURTHER_MODERATE_STARTS: usize = 3000;
const LARGE_STARTS: usize = 40;

/// The steps of one of many runs, of one from a solver's model, and of one of few.
const QUICK_STEPS: u64 = 3000;
const STEPS_FROM_A_MODEL: u64 = 100_000;
const PATIENT_STEPS: u64 = 1_000_000;

/// A batch of runs gets this much work, or as much as its longest run may need.
const WORK_ON_A_BATCH: u64 = 2_000_000;
const WORK_PER_STEP: u64 = 5;

/// Runs that do not finish are mostly alike, so only the first few are looked into.
const UNFINISHED_RETRIED: usize = 3;

/// The searches for invariants, from the one with the cheapest candidates to the broadest.
const ATTEMPTS: [Attempt; 3] = [Attempt::PLAIN, Attempt::ENTERED, Attempt::CONDITIONAL];

/// Proves or refutes `problem`, which is the program with all its assertions, or with some of them.
pub(super) fn decide<'b>(
    problem: &Problem,
    explainer: Explainer<'_, 'b>,
    solvers: Solvers<'_, 'b>,
    log: &mut Log,
) -> Proof {
    let mut triple = Triple {
        problem,
        explainer,
        solvers,
        starts: Starts::for_problem(solvers.terms, problem),

        passed_count: 0,
        unfinished: Vec::new(),
        endless_tried: 0,
    };
    match settle(&mut triple, solvers, log) {
        Ok(proof) => proof,
        Err(unsettled) => {
            let runs = Runs {
                passed_count: triple.passed_count,
                unfinished: &triple.unfinished,
                varied: &triple.varied(),
            };
            unknown::explain(explainer, unsettled.open, &runs)
        }
    }
}

struct Triple<'t, 'b> {
    problem: &'t Problem,
    explainer: Explainer<'t, 'b>,
    solvers: Solvers<'t, 'b>,
    starts: Starts<'t, 'b>,
    /// How many runs have ended well.
    passed_count: usize,
    /// The starts of the runs that were cut short.
    unfinished: Vec<Valuation>,
    /// Of how many of those it has been asked whether they are endless.
    endless_tried: usize,
}

impl Conjecture for Triple<'_, '_> {
    type Verdict = Proof;

    fn problem(&self) -> Option<&Problem> {
        Some(self.problem)
    }

    fn has_use_for(&self, strategy: Strategy) -> bool {
        match strategy {
            // A student wants to see a loop's invariant, even if there is a proof without one.
            Strategy::EarlyUnrolling => !self.problem.has_loops(),
            Strategy::Invariants | Strategy::BriefUnrolling => self.problem.has_loops(),
            Strategy::EndlessRun => {
                let must_end = self.problem.loops().iter().any(|inner| inner.must_end);
                must_end && self.endless_tried < self.unfinished.len()
            }
            // `run_further_starts` already allows runs as long as the language's own rules can
            // confirm.
            Strategy::LongerRuns => false,
            _ => true,
        }
    }

    fn run_small_starts(&mut self) -> Option<Proof> {
        let starts = self.starts.usual(self.problem);
        self.refute_from(starts, QUICK_STEPS)
    }

    fn run_further_starts(&mut self) -> Option<Proof> {
        let large = self
            .starts
            .smallest_first(Distribution::Large, LARGE_STARTS);
        let unfinished = self
            .unfinished
            .iter()
            .take(UNFINISHED_RETRIED)
            .cloned()
            .collect();
        let constants: Vec<Integer> = self
            .problem
            .constants(self.solvers.terms)
            .into_iter()
            .collect();
        let moderate = self
            .starts
            .distinct(Distribution::Moderate(&constants), FURTHER_MODERATE_STARTS);
        for (starts, steps) in [
            (large, PATIENT_STEPS),
            (unfinished, PATIENT_STEPS),
            (moderate, QUICK_STEPS),
        ] {
            if let Some(refutation) = self.refute_from(starts, steps) {
                return Some(refutation);
            }
        }
        None
    }

    fn run_models(&mut self, models: &[Valuation]) -> Option<Proof> {
        // The latest model comes first, as the attempt that gave it knew the most.
        let mut starts = Vec::new();
        for model in models.iter().rev() {
            starts.extend(self.starts.completed(model));
        }
        self.refute_from(starts, STEPS_FROM_A_MODEL)
    }

    fn run_longer(&mut self) -> Option<Proof> {
        None
    }

    fn find_endless_run(&mut self, solvers: Solvers<'_, '_>) -> Option<Proof> {
        while self.endless_tried < self.unfinished.len().min(UNFINISHED_RETRIED) {
            let start = &self.unfinished[self.endless_tried];
            self.endless_tried += 1;
            if let Some(certificate) =
                invariants::never_ends(self.problem, start, Keep::Needed, solvers)
            {
                return Some(self.explainer.endless(start, &self.varied(), &certificate));
            }
        }
        None
    }

    fn prove_by_invariants(&self, solvers: Solvers<'_, '_>, log: &mut Log) -> Result<Proof, Leads> {
        let mut leads = Leads::default();

        // An invariant that is true only by a convention, such as that `2^(-1)` is 1, is a proof.
        // But a later attempt may find one that needs none.
        let mut leaning = None;
        for attempt in ATTEMPTS {
            match invariants::prove(self.problem, attempt, Keep::Needed, solvers, log) {
                Ok(certificate) if !certificate.leans_on_convention => {
                    return Ok(self.proved(&certificate));
                }
                Ok(certificate) => leaning = leaning.or(Some(certificate)),
                Err(more) => leads.add(more),
            }
        }
        match leaning {
            Some(certificate) => Ok(self.proved(&certificate)),
            None => Err(leads),
        }
    }

    fn proved_by_unrolling(&self) -> Proof {
        self.proved(&Certificate::default())
    }
}

impl Triple<'_, '_> {
    fn varied(&self) -> Vec<Atom> {
        self.starts.varied()
    }

    fn proved(&self, certificate: &Certificate) -> Proof {
        if self.passed_count == 0 {
            let precondition = self
                .solvers
                .all()
                .patient()
                .solve(&self.problem.precondition);
            if matches!(precondition, Answer::Impossible) {
                return self.explainer.vacuous();
            }
        }
        self.explainer.proved(certificate)
    }

    /// Finds a start that fails, makes it as small as it can, and has the rules confirm it.
    fn refute_from(&mut self, starts: Vec<Valuation>, steps: u64) -> Option<Proof> {
        let terms = self.solvers.terms;
        let problem = self.problem;
        let work = WORK_ON_A_BATCH.max(WORK_PER_STEP * steps);
        let failing = terms
            .budget
            .within(work, || self.first_failing(starts, steps))?;

        let fails =
            |start: &Valuation| matches!(run(terms, problem, start, steps, None), End::Failed(_));
        let smallest = terms
            .budget
            .within(work, || self.starts.shrunk(failing, fails));

        let specification = self.explainer.specification;
        let failure = replay::failure(terms, specification, &smallest, &asserted_places(problem))?;
        let mut refutation = self.explainer.failed(&smallest, &self.varied(), &failure);
        if let Some(precondition) = specification.precondition_meaning() {
            let values = specification.variables_at(&smallest);
            refutation
                .warnings
                .extend(leaning::of_counterexample(terms, precondition, &values));
        }
        if let Failure::Assertion(meaning, values) = &failure {
            refutation
                .warnings
                .extend(leaning::of_counterexample(terms, meaning, values));
        }
        Some(refutation)
    }

    fn first_failing(&mut self, starts: Vec<Valuation>, steps: u64) -> Option<Valuation> {
        let terms = self.solvers.terms;
        for start in starts {
            if terms.budget.is_spent() {
                break;
            }
            match run(terms, self.problem, &start, steps, None) {
                End::Failed(_) => return Some(start),
                End::Passed => self.passed_count += 1,
                End::Unfinished => self.unfinished.push(start),
                End::Abandoned => {}
            }
        }
        None
    }
}

fn asserted_places(problem: &Problem) -> Vec<Span> {
    let mut places = Vec::new();
    for command in flattened(&problem.body) {
        if let Command::Assert(_, Obligation::Assertion(span)) = command {
            places.push(*span);
        }
    }
    places
}
