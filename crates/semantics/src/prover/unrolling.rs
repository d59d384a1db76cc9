//! What can be learnt without invariants, by following loops and recursions round by round.
//!
//! `while b do c` is *unrolled* to `if b then (c ; if b then (c ; …))`. If the solver finds that
//! `b` must be false after some round, what is left has no loop, and can be proved as it stands.
//! If not, the first few rounds can still be searched for inputs on which an assertion fails.
//!
//! *Work* is a count of operations on terms, which stands in for time; see [`solvers`](super::solvers).
//!
//! A *goal* is a formula that must hold at some place, and a *model* is the solver's values for
//! which one may fail. [`Leads`] are what a failed proof leaves: that goal's reason, and its model.

use comm_logic::{Solver, Valuation};

use super::attempt::{Leads, WORK_ON_A_STAGE, discharge, discharge_all};
use super::commands::Problem;
use super::conditions::{self, Invariants, Loops};
use super::solvers::Solvers;

/// The work for a first try, of some hundredths of a second, and for a last one, of some seconds.
pub(super) const BRIEF_UNROLLING: u64 = 300_000;
pub(super) const LONG_UNROLLING: u64 = 30_000_000;

/// A loop that may need more rounds than a machine word has bits is taken to have no bound.
const MOST_ROUNDS: usize = 64;

/// Most wrong loops go wrong early, and a shallow search is far cheaper than a deep one.
/// These are the numbers of rounds that are searched, in turn.
const CHECKED_DEPTHS: [usize; 3] = [1, 3, 6];
const WORK_ON_A_DEPTH: u64 = 2_000_000;

/// Proves a problem whose loops and recursions have a bound that is known without an invariant.
pub(super) fn prove(problem: &Problem, work: u64, solvers: Solvers<'_, '_>) -> Result<(), Leads> {
    let budget = &solvers.terms.budget;
    // Each round asks whether the loop can go on, and z3, another process, is too slow for so many.
    let builtin = Solver {
        other: None,
        ..solvers.quick()
    };
    let loops = Loops::UnrolledFully {
        most_rounds: MOST_ROUNDS,
    };
    let Some(conditions) = budget.within(work, || conditions::of(problem, loops, &builtin)) else {
        return Err(Leads::default());
    };
    budget.within(work.max(WORK_ON_A_STAGE), || {
        discharge_all(&conditions.goals, &Invariants::new(), solvers)
    })
}

/// Bounded model checking: asks the solver for inputs that fail within a few rounds.
pub(super) fn short_failures(problem: &Problem, solvers: Solvers<'_, '_>) -> Vec<Valuation> {
    let budget = &solvers.terms.budget;
    let mut models = Vec::new();
    for depth in CHECKED_DEPTHS {
        models.extend(budget.within(WORK_ON_A_DEPTH, || failures_within(depth, problem, solvers)));
    }
    models
}

/// The solver's values for the first goal that it cannot show, in runs of at most so many rounds.
fn failures_within(
    most_rounds: usize,
    problem: &Problem,
    solvers: Solvers<'_, '_>,
) -> Vec<Valuation> {
    let loops = Loops::UnrolledPartly { most_rounds };
    let conditions = conditions::of(problem, loops, &solvers.quick()).unwrap_or_default();
    for goal in &conditions.goals {
        if solvers.terms.budget.is_spent() {
            break;
        }
        if let Err(leads) = discharge(goal, &Invariants::new(), solvers) {
            return leads.models;
        }
    }
    Vec::new()
}
