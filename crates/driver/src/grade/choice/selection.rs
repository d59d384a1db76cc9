//! Picks a few test cases from the *pool* of candidates, which is sorted smallest first.
//!
//! The cases should meet every *goal* of the model's code, such as taking a branch, and *kill* every
//! *mutant*: tell the model from each copy of it with one slip. Whatever the cases so far fail to
//! do, the smallest candidate that does it is added for.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::climb::{Approach, Frontier};
use super::coverage::Coverage;
use super::gaps::Gaps;
use super::mutants::Mutator;
use super::pool::{Pool, work_of};
use crate::grade::oracle::{Expected, Oracle};
use crate::grade::runner::{Ran, Runner};
use crate::{Compiled, RunOptions, Status};

/// With fewer cases, a score would say little of how wrong an answer is.
const FEWEST_CASES: usize = 10;

/// The steps for seeking rare goals, and for running mutants. Each takes about a second at worst.
const CLIMBING_STEPS: u64 = 5_000_000;
const MUTANT_STEPS: u64 = 100_000_000;

/// One mutant gets at most one part in this many of the steps that are left.
const MUTANT_SHARES: u64 = 32;

/// The cases that come closest to a goal are varied, and then those that come closer still.
const ROUNDS_OF_VARIATION: usize = 2;

/// Of a long model's mutants, an even sample of this size is tried.
const MOST_MUTANTS: usize = 2000;

/// A mutant may take this many times the model's steps, and this many more.
const MUTANT_STEPS_FACTOR: u64 = 10;
const MUTANT_SPARE_STEPS: u64 = 5000;

/// A mutant that is too slow for so many large candidates is not run on still larger ones.
const MOST_CUT_RUNS: usize = 10;

/// The cases, smallest first, and what they leave untested. `observed` names the variables whose
/// last values count. The pool gains the rare cases that are found on the way.
pub(in crate::grade) fn select(
    oracle: &Oracle,
    pool: &mut Pool,
    observed: &[String],
) -> (Vec<Expected>, Gaps) {
    let mut kept = BTreeSet::from([0]);
    let mut gaps = Gaps::default();
    if let Runner::Machine(model) = &oracle.runner
        && !model.module.has_threads()
    {
        kept.extend(cover(model, oracle, pool));
        let mut hunt = Hunt {
            pool,
            observed,
            kept: &mut kept,
            steps_left: MUTANT_STEPS,
        };
        gaps = hunt.kill_mutants(model);
    }
    fill_up(&mut kept, pool);
    let cases: Vec<Expected> = kept
        .iter()
        .map(|&index| pool.candidates[index].clone())
        .collect();
    let gaps = gaps.narrowed(oracle, &cases);
    (cases, gaps)
}

/// The indices of candidates that between them meet every goal that any does.
fn cover(model: &Compiled, oracle: &Oracle, pool: &mut Pool) -> Vec<usize> {
    let coverage = Coverage::new(model, oracle.limits(pool.steps));
    if coverage.goals.is_empty() {
        return Vec::new();
    }
    let mut frontier = Frontier::new(&coverage);
    for candidate in &pool.candidates {
        frontier.visit(&candidate.case);
    }
    let rare = frontier.advance(&pool.space, CLIMBING_STEPS);
    pool.extend(oracle, rare);
    for _ in 0..ROUNDS_OF_VARIATION {
        for case in pool.extend_around(oracle, &frontier.cases()) {
            frontier.visit(&case);
        }
    }

    let mut firsts = Vec::new();
    for (goal, approach) in frontier.closest.iter().enumerate() {
        if let Some(Approach { case, distance: 0 }) = approach
            && let Some(index) = pool.candidates.iter().position(|known| known.case == *case)
        {
            firsts.push(FirstToMeet { goal, index });
        }
    }
    // The case for a hard goal meets many easy ones on its way, so the hard ones go first.
    firsts.sort_by_key(|first| Reverse(first.index));
    let mut is_met = vec![false; coverage.goals.len()];
    let mut kept = Vec::new();
    for FirstToMeet { goal, index } in firsts {
        if !is_met[goal] {
            coverage
                .trace(&pool.candidates[index].case)
                .mark(&mut is_met);
            kept.push(index);
        }
    }
    kept
}

