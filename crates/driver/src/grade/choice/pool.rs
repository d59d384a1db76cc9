//! The *pool*: some thousands of *candidates* for test cases, each with the answer of the *model*,
//! the teacher's solution. An input on which the model faults or takes long is no candidate, as the
//! homework cannot have been meant for it.
//!
//! All effort here is counted in steps, not in seconds, so every computer makes the same pool.

use comm_isa::Integer;
use comm_semantics::{Observation, Subject, branch_starts};

use super::space::Space;
use crate::Staged;
use crate::grade::cases::{self, Case};
use crate::grade::oracle::{Expected, Oracle};
use crate::grade::runner::{Ran, Runner};

/// Each submission that passes is run on the whole pool. These bound the time that this takes.
const DRAWS: usize = 2400;
const WORK_KEPT: u64 = 3_000_000;
const VARIATIONS: usize = 800;
const WORK_ON_VARIATIONS: u64 = 500_000;

/// This bounds the time that is lost on inputs for which the model does not end.
const WORK_WASTED: u64 = 10_000_000;

/// The steps that the model may take on a candidate, or this many times those of its first.
pub(in crate::grade) const CANDIDATE_STEPS: u64 = 20_000;
const STEPS_FACTOR: u64 = 10;

/// The smallest cases get more steps until the model ends on one, as it may be slow on all.
const FIRST_CASES: usize = 60;
const FIRST_STEPS: u64 = 2_000_000;

/// Starting a run and comparing its answer take about as long as this many steps.
const STEPS_PER_RUN: u64 = 300;

/// A prime. Going through the draws in strides of it, the work is spread over cases of all sizes.
const STRIDE: usize = 37;

/// Even a method that takes exponential time copes with values up to this.
const LARGEST_SMALL_VALUE: u32 = 12;

/// Where the assumption allows no such values, this many of the least cases count as small.
const LEAST_CASES: usize = 10;

pub(in crate::grade) struct Pool {
    pub space: Space,
    /// Smallest first.
    pub candidates: Vec<Expected>,
    /// What the model may take on one.
    pub steps: u64,
}

impl Pool {
    /// It is empty if no case meets the assumption.
    ///
    /// # Errors
    /// If the model ends on no case.
    pub fn new(oracle: &Oracle, space: Space) -> Staged<Self> {
        let mut drawn = space.draw(&constants_of(&oracle.runner), DRAWS);
        drawn.sort_by_cached_key(cases::size);
        let mut pool = Self {
            space,
            candidates: Vec::new(),
            steps: CANDIDATE_STEPS,
        };
        if drawn.is_empty() {
            return Ok(pool);
        }
        let first = first_success(oracle, &drawn);
        if let Ok(first) = &first {
            pool.steps = CANDIDATE_STEPS.max(STEPS_FACTOR * first.ran.steps());
            pool.candidates.push(first.clone());
            drawn.retain(|case| *case != first.case);
        }
        pool.fill(oracle, &drawn);
        match first {
            Err(failure) if pool.candidates.is_empty() => Err(failure),
            _ => Ok(pool),
        }
    }

    fn fill(&mut self, oracle: &Oracle, drawn: &[Case]) {
        let (smallest, others) = drawn.split_at(FIRST_CASES.min(drawn.len()));
        let mut order: Vec<&Case> = smallest.iter().collect();
        for start in 0..STRIDE {
            order.extend(others.iter().skip(start).step_by(STRIDE));
        }
        let mut kept = 0;
        let mut wasted = 0;
        for case in order {
            match oracle.try_briefly(case.clone(), self.steps) {
                Ok(candidate) => {
                    kept += work_of(&candidate.ran, &oracle.runner);
                    self.candidates.push(candidate);
                }
                Err(steps) => wasted += steps,
            }
            let has_enough = self.candidates.len() >= LEAST_CASES && kept > WORK_KEPT;
            if has_enough || wasted > WORK_WASTED.max(self.steps * FIRST_CASES as u64) {
                break;
            }
        }
        self.sort();
    }

