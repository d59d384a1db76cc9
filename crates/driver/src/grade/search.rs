//! Looks for an input on which a *submission*, a student's program that passes the chosen cases,
//! differs from the *model*, the teacher's solution. Such an input is a *counterexample*.
//!
//! The cases were chosen by looking at the model alone, and a student may go wrong where the model
//! has nothing special, as with `if n = 777`. So a class is graded in two rounds. In the first, each
//! submission is searched for a counterexample. Those that are found are added to the cases, and in
//! the second round everyone is graded on all of them. Neither round depends on the order of the
//! files, nor on a clock.
//!
//! A case on which the submission meets a limit is *unfinished*. A small one is a counterexample.
//! The large ones are set aside, and `overrun.rs` says in the end whether it is slow or endless.

use std::cell::Cell;

use comm_semantics::Means;

use super::cases::{self, Case};
use super::choice::{CANDIDATE_STEPS, Pool, rare_cases, work_of};
use super::diagnosis::{Diagnosis, Overrun};
use super::judge::{LEAST_STEPS, STEPS};
use super::model::Model;
use super::oracle::{Expected, Origin};
use super::runner::Runner;
use super::submission::Submission;
use crate::Program;

/// The steps that a submission gets for the pool of candidates, and for seeking its own rare cases.
/// They take some hundredths of a second.
const POOL_STEPS: u64 = 20_000_000;
const CLIMBING_STEPS: u64 = 500_000;

/// The steps for running unfinished cases in full.
const UNFINISHED_STEPS: u64 = 5_000_000;

/// The prover asks now and then whether its time is up. A count of its questions stands in for a clock.
const PROVER_POLLS: u32 = 1200;

/// Fewer for a submission with unfinished cases: the prover runs it too, so each question takes longer to come.
const PROVER_POLLS_IF_SLOW: u32 = 600;

/// What a search has found.
enum Finding {
    Counterexample(Case),
    LongRun(Diagnosis),
}

impl Model {
    /// Whether the cases were chosen, so that a [`counterexample`](Self::counterexample) may be found.
    pub fn has_chosen_cases(&self) -> bool {
        self.pool.is_some()
    }

    /// An input on which a file differs from the model, if the cases were chosen and it passes them.
    /// If it is only too slow for some input, [`grade`](Self::grade) will warn of that.
    pub fn counterexample(&self, file: &str, bytes: &[u8]) -> Option<Case> {
        let pool = self.pool.as_ref()?;
        let Submission {
            program, runner, ..
        } = self.load_submission(file, bytes).ok()?;
        if runner.has_threads() || self.oracle.runner.has_threads() {
            return None;
        }
        match self.search(&program, &runner, pool)? {
            Finding::Counterexample(case) => Some(case),
            Finding::LongRun(diagnosis) => {
                self.diagnoses.insert(file, bytes, diagnosis.clone());
                match diagnosis {
                    Diagnosis::Endless(case) => Some(case),
                    Diagnosis::Slow(_) => None,
                }
            }
        }
    }

    /// Adds counterexamples to the chosen cases. Their order and their repeats do not matter.
    pub fn add_cases(&mut self, counterexamples: Vec<Case>) {
        if !self.has_chosen_cases() {
            return;
        }
        for case in counterexamples {
            let is_new = self.expected.iter().all(|known| known.case != case);
            if is_new && let Ok(mut expected) = self.oracle.run(case, STEPS) {
                expected.origin = Origin::Counterexample;
                self.expected.push(expected);
            }
        }
        self.expected
            .sort_by_cached_key(|expected| cases::size(&expected.case));
        self.gaps = self.gaps.narrowed(&self.oracle, &self.expected);
    }

