//! Tells a *submission*, a student's program, that hangs on large inputs from one that is only slow.
//!
//! An *overrun* is a run that meets a limit on a large chosen case. The teacher never asked for
//! speed there, so it is held against the submission only if there is a sign that it would never end.
//! The sign is a jump. Both of these run out of their 5,000,000 steps on `n=40`:
//!
//! ```text
//!                           n=11    n=12    n=13        n=20
//! Fibonacci by recursion    4,000   6,500   10,500      300,000     slow
//! while n > 12 do skip      6       6       5,000,000               endless
//! ```
//!
//! So we seek the least input with an overrun, first in the *pool* of candidates for cases and then
//! by bisection, and compare its steps with the most that a smaller input has taken.

use comm_isa::Integer;

use super::cases::{self, Case};
use super::choice::{Pool, work_of};
use super::diagnosis::{Diagnosis, Overrun};
use super::judge::{STEPS, steps_to_count_up};
use super::model::Model;
use super::runner::{Ran, Runner};

/// Even a method that takes factorial time grows by less than this from one input to the next.
const JUMP_FACTOR: u64 = 100;

/// These bound the work on the pool, in steps, and the number of bisections.
const POOL_STEPS: u64 = 5_000_000;
const MOST_BISECTIONS: usize = 64;

/// What is known of where a submission's overruns begin.
struct Bracket {
    /// The last case that was tried and has no overrun.
    ended: Option<Case>,
    /// The most steps on any such case.
    most_steps: u64,
    overrun: Overrun,
}

impl Bracket {
    fn record(&mut self, case: &Case, ran: &Ran) {
        if ran.has_met_limit() {
            self.overrun = Overrun::new(case, ran);
        } else {
            self.ended = Some(case.clone());
            self.most_steps = self.most_steps.max(ran.steps());
        }
    }

    fn has_jump(&self) -> bool {
        self.most_steps.saturating_mul(JUMP_FACTOR) < self.overrun.steps
    }
}

impl Model {
    /// Whether the case was chosen, and is so large that a right program may be too slow for it.
    pub(super) fn is_large(&self, case: &Case) -> bool {
        self.pool.as_ref().is_some_and(|pool| !pool.is_small(case))
    }

    pub(super) fn diagnose(&self, runner: &Runner, overrun: Overrun, pool: &Pool) -> Diagnosis {
        let mut bracket = Bracket {
            ended: None,
            most_steps: 0,
            overrun,
        };
        self.narrow_by_pool(runner, &mut bracket, pool);
        let is_tight = self.narrow_by_bisection(runner, &mut bracket, pool);
        // Trial division jumps too, from an even number to a prime, but only counts up to its input.
        let may_be_counting = steps_to_count_up(&bracket.overrun.case) >= bracket.overrun.steps;
        if is_tight && bracket.has_jump() && !may_be_counting {
            Diagnosis::Endless(bracket.overrun.case)
        } else {
            Diagnosis::Slow(bracket.overrun)
        }
    }

    fn narrow_by_pool(&self, runner: &Runner, bracket: &mut Bracket, pool: &Pool) {
        let mut work = 0;
        for candidate in &pool.candidates {
            let is_smaller = cases::size(&candidate.case) < cases::size(&bracket.overrun.case);
            if !is_smaller || !bracket.has_jump() || work > POOL_STEPS {
                return;
            }
            let ran = self.run_case(runner, candidate, STEPS);
            work += work_of(&ran, runner);
            bracket.record(&candidate.case, &ran);
        }
    }

    /// Returns whether no case is left between the bracket's two. It gives up once there is no jump.
    fn narrow_by_bisection(&self, runner: &Runner, bracket: &mut Bracket, pool: &Pool) -> bool {
        let sampler = pool.space.sampler();
        for _ in 0..MOST_BISECTIONS {
            let Some(ended) = &bracket.ended else {
                return false;
            };
            if !bracket.has_jump() {
                return false;
            }
            let Some(sample) = sampler.repaired(midpoint(ended, &bracket.overrun.case)) else {
                return false;
            };
            let middle = pool.space.case(sample);
            if middle == *ended || middle == bracket.overrun.case {
                return true;
            }
            let Ok(expected) = self.oracle.try_briefly(middle, STEPS) else {
                return false;
            };
            bracket.record(&expected.case, &self.run_case(runner, &expected, STEPS));
        }
        false
    }
}

/// For each input, the values halfway between those of two cases.
fn midpoint(from: &Case, to: &Case) -> Vec<Vec<Integer>> {
    let mut sample = Vec::new();
    for (start, end) in from.iter().zip(to) {
        let pairs = start.values.iter().zip(&end.values);
        sample.push(pairs.map(|(x, y)| x + (y - x) / 2).collect());
    }
    sample
}
