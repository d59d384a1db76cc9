//! The settings of a proof: which solvers it may ask, for how long, and how much it tells.
//!
//! A *solver* decides whether a formula about integers can be true. One is built in, and the caller
//! may supply another, such as z3.

use comm_frontend::{Phrase, Remedy};
use comm_logic::{Budget, SmtSolver, Terms};

/// The solvers and the time. By default, the built-in solver alone, and no limit but its own on each attempt.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Means<'m> {
    /// Whether to ask the built-in solver.
    pub uses_builtin: bool,
    /// The solver to ask whatever the built-in one leaves open.
    pub other_solver: Option<&'m dyn SmtSolver>,
    /// Whether to give up. It is called many times a second, and once it says yes, the answer is
    /// soon "unknown".
    pub is_time_up: &'m dyn Fn() -> bool,
    /// Whether the explanation of a triple goes on to tell each guess that was made, and what became of it.
    pub is_verbose: bool,
}

impl Default for Means<'_> {
    fn default() -> Self {
        Self {
            uses_builtin: true,
            other_solver: None,
            is_time_up: &|| false,
            is_verbose: false,
        }
    }
}

impl<'m> Means<'m> {
    pub(crate) fn terms(&self) -> Terms<'m> {
        Terms::new(Budget::new(self.is_time_up))
    }

    /// Lines for an "unknown" answer, which say if the time ran out or the other solver was missing
    /// or failed.
    pub(crate) fn shortcomings(&self) -> Vec<Phrase> {
        let mut lines = Vec::new();
        if (self.is_time_up)() {
            lines.push(Phrase::from("The time ran out: ") + Remedy::AllowMoreTime + ".");
        } else if self
            .other_solver
            .is_some_and(SmtSolver::has_run_out_of_time)
        {
            lines.push(
                Phrase::from("z3 used up its share of the time on a question: ")
                    + Remedy::AllowMoreTime
                    + ".",
            );
        }
        if let Some(other) = self.other_solver
            && let Some(trouble) = other.absence().or_else(|| other.failure())
        {
            lines.push(trouble.into());
        }
        lines
    }
}
