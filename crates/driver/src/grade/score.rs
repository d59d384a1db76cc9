//! Runs a *submission*, a student's program, on all the *cases*, the test inputs, and counts those
//! that it passes. A *miss* is a case that it fails.
//!
//! A *long* run is one that meets a limit, and an endless submission would have one on each case.
//! So after a few, the runs are *cut*: they get fewer steps. The cases that were cut are then run
//! again in full, smallest first, until one more run is long. The order in which the cases were
//! given plays no part in that, and so none in the score.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::cases::{self, Case};
use super::diagnosis::{Diagnosis, Overrun};
use super::judge::{LEAST_STEPS, STEPS, steps_to_count_up};
use super::model::Model;
use super::oracle::Origin;
use super::row::{Miss, MissCause, Row};
use super::runner::Runner;

/// A submission with this many long runs is probably endless.
const MOST_LONG_RUNS: usize = 2;

/// The misses of one submission, by the indices of their cases.
#[derive(Default)]
struct Tally {
    misses: BTreeMap<usize, Miss>,
    /// The misses that may be due only to a cut, largest first.
    cut: Vec<usize>,
    /// The misses that are long runs on large chosen cases.
    overruns: BTreeMap<usize, Overrun>,
    /// The other long runs.
    long_runs: usize,
}

impl Model {
    /// Counts the cases that pass, and keeps the first miss. Returns the origin of each missed case.
    /// `searched` is what the search for a counterexample has made of the submission's long runs.
    pub(super) fn run_cases(
        &self,
        runner: &Runner,
        searched: Option<Diagnosis>,
        row: &mut Row,
    ) -> Vec<Origin> {
        let mut tally = self.tally(runner);
        let diagnosis = match searched {
            Some(Diagnosis::Endless(_)) => searched,
            _ => self.diagnose_overruns(runner, &tally).or(searched),
        };
        if let Some(Diagnosis::Slow(overrun)) = diagnosis {
            row.warnings.push(overrun.warning());
            for index in tally.overruns.keys() {
                tally.misses.remove(index);
            }
        }
        let indices = tally.misses.keys();
        let missed = indices.map(|&index| self.expected[index].origin).collect();
        row.passed = self.expected.len() - tally.misses.len();
        row.warnings
            .extend(self.advice_on_leftovers(tally.misses.values()));
        // The row must name a case that also fails when it is run alone.
        for index in &tally.cut {
            tally.misses.remove(index);
        }
        row.failure = tally.misses.into_values().next();
        missed
    }

    /// The largest cases go first, as a right answer needs its steps there.
    fn tally(&self, runner: &Runner) -> Tally {
        let mut order: Vec<usize> = (0..self.expected.len()).collect();
        order.sort_by_cached_key(|&index| Reverse(cases::size(&self.expected[index].case)));

        let mut tally = Tally::default();
        for index in order {
            let steps = if tally.long_runs < MOST_LONG_RUNS || self.oracle.max_steps.is_some() {
                STEPS
            } else {
                reduced_steps(&self.expected[index].case)
            };
            self.tally_case(runner, index, steps, &mut tally);
        }
        let long_runs = tally.long_runs;
        while tally.long_runs == long_runs
            && let Some(index) = tally.cut.pop()
        {
            tally.misses.remove(&index);
            self.tally_case(runner, index, STEPS, &mut tally);
        }
        tally
    }

    fn tally_case(&self, runner: &Runner, index: usize, steps: u64, tally: &mut Tally) {
        let expected = &self.expected[index];
        let ran = self.run_case(runner, expected, steps);
        let Some(miss) = self.judge(runner, &ran, expected, steps) else {
            return;
        };
        let is_long = matches!(miss.cause, MissCause::TooManySteps | MissCause::Limit);
        if is_long && steps < STEPS {
            tally.cut.push(index);
        } else if ran.has_met_limit() && self.is_large(&expected.case) {
            let overrun = Overrun::new(&expected.case, &ran);
            tally.overruns.insert(index, overrun);
        } else if is_long {
            tally.long_runs += 1;
        }
        tally.misses.insert(index, miss);
    }

    /// A submission that has a long run even on a small case needs no diagnosis, and gets no excuse.
    fn diagnose_overruns(&self, runner: &Runner, tally: &Tally) -> Option<Diagnosis> {
        if tally.long_runs > 0 {
            return None;
        }
        // Chosen cases are in order of size.
        let smallest = tally.overruns.values().next()?;
        Some(self.diagnose(runner, smallest.clone(), self.pool.as_ref()?))
    }

    fn advice_on_leftovers<'m>(&self, misses: impl Iterator<Item = &'m Miss>) -> Option<String> {
        let leftovers = self.leftovers.as_ref()?;
        let mut differing = BTreeSet::new();
        for miss in misses {
            if miss.cause != MissCause::WrongAnswer {
                return None;
            }
            differing.extend(&miss.differing_lines);
        }
        leftovers.advice(&differing)
    }
}

/// The least steps on a case for a submission that is probably endless.
fn reduced_steps(case: &Case) -> u64 {
    let steps = LEAST_STEPS.saturating_add(steps_to_count_up(case));
    steps.min(STEPS)
}