/// A goal, and the smallest candidate that meets it.
struct FirstToMeet {
    goal: usize,
    index: usize,
}

/// Adds small candidates, evenly spread, until there are enough cases.
fn fill_up(kept: &mut BTreeSet<usize>, pool: &Pool) {
    let mut spare = Vec::new();
    for (index, candidate) in pool.candidates.iter().enumerate() {
        if !kept.contains(&index) && pool.is_small(&candidate.case) {
            spare.push(index);
        }
    }
    let missing = FEWEST_CASES.saturating_sub(kept.len()).min(spare.len());
    for number in 0..missing {
        kept.insert(spare[number * spare.len() / missing]);
    }
}

/// The search for cases that kill mutants.
struct Hunt<'h> {
    pool: &'h Pool,
    observed: &'h [String],
    kept: &'h mut BTreeSet<usize>,
    steps_left: u64,
}

#[derive(PartialEq)]
enum Trial {
    Killed,
    Survived,
    /// It met a limit on a large case, as a slower but right program would.
    Cut,
}

impl Hunt<'_> {
    fn kill_mutants(&mut self, model: &Compiled) -> Gaps {
        let mutator = Mutator::new(&model.module);
        let mutations = mutator.mutations();
        let stride = mutations.len().div_ceil(MOST_MUTANTS).max(1);
        let mut gaps = Gaps::default();
        for mutation in mutations.iter().step_by(stride) {
            if self.steps_left == 0 {
                break;
            }
            let Some(module) = mutator.apply(mutation) else {
                continue;
            };
            let outcome = model.outcome.clone();
            let mutant = Runner::Machine(Box::new(Compiled { module, outcome }));
            gaps.mutants += 1;
            if !self.kill(&mutant) {
                gaps.survivors += 1;
            }
        }
        gaps
    }

    /// Keeps a case that kills the mutant, unless one is kept already. Returns whether there is one.
    fn kill(&mut self, mutant: &Runner) -> bool {
        for index in self.kept.clone() {
            if self.trial(mutant, index) == Trial::Killed {
                return true;
            }
        }
        // Many mutants mean the same as the model. No one of them may use up the others' steps.
        let reserve = self.steps_left - self.steps_left / MUTANT_SHARES;
        let mut cut_runs = 0;
        for index in 0..self.pool.candidates.len() {
            match self.trial(mutant, index) {
                Trial::Killed => return self.kept.insert(index),
                Trial::Survived => {}
                Trial::Cut => cut_runs += 1,
            }
            if cut_runs == MOST_CUT_RUNS || self.steps_left <= reserve {
                break;
            }
        }
        false
    }

    fn trial(&mut self, mutant: &Runner, index: usize) -> Trial {
        let expected = &self.pool.candidates[index];
        let mut options = RunOptions {
            settings: expected.case.clone(),
            limits: expected.limits.clone(),
            keeps_state: !self.observed.is_empty(),
            ..RunOptions::default()
        };
        options.limits.steps =
            Some(MUTANT_STEPS_FACTOR * expected.ran.steps() + MUTANT_SPARE_STEPS);
        let ran = mutant.run(options, expected.ran.output.len());
        self.steps_left = self.steps_left.saturating_sub(work_of(&ran, mutant));
        match ran.outcome.status {
            Status::Success if self.answer_alike(&ran, &expected.ran) => Trial::Survived,
            Status::Limit if !self.pool.is_small(&expected.case) => Trial::Cut,
            _ => Trial::Killed,
        }
    }

    fn answer_alike(&self, mutant: &Ran, model: &Ran) -> bool {
        if mutant.output != model.output {
            return false;
        }
        let (Some(own), Some(wanted)) = (&mutant.outcome.state, &model.outcome.state) else {
            return true;
        };
        self.observed
            .iter()
            .all(|name| own.get(name) == wanted.get(name))
    }
}
