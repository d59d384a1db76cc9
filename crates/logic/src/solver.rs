//! The one way to ask whether formulas can be true.

use crate::{Answer, Formula, SmtSolver, Terms, Valuation, builtin, smt};

pub struct Solver<'s, 'b> {
    pub terms: &'s Terms<'b>,
    /// The work that the built-in solver may do on one question. With 0, it is not asked.
    pub work: u64,
    /// Another, for what the built-in one leaves open, and the milliseconds that it may take.
    pub other: Option<(&'s dyn SmtSolver, u32)>,
}

impl Solver<'_, '_> {
    pub fn solve(&self, formula: &Formula) -> Answer {
        let mut answer = Answer::Unknown(Valuation::new());
        if *formula == Formula::FALSE {
            return Answer::Impossible;
        }
        if self.work > 0 {
            answer = self
                .terms
                .budget
                .within(self.work, || builtin::solve(formula, self.terms));
        }
        if let (Answer::Unknown(_), Some((other, milliseconds))) = (&answer, self.other)
            && !self.terms.budget.is_late()
            && !self.terms.budget.is_spent()
        {
            answer = smt::solve(formula, self.terms, other, milliseconds);
        }

        answer
    }

    /// Looks for values that meet the premise and not the conclusion, one conjunct at a time.
    pub fn counterexample(&self, premise: &Formula, conclusion: &Formula) -> Answer {
        for part in conclusion
            .conjuncts()
            .iter()
            .filter(|part| !premise.conjuncts().contains(part))
        {
            if self.follows_from_little(premise, part) {
                continue;
            }
            match self.solve(&premise.and(&!part)) {
                Answer::Impossible => {}
                open => return open,
            }
        }
        Answer::Impossible
    }

    /// Most conclusions need only the premises that have no other names than theirs, and the rest can lead far astray.
    fn follows_from_little(&self, premise: &Formula, conclusion: &Formula) -> bool {
        let names = self.terms.names_in(conclusion.polynomials());
        let related = premise
            .conjuncts()
            .iter()
            .filter(|part| self.terms.names_in(part.polynomials()).is_subset(&names));
        let related = Formula::all(related.cloned());
        let quick = Solver {
            work: self.work / 4,
            other: None,
            ..*self
        };
        let follows_from = |little: &Formula| {
            little != premise
                && matches!(quick.solve(&little.and(&!conclusion)), Answer::Impossible)
        };
        let equations = Formula::all(
            related
                .conjuncts()
                .iter()
                .filter(|part| matches!(part, Formula::Zero(_)))
                .cloned(),
        );
        (matches!(conclusion, Formula::Zero(_)) && equations != related && follows_from(&equations))
            || follows_from(&related)
    }

    pub fn proves(&self, premise: &Formula, conclusion: &Formula) -> bool {
        matches!(self.counterexample(premise, conclusion), Answer::Impossible)
    }
}
