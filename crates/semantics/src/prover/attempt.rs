//! What an attempt at a proof gives: a [`Certificate`] if it succeeds, and [`Leads`] if it fails.
//!
//! An attempt must *discharge* each *goal*: have a solver show that the goal's formula follows from
//! what is known at its place in the program. The certificate has each loop's *invariant*, which is
//! true whenever the loop's test is reached. The leads tell which goal was not shown, and hold the
//! solver's *model*: values for which it may be false, and which are worth trying in a run.

use comm_frontend::Span;
use comm_logic::{Answer, Atom, Formula, Polynomial, Valuation};

use super::commands::Obligation;
use super::conditions::{Goal, Invariants};
use super::solvers::Solvers;

/// The work, in operations on terms, for each stage of an attempt that asks the solvers many
/// questions. It takes about a second.
pub(super) const WORK_ON_A_STAGE: u64 = 12_000_000;

/// Why the loops are right. It names none if they were *unrolled*: followed round by round.
#[derive(Default)]
pub(super) struct Certificate {
    pub loops: Vec<LoopProof>,
    pub coverage: Coverage,
    /// The variables that were added to the program, and that the invariants may mention.
    pub saved: Vec<Saved>,
    /// Whether an invariant is true only by a convention, such as that `2^(-1)` is 1.
    pub leans_on_convention: bool,
}

/// `copy` holds the value that `variable` had as an inner loop began.
pub(super) struct Saved {
    pub copy: Atom,
    pub variable: Atom,
}

pub(super) struct LoopProof {
    pub span: Span,
    pub invariant: Vec<Formula>,
    /// `None` if the loop need not end.
    pub ranking: Option<Ranking>,
}

/// When a loop's invariant must hold.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Coverage {
    #[default]
    Always,
    /// Only if its body runs at all. `i ≤ n` is such an invariant of `i := 0 ; while i < n`.
    OnceEntered,
}

/// A ranking function: one quantity that each round makes smaller, or two in lexicographic order.
pub(super) type Ranking = Vec<Polynomial>;

/// What a failed attempt has found out.
#[derive(Default)]
pub(super) struct Leads {
    /// What it could not show.
    pub open: Option<Obligation>,
    /// Values from which, by the solver, a goal may fail. Only a run can confirm that.
    pub models: Vec<Valuation>,
}

impl Leads {
    pub fn add(&mut self, later: Self) {
        if later.open.is_some() {
            self.open = later.open;
        }
        self.models.extend(later.models);
    }
}

/// Shows that the goal holds, if the loops have these invariants.
pub(super) fn discharge(
    goal: &Goal,
    invariants: &Invariants,
    solvers: Solvers<'_, '_>,
) -> Result<(), Leads> {
    let premise = goal.context.premise(invariants, solvers.terms);
    match solvers.patient().counterexample(&premise, &goal.formula) {
        Answer::Impossible => Ok(()),
        Answer::Possible(model) | Answer::Unknown(model) => Err(Leads {
            open: Some(goal.obligation),
            models: vec![model],
        }),
    }
}

/// Stops at the first goal that cannot be shown.
pub(super) fn discharge_all(
    goals: &[Goal],
    invariants: &Invariants,
    solvers: Solvers<'_, '_>,
) -> Result<(), Leads> {
    for goal in goals {
        discharge(goal, invariants, solvers)?;
    }
    Ok(())
}
