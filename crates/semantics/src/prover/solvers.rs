//! Which solvers are asked, and how hard each tries on one question.
//!
//! A *solver* decides whether a formula can be true. There is a built-in one, and perhaps another,
//! z3. A *quick* try is for a *guess*, one of many candidates for a loop's invariant, which can be
//! dropped if it is too hard. A *patient* one is for a *goal*, which the proof cannot do without.
//!
//! *Work* is counted in operations on terms, of about a tenth of a microsecond each. Unlike time,
//! it is the same on every computer, and so is each verdict that is reached within the timeout.

use comm_logic::{Solver, Terms};

use super::means::Means;

/// The built-in solver's work on one of many guesses, and on a goal that the verdict hangs on.
const WORK_ON_A_GUESS: u64 = 100_000;
const WORK_ON_A_GOAL: u64 = 2_000_000;

/// The other solver's time for the same.
const MILLISECONDS_ON_A_GUESS: u32 = 250;
const MILLISECONDS_ON_A_GOAL: u32 = 1500;

#[derive(Clone, Copy)]
pub(super) struct Solvers<'s, 'b> {
    pub terms: &'s Terms<'b>,
    means: Means<'s>,
    asks_other: bool,
}

impl<'s, 'b> Solvers<'s, 'b> {
    /// The built-in solver alone, unless the user has turned it off.
    pub fn first(terms: &'s Terms<'b>, means: Means<'s>) -> Self {
        Self {
            terms,
            means,
            asks_other: !means.uses_builtin,
        }
    }

    /// Every solver that the means allow.
    pub fn all(self) -> Self {
        Self {
            asks_other: true,
            ..self
        }
    }

    /// Whether [`Self::all`] has a solver that these lack.
    pub fn can_grow(&self) -> bool {
        let Some(other) = self.means.other_solver else {
            return false;
        };
        !self.asks_other && other.absence().is_none()
    }

    pub fn quick(&self) -> Solver<'s, 'b> {
        self.solver(WORK_ON_A_GUESS, MILLISECONDS_ON_A_GUESS)
    }

    pub fn patient(&self) -> Solver<'s, 'b> {
        self.solver(WORK_ON_A_GOAL, MILLISECONDS_ON_A_GOAL)
    }

    fn solver(&self, work: u64, milliseconds: u32) -> Solver<'s, 'b> {
        let mut solver = Solver {
            terms: self.terms,
            work: 0,
            other: None,
        };
        if self.means.uses_builtin {
            solver.work = work;
        }
        if self.asks_other
            && let Some(other) = self.means.other_solver
        {
            solver.other = Some((other, milliseconds));
        }
        solver
    }
}
