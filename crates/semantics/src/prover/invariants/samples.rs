//! Runs the program, and keeps a sample of the states at each loop's *head*, where its test is
//! evaluated. Invariants are guessed from these, as one must be true in all of them.
//!
//! Each run begins from a *start*, which gives the inputs values that meet the precondition. The
//! states before and after a *round*, one pass through the body, are kept too, to see what
//! decreases.

use comm_logic::{Answer, Integer, Terms, Valuation};
use fastrand::Rng;

use super::site::distinct;
use crate::prover::commands::Problem;
use crate::prover::commands::run::{Observer, run};
use crate::prover::solvers::Solvers;
use crate::prover::starts::{Distribution, Starts};

/// Any number will do. It is fixed so that a triple gets the same proof each time.
const SEED: u64 = 27;

/// Small starts show the edge cases, and varied ones keep chance equations out.
const SMALL_STARTS: usize = 30;
const MODERATE_STARTS: usize = 140;

/// Each run gets this many steps. Where there are few starts, they share the steps of some more runs.
const STEPS_PER_RUN: u64 = 2500;
const SPARE_RUNS: u64 = 20;

/// The rounds of a loop that are kept of one run: its share of the total, and at least the fewest.
const ROUNDS_IN_ALL: usize = 300;
const FEWEST_ROUNDS_PER_RUN: usize = 5;

/// Once a run has had its quota of a loop, one in this many further states is kept.
const KEPT_PAST_QUOTA: u8 = 16;

/// What was seen of one loop.
#[derive(Clone, Default)]
pub(super) struct Samples {
    /// In a random order, so that any beginning of the list is a fair sample.
    pub heads: Vec<Valuation>,
    pub rounds: Vec<Round>,
}

#[derive(Clone)]
pub(super) struct Round {
    pub before: Valuation,
    pub after: Valuation,
}

/// The samples of each loop, by its number.
pub(super) fn collect(problem: &Problem, solvers: Solvers<'_, '_>) -> Vec<Samples> {
    let terms = solvers.terms;
    let starts = starts_for(problem, solvers);
    let runs = starts.len().max(1);
    let steps = STEPS_PER_RUN * (1 + SPARE_RUNS / runs as u64);
    let mut sampler = Sampler {
        terms,
        samples: vec![Samples::default(); problem.loops().len()],
        random: Rng::with_seed(SEED),
        rounds_per_run: FEWEST_ROUNDS_PER_RUN.max(ROUNDS_IN_ALL / runs),
        quotas: Vec::new(),
    };
    for start in &starts {
        if terms.budget.is_spent() {
            break;
        }
        sampler.begin_run();
        run(terms, problem, start, steps, Some(&mut sampler));
    }
    for samples in &mut sampler.samples {
        sampler.random.shuffle(&mut samples.heads);
    }
    sampler.samples
}

fn starts_for(problem: &Problem, solvers: Solvers<'_, '_>) -> Vec<Valuation> {
    let mut source = Starts::for_problem(solvers.terms, problem);
    let constants: Vec<Integer> = problem.constants(solvers.terms).into_iter().collect();
    let mut starts = source.small(SMALL_STARTS);
    starts.extend(source.distinct(Distribution::Moderate(&constants), MODERATE_STARTS));
    // The solver may meet a precondition that no draw could be repaired to meet.
    if starts.is_empty()
        && let Answer::Possible(model) = solvers.quick().solve(&problem.precondition)
    {
        starts.extend(source.completed(&model));
    }
    distinct(starts)
}

struct Sampler<'s, 'b> {
    terms: &'s Terms<'b>,
    samples: Vec<Samples>,
    random: Rng,
    rounds_per_run: usize,
    /// For each loop, how many more of this run's states may be kept. An inner loop is entered
    /// many times, and would otherwise crowd out the other runs.
    quotas: Vec<usize>,
}

impl Sampler<'_, '_> {
    /// The quota is enough for three entries into each loop.
    fn begin_run(&mut self) {
        self.quotas = vec![3 * self.rounds_per_run; self.samples.len()];
    }

    /// The first rounds and the exit are kept, and later rounds ever more seldom.
    fn wants(&mut self, loop_number: usize, round: Option<usize>) -> bool {
        let first_rounds = self.rounds_per_run.div_ceil(3);
        if self.random.usize(..=round.unwrap_or(0)) >= first_rounds {
            return false;
        }
        self.quotas[loop_number] > 0 || self.random.u8(..KEPT_PAST_QUOTA) == 0
    }
}

impl Observer for Sampler<'_, '_> {
    fn at_head(&mut self, loop_number: usize, round: Option<usize>, state: &Valuation) -> bool {
        if !self.wants(loop_number, round) {
            return false;
        }
        self.quotas[loop_number] = self.quotas[loop_number].saturating_sub(1);
        self.terms.budget.spend(state.len());
        self.samples[loop_number].heads.push(state.clone());
        true
    }

    fn after_round(&mut self, loop_number: usize, before: Valuation, after: &Valuation) {
        let round = Round {
            before,
            after: after.clone(),
        };
        self.samples[loop_number].rounds.push(round);
    }
}
