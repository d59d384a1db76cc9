//! The one way to ask whether formulas can be true.
//!
//! To prove that `x > 0 ∧ y = 7` implies `x ≥ 0`, it looks for a counterexample: values that make
//! `x > 0 ∧ y = 7 ∧ x < 0` true. If that is impossible, the implication holds (*proof by refutation*).
//! It first tries without `y = 7`, which has a name that the conclusion lacks (*relevance filtering*).
//!
//! A *name* is a variable, and the *conjuncts* of `a ∧ b` are `a` and `b`. The built-in solver is
//! asked first, for a limited amount of *work*, a count of operations. Another, such as z3, may get
//! the rest.

use crate::{Answer, Formula, SmtSolver, Terms, Valuation, builtin, smt};

/// A try with only some of the premises gets this fraction of the work, since it may be in vain.
const SHORTCUT_WORK_DIVISOR: u64 = 4;

pub struct Solver<'s, 'b> {
    pub terms: &'s Terms<'b>,
    /// The work that the built-in solver may do on one question. With 0, it is not asked.
    pub work: u64,
    /// Another, for what the built-in one leaves open, and the milliseconds that it may take.
    pub other: Option<(&'s dyn SmtSolver, u32)>,
}

impl Solver<'_, '_> {
    pub fn solve(&self, formula: &Formula) -> Answer {
        if *formula == Formula::FALSE {
            return Answer::Impossible;
        }
        let budget = &self.terms.budget;
        let mut answer = Answer::Unknown(Valuation::new());
        if self.work > 0 {
            answer = budget.within(self.work, || builtin::solve(formula, self.terms));
        }
        if let Answer::Unknown(_) = answer
            && let Some((other, milliseconds)) = self.other
            && !budget.is_late()
            && !budget.is_spent()
        {
            answer = smt::solve(formula, self.terms, other, milliseconds);
        }
        answer
    }

    /// Looks for values that meet the premise and not the conclusion, one conjunct at a time.
    pub fn counterexample(&self, premise: &Formula, conclusion: &Formula) -> Answer {
        for goal in conclusion.conjuncts() {
            if premise.conjuncts().contains(goal) || self.follows_from_relevant(premise, goal) {
                continue;
            }
            let answer = self.solve(&premise.and(&!goal));
            if !matches!(answer, Answer::Impossible) {
                return answer;
            }
        }
        Answer::Impossible
    }

    /// Most goals need only the premises that have no other names than theirs, and the rest can lead
    /// the search far astray.
    fn follows_from_relevant(&self, premise: &Formula, goal: &Formula) -> bool {
        let names = self.terms.names_in(goal.polynomials());
        let relevant = premise
            .conjuncts_that(|part| self.terms.names_in(part.polynomials()).is_subset(&names));
        // An equation is likely to follow from the equations alone.
        if goal.is_equation() {
            let equations = relevant.conjuncts_that(Formula::is_equation);
            if equations != relevant
                && equations != *premise
                && self.proves_quickly(&equations, goal)
            {
                return true;
            }
        }
        relevant != *premise && self.proves_quickly(&relevant, goal)
    }

    fn proves_quickly(&self, premise: &Formula, goal: &Formula) -> bool {
        let quick = Solver {
            terms: self.terms,
            work: self.work / SHORTCUT_WORK_DIVISOR,
            other: None,
        };
        matches!(quick.solve(&premise.and(&!goal)), Answer::Impossible)
    }

    pub fn proves(&self, premise: &Formula, conclusion: &Formula) -> bool {
        matches!(self.counterexample(premise, conclusion), Answer::Impossible)
    }
}
