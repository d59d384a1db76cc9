//! Looks for an input on which a *submission*, a student's program that passes the chosen cases,
//! differs from the *model*, the teacher's solution. Such an input is a *counterexample*.
//!
//! The cases were chosen by looking at the model alone, and a student may go wrong where the model
//! has nothing special, as with `if n = 777`. So a class is graded in two rounds. In the first, each
//! submission is searched for a counterexample. Those that are found are added to the cases, and in
//! the second round everyone is graded on all of them. Neither round depends on the order of the
//! files, nor on a clock.

use std::cell::Cell;

use comm_semantics::Means;

use super::cases::{self, Case};
use super::choice::{CANDIDATE_STEPS, Pool, rare_cases, work_of};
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

/// The prover asks now and then whether its time is up. A count of its questions stands in for a clock.
const PROVER_POLLS: u32 = 1500;

impl Model {
    /// Whether the cases were chosen, so that a [`counterexample`](Self::counterexample) may be found.
    pub fn has_chosen_cases(&self) -> bool {
        self.pool.is_some()
    }

    /// An input on which a file differs from the model, if the cases were chosen and it passes them.
    pub fn counterexample(&self, file: &str, bytes: &[u8]) -> Option<Case> {
        let pool = self.pool.as_ref()?;
        let Submission {
            program, runner, ..
        } = self.load_submission(file, bytes).ok()?;
        if runner.has_threads() || self.oracle.runner.has_threads() {
            return None;
        }
        for expected in &self.expected {
            let ran = self.run_case(&runner, expected, STEPS);
            if self.miss(&ran, expected).is_some() {
                return None;
            }
        }
        if let Some(case) = self.first_failed(&runner, &pool.candidates, pool) {
            return Some(case);
        }
        let rare = self.rare_cases_of(&runner, pool);
        if let Some(case) = self.first_failed(&runner, &rare, pool) {
            return Some(case);
        }
        let solved = self.solved_case(&program)?;
        self.first_failed(&runner, &[solved], pool)
    }

    /// Adds counterexamples to the chosen cases. Their order and their repeats do not matter.
    pub fn add_cases(&mut self, counterexamples: Vec<Case>) {
        let Some(pool) = &self.pool else { return };
        for case in counterexamples {
            let is_new = self.expected.iter().all(|known| known.case != case);
            if is_new && let Ok(mut expected) = self.oracle.run(case, STEPS) {
                expected.origin = if pool.is_small(&expected.case) {
                    Origin::Counterexample
                } else {
                    Origin::LargeCounterexample
                };
                self.expected.push(expected);
            }
        }
        self.expected
            .sort_by_cached_key(|expected| cases::size(&expected.case));
        self.gaps = self.gaps.narrowed(&self.oracle, &self.expected);
    }

    fn first_failed(&self, runner: &Runner, candidates: &[Expected], pool: &Pool) -> Option<Case> {
        let mut work = 0;
        for expected in candidates {
            let mut ran = self.run_case(runner, expected, LEAST_STEPS);
            // On a large case, to meet a limit shows only that the submission is slow.
            let counts_limits = ran.has_met_limit() && pool.is_small(&expected.case);
            if counts_limits {
                ran = self.run_case(runner, expected, STEPS);
            }
            if (counts_limits || !ran.has_met_limit()) && self.miss(&ran, expected).is_some() {
                return Some(expected.case.clone());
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

    /// The case that a brief try of the prover points to.
    fn solved_case(&self, submission: &Program) -> Option<Expected> {
        let polls = Cell::new(0);
        let is_time_up = || {
            polls.set(polls.get() + 1);
            polls.get() > PROVER_POLLS
        };
        let mut means = Means::default();
        means.is_time_up = &is_time_up;
        let case = self.attempt_proof(submission, &means).witness?;
        self.oracle.try_briefly(case, STEPS).ok()
    }
}