    /// Adds the cases that the solver finds for the model's branches. What it leaves open, such as
    /// the arrays, is as in the smallest candidate.
    pub fn extend_by_solver(&mut self, oracle: &Oracle, model: &Subject) {
        let smallest = &self.candidates[0].case;
        let mut observation = Observation::default();
        observation.assumption = Some(self.space.assumption.clone());
        observation.inputs = Some(smallest.iter().map(|input| input.name.clone()).collect());

        let sampler = self.space.sampler();
        let mut solved = Vec::new();
        for start in branch_starts(model, &observation) {
            let mut sample = Vec::new();
            for input in smallest {
                sample.push(match start.iter().find(|(name, _)| *name == input.name) {
                    Some((_, value)) => vec![value.clone()],
                    None => input.values.clone(),
                });
            }
            if let Some(sample) = sampler.repaired(sample) {
                solved.push(self.space.case(sample));
            }
        }
        self.extend(oracle, solved);
    }

    /// Adds variations of these cases, and returns them.
    pub fn extend_around(&mut self, oracle: &Oracle, centres: &[Case]) -> Vec<Case> {
        let constants = constants_of(&oracle.runner);
        let mut variations = self.space.draw_around(centres, &constants, VARIATIONS);
        variations.sort_by_cached_key(cases::size);
        let mut added = Vec::new();
        let mut work = 0;
        for case in variations {
            match oracle.try_briefly(case, self.steps) {
                Ok(candidate) => {
                    work += work_of(&candidate.ran, &oracle.runner);
                    added.push(candidate.case.clone());
                    self.candidates.push(candidate);
                }
                Err(steps) => work += steps,
            }
            if work > WORK_ON_VARIATIONS {
                break;
            }
        }
        self.sort();
        added
    }

    /// Adds the cases on which the model ends.
    pub fn extend(&mut self, oracle: &Oracle, cases: Vec<Case>) {
        for case in cases {
            self.candidates.extend(oracle.try_briefly(case, self.steps));
        }
        self.sort();
    }

    fn sort(&mut self) {
        let candidates = &mut self.candidates;
        candidates.sort_by_cached_key(|candidate| cases::size(&candidate.case));
        candidates.dedup_by(|x, y| x.case == y.case);
    }

    /// Whether any right program ends soon on the case, so that one which does not is wrong.
    pub fn is_small(&self, case: &Case) -> bool {
        let largest = Integer::from(LARGEST_SMALL_VALUE);
        let mut values = case.iter().flat_map(|setting| &setting.values);
        if values.all(|value| cases::magnitude(value) <= largest) {
            return true;
        }
        let mut least = self.candidates.iter().take(LEAST_CASES);
        least.any(|candidate| candidate.case == *case)
    }
}

/// What a run of the program has cost, in steps.
pub(in crate::grade) fn work_of(ran: &Ran, program: &Runner) -> u64 {
    ran.steps() + STEPS_PER_RUN + program.cells()
}

/// The model's run on the first case on which it ends, or else its first failure.
fn first_success(oracle: &Oracle, cases: &[Case]) -> Staged<Expected> {
    let first = oracle.run(cases[0].clone(), FIRST_STEPS);
    if first.is_err() {
        for case in cases.iter().take(FIRST_CASES).skip(1) {
            if let Ok(expected) = oracle.run(case.clone(), FIRST_STEPS) {
                return Ok(expected);
            }
        }
    }
    first
}

/// The numbers in its code, the values that it declares, and the lengths of its arrays.
fn constants_of(model: &Runner) -> Vec<Integer> {
    let Runner::Machine(compiled) = model else {
        return Vec::new();
    };
    let mut constants = compiled.module.constants.clone();
    for global in &compiled.module.globals {
        constants.extend(global.initial.clone());
        constants.extend(global.length.map(Integer::from));
    }
    constants
}
