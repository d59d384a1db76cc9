//! The *evidence* for a loop's invariant: states that runs have shown at the loop's test.
//!
//! An invariant must be true in all of them, so a formula that one of them makes false is not worth
//! a question to the solver. The [`Site`] is the loop with its surroundings, a *term* is an integer
//! expression, and *work* is a count of operations.

use comm_logic::{Formula, Integer, Polynomial, Valuation};

use super::site::Site;

/// The work for one formula in one state. A power or a sum can be far too long to compute.
pub(super) const WORK_PER_STATE: u64 = 1500;

/// This many states show whether a term can be computed at all.
pub(super) const TRIAL_STATES: usize = 8;

pub(super) struct Evidence<'e, 'b> {
    pub site: &'e Site<'e, 'b>,
    pub states: Vec<&'e Valuation>,
}

impl<'e> Evidence<'e, '_> {
    /// The evidence of those states in which the condition is true.
    pub fn under(&self, condition: &Formula) -> Self {
        let mut states = self.states.clone();
        states.retain(|state| self.site.terms.holds(condition, state) == Some(true));
        Self {
            site: self.site,
            states,
        }
    }

    /// `None` if it cannot be computed.
    pub fn truth_in(&self, state: &Valuation, formula: &Formula) -> Option<bool> {
        let terms = self.site.terms;
        terms
            .budget
            .within(WORK_PER_STATE, || terms.holds(formula, state))
    }

    /// Whether the formula can be computed, and no state makes it false.
    pub fn supports(&self, formula: &Formula) -> bool {
        let mut trial = self.states.iter().take(TRIAL_STATES);
        let is_computable = trial.any(|state| self.truth_in(state, formula).is_some());
        if !is_computable && !self.states.is_empty() {
            return false;
        }
        self.states
            .iter()
            .all(|state| self.truth_in(state, formula) != Some(false))
    }

    /// Whether all its variables exist at the loop. One that is declared only later has no value in any state.
    pub fn is_in_scope(&self, formula: &Formula) -> bool {
        if self.states.is_empty() || self.site.the_loop.hints.contains(formula) {
            return true;
        }
        for name in self.site.terms.names_in(formula.polynomials()) {
            let has_value = self.states.iter().any(|state| state.contains_key(&name));
            if !has_value && !self.site.problem.opaque.contains(&name) {
                return false;
            }
        }
        true
    }

    /// The term's value in each state in which it can be computed.
    pub fn values<'v>(&'v self, term: &'v Polynomial) -> impl Iterator<Item = Integer> + 'v {
        self.states
            .iter()
            .filter_map(|state| self.site.terms.value(term, state))
    }
}