    fn search(&self, program: &Program, runner: &Runner, pool: &Pool) -> Option<Finding> {
        let mut unfinished = Vec::new();
        for expected in &self.expected {
            let ran = self.run_case(runner, expected, STEPS);
            if ran.has_met_limit() && self.is_large(&expected.case) {
                unfinished.push(expected.clone());
            } else if self.miss(&ran, expected).is_some() {
                return None;
            }
        }
        if let Some(case) = self.first_failed(runner, &pool.candidates, &mut unfinished) {
            return Some(Finding::Counterexample(case));
        }
        let rare = self.rare_cases_of(runner, pool);
        if let Some(case) = self.first_failed(runner, &rare, &mut unfinished) {
            return Some(Finding::Counterexample(case));
        }
        let polls = if unfinished.is_empty() {
            PROVER_POLLS
        } else {
            PROVER_POLLS_IF_SLOW
        };
        let attempt = briefly(polls, |means| self.attempt_proof(program, means));
        if let Some(witness) = attempt.witness
            && let Ok(solved) = self.oracle.try_briefly(witness, STEPS)
        {
            if attempt.never_ends {
                // A jump in its steps may show a smaller case than the prover's.
                unfinished.push(solved.clone());
                return match self.finish(program, runner, unfinished, pool) {
                    None | Some(Finding::LongRun(Diagnosis::Slow(_))) => {
                        Some(Finding::LongRun(Diagnosis::Endless(solved.case)))
                    }
                    finding => finding,
                };
            }
            if let Some(case) = self.first_failed(runner, &[solved], &mut unfinished) {
                return Some(Finding::Counterexample(case));
            }
        }
        self.finish(program, runner, unfinished, pool)
    }

    /// Runs the unfinished cases in full: the smallest while the steps last, and then the largest.
    fn finish(
        &self,
        program: &Program,
        runner: &Runner,
        mut unfinished: Vec<Expected>,
        pool: &Pool,
    ) -> Option<Finding> {
        unfinished.sort_by_cached_key(|expected| cases::size(&expected.case));
        let mut work = 0;
        for (index, expected) in unfinished.iter().enumerate() {
            if work > UNFINISHED_STEPS && index + 1 < unfinished.len() {
                continue;
            }
            let ran = self.run_case(runner, expected, STEPS);
            if ran.has_met_limit() {
                let mut diagnosis = self.diagnose(runner, Overrun::new(&expected.case, &ran), pool);
                if let Diagnosis::Slow(overrun) = &diagnosis
                    && briefly(PROVER_POLLS_IF_SLOW, |means| {
                        self.proves_endless(program, &overrun.case, means)
                    })
                {
                    diagnosis = Diagnosis::Endless(overrun.case.clone());
                }
                return Some(Finding::LongRun(diagnosis));
            }
            if self.miss(&ran, expected).is_some() {
                return Some(Finding::Counterexample(expected.case.clone()));
            }
            work += work_of(&ran, runner);
        }
        None
    }

    /// The large candidates on which it meets a limit are added to `unfinished`.
    fn first_failed(
        &self,
        runner: &Runner,
        candidates: &[Expected],
        unfinished: &mut Vec<Expected>,
    ) -> Option<Case> {
        let mut work = 0;
        for expected in candidates {
            let mut ran = self.run_case(runner, expected, LEAST_STEPS);
            if ran.has_met_limit() && self.is_large(&expected.case) {
                unfinished.push(expected.clone());
            } else {
                if ran.has_met_limit() {
                    ran = self.run_case(runner, expected, STEPS);
                }
                if self.miss(&ran, expected).is_some() {
                    return Some(expected.case.clone());
                }
            }
            work += work_of(&ran, runner);
            if work > POOL_STEPS {
                break;
            }
        }
        None
    }

    /// Cases that take the submission's own branches, and meet its own boundaries.
    fn rare_cases_of(&self, runner: &Runner, pool: &Pool) -> Vec<Expected> {
        let Runner::Machine(submission) = runner else {
            return Vec::new();
        };
        let known = self.expected.iter().map(|expected| &expected.case);
        let limits = self.oracle.limits(CANDIDATE_STEPS);
        let mut rare = rare_cases(submission, known, &pool.space, limits, CLIMBING_STEPS);
        rare.sort_by_cached_key(cases::size);
        let runs = rare
            .into_iter()
            .map(|case| self.oracle.try_briefly(case, pool.steps));
        runs.flatten().collect()
    }
}

/// Gives the prover a brief try.
fn briefly<T>(most_polls: u32, prove: impl FnOnce(&Means<'_>) -> T) -> T {
    let polls = Cell::new(0);
    let is_time_up = || {
        polls.set(polls.get() + 1);
        polls.get() > most_polls
    };
    let mut means = Means::default();
    means.is_time_up = &is_time_up;
    prove(&means)
}
