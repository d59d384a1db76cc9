//! The solver's main loop, and its *case splitting*.
//!
//! Take `(x < 0 ∨ x > 5) ∧ x + y = 3 ∧ 0 ≤ y ≤ 3`. Linear arithmetic sees only the comparisons that
//! must hold, and gives a model such as `x = 3, y = 0`. That breaks the *clause* `x < 0 ∨ x > 5`, so the
//! search tries `x < 0`, and then `x ≥ 0 ∧ x > 5`. Neither has a model, so the formula is impossible.
//!
//! This is backtracking search as in DPLL(T), without clause learning. A clause that the model
//! happens to satisfy is not split.
//!
//! A *model* is a solution in linear arithmetic, which takes each product, and each function's
//! value such as `|x|`, for one more variable. A [`Case`] is what is assumed in one branch of the
//! search. If a model meets every clause but not the formula, `refine` gives *lemmas*, true
//! formulas to assume as well, or more cases. The [`Allowance`] limits how often it may.

use super::allowance::Allowance;
use super::case::Case;
use super::model::Model;
use super::refine::{Refinement, refine};
use super::splits::alternatives;
use crate::budget::cost;
use crate::terms::with_enough_stack;
use crate::{Answer, Formula, Function, Kind, Substitution, Terms, Valuation};

pub(crate) fn solve(formula: &Formula, terms: &Terms<'_>) -> Answer {
    let search = Search { formula, terms };
    let assumptions = vec![with_named_quotients(formula, terms)];
    search.solve(Case::default(), assumptions, Allowance::FULL)
}

/// Puts new names for quotients and remainders by constants. With `q` for `x / 2` and `r` for `x % 2`,
/// the equation `x = 2q + r` can eliminate `x`.
fn with_named_quotients(formula: &Formula, terms: &Terms<'_>) -> Formula {
    let mut names = Substitution::new();
    let mut parts = vec![formula.clone()];
    for atom in terms.free_atoms([formula]) {
        let kind = terms.kind(atom);
        let Kind::Apply(Function::Quotient | Function::Remainder, operands) = &*kind else {
            continue;
        };
        let divisor = &operands[1];
        if divisor.as_constant().is_none() || names.contains_key(&atom) {
            continue;
        }
        parts.extend(terms.definition(atom));
        let quotient = terms.apply(Function::Quotient, operands.clone());
        let remainder = terms.apply(Function::Remainder, operands.clone());
        for result in [quotient, remainder] {
            if let Some(result) = result.as_atom() {
                names.insert(result, terms.fresh("q").into());
            }
        }
    }
    terms.substitute_in(&Formula::all(parts), &names)
}

struct Search<'s, 'b> {
    /// The formula as it was asked, on which a solution is tried.
    formula: &'s Formula,
    terms: &'s Terms<'b>,
}

impl Search<'_, '_> {
    fn solve(
        &self,
        mut case: Case,
        mut assumptions: Vec<Formula>,
        mut allowance: Allowance,
    ) -> Answer {
        loop {
            if case.assume(assumptions, self.terms).is_err() {
                return Answer::Impossible;
            }
            let Some(model) = case.linear_model(None, self.terms) else {
                return Answer::Impossible;
            };
            if self.terms.budget.is_spent() {
                return Answer::Unknown(Valuation::new());
            }
            if let Some(clause) = self.shortest_broken_clause(&case, &model) {
                case.clauses.remove(&clause);
                return self.split(&case, alternatives(&clause), allowance);
            }
            let values = self.values_of_names(&case, &model);
            if self.terms.holds(self.formula, &values) == Some(true) {
                return Answer::Possible(values);
            }
            // The model is wrong about a function or a product.
            match refine(&case, &model, self.terms, &mut allowance) {
                Refinement::Learn(lemmas) => assumptions = lemmas,
                Refinement::Split(cases) => return self.split(&case, cases, allowance),
                Refinement::GiveUp => return Answer::Unknown(values),
            }
        }
    }

    /// The shortest clause gives the fewest cases.
    fn shortest_broken_clause(&self, case: &Case, model: &Model) -> Option<Formula> {
        self.terms.budget.spend(cost::CLAUSE * case.clauses.len());
        let broken = case
            .clauses
            .iter()
            .filter(|clause| !model.satisfies(clause));
        broken
            .min_by_key(|clause| clause.comparisons().len())
            .cloned()
    }

    /// Tries each alternative in turn. A later one may assume that the earlier ones are false.
    fn split(&self, case: &Case, alternatives: Vec<Formula>, allowance: Allowance) -> Answer {
        let mut negations = Vec::new();
        for alternative in alternatives {
            let mut assumptions = negations.clone();
            assumptions.push(alternative.clone());
            self.terms.budget.spend(cost::CASE);
            let answer = with_enough_stack(|| self.solve(case.clone(), assumptions, allowance));
            if !matches!(answer, Answer::Impossible) {
                return answer;
            }
            // The negation of a conjunction would be one more clause to split.
            if !matches!(alternative, Formula::All(_)) {
                negations.push(!&alternative);
            }
        }
        Answer::Impossible
    }

    /// The model lacks the names that equations eliminated. They are computed, the latest first.
    fn values_of_names(&self, case: &Case, model: &Model) -> Valuation {
        let mut values = Valuation::new();
        for name in self.terms.names_in(self.formula.polynomials()) {
            values.insert(name, model.of_atom(name));
        }
        for solution in case.solved.iter().rev() {
            if self.terms.is_name(solution.atom) {
                let value = self.terms.value(&solution.value, &values);
                values.insert(solution.atom, value.unwrap_or_default());
            }
        }
        values
    }
}
