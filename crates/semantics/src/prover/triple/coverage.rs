//! What some runs of a program have and have not done: which assertions they came to, and which loops
//! they entered and left. That only raises suspicions, which `dead_code` then tries to prove.

use std::collections::{BTreeMap, BTreeSet};

use comm_frontend::Span;
use comm_logic::{Terms, Valuation};

use crate::prover::commands::Problem;
use crate::prover::commands::run::{End, Observer, run};

/// The steps of one run, and the work of all of them: some tenths of a second at most.
pub(super) const STEPS: u64 = 3000;
pub(super) const WORK_ON_RUNS: u64 = 2_000_000;

/// A loop whose counter is broken, as by `i := 1`, may still end after one round. So a loop counts as
/// ending only once a run has left it after this many.
const TELLING_ROUNDS: usize = 2;

/// Loops go by their numbers.
#[derive(Default)]
pub(super) struct Coverage {
    /// The assertions that no run has come to.
    pub unreached: BTreeSet<Span>,
    pub entered: BTreeSet<usize>,
    /// For each loop that was not seen to end, the first start from which a run was cut short inside it.
    pub stuck: BTreeMap<usize, Valuation>,
    pub has_unfinished_runs: bool,
    ending: BTreeSet<usize>,
    /// The loops that the current run is in.
    open: BTreeSet<usize>,
}

impl Coverage {
    /// `assertions` are the places to look out for.
    pub fn of(
        terms: &Terms<'_>,
        problem: &Problem,
        assertions: BTreeSet<Span>,
        starts: &[Valuation],
    ) -> Self {
        let loop_count = problem.loops().len();
        let mut coverage = Self {
            unreached: assertions,
            ..Self::default()
        };
        terms.budget.within(WORK_ON_RUNS, || {
            for start in starts {
                let is_complete =
                    coverage.unreached.is_empty() && coverage.ending.len() == loop_count;
                if is_complete || terms.budget.is_spent() {
                    break;
                }
                coverage.add_run(terms, problem, start);
            }
        });
        for number in &coverage.ending {
            coverage.stuck.remove(number);
        }
        coverage
    }

    fn add_run(&mut self, terms: &Terms<'_>, problem: &Problem, start: &Valuation) {
        let end = run(terms, problem, start, STEPS, Some(self));
        let open = std::mem::take(&mut self.open);
        if end == End::Unfinished {
            self.has_unfinished_runs = true;
            for number in open {
                self.stuck.entry(number).or_insert_with(|| start.clone());
            }
        }
    }
}

impl Observer for Coverage {
    fn at_head(&mut self, loop_number: usize, round: Option<usize>, _: &Valuation) -> bool {
        let is_first_round = round == Some(0);
        if is_first_round {
            self.entered.insert(loop_number);
            self.open.insert(loop_number);
        }
        // How a round ends is of no interest here.
        false
    }

    fn at_exit(&mut self, loop_number: usize, rounds: usize) {
        self.open.remove(&loop_number);
        if rounds >= TELLING_ROUNDS {
            self.ending.insert(loop_number);
        }
    }

    fn at_assertion(&mut self, place: Span) {
        self.unreached.remove(&place);
    }
}
