//! A *model*: a solution in linear arithmetic, which takes each monomial for a variable
//! (*linearisation*). A *monomial* is a product of *atoms*, the unknowns of a polynomial.
//!
//! `x·y - x - 1 ≥ 0` becomes `v₂ - v₁ - 1 ≥ 0`, with `v₁` for `x` and `v₂` for `x·y`. One solution is
//! `v₁ = 0, v₂ = 1`. In that model `x·y` is a *wrong product*: it is 1 although `x` is 0.

use std::collections::BTreeMap;

use super::linear;
use super::row::{Entry, ONE, Row, Variable};
use crate::budget::cost;
use crate::polynomial::Monomial;
use crate::{Atom, Budget, Formula, Integer, Polynomial};

pub(super) struct Model {
    values: BTreeMap<Monomial, Integer>,
}

impl Model {
    /// A model in which the `equations` are 0 and the `inequalities` at least 0. `None` is a proof that
    /// there is none. Where [`linear::solve`] gives up, the model is only near a solution.
    pub fn find(
        equations: impl Iterator<Item = Polynomial>,
        inequalities: impl Iterator<Item = Polynomial>,
        budget: &Budget<'_>,
    ) -> Option<Self> {
        let mut variables = BTreeMap::from([(Monomial::new(), ONE)]);
        let equations = equations
            .map(|term| linearised(&term, &mut variables, budget))
            .collect();
        let inequalities = inequalities
            .map(|term| linearised(&term, &mut variables, budget))
            .collect();
        let solution = linear::solve(equations, inequalities, variables.len(), budget)?;
        let values = variables
            .into_iter()
            .map(|(monomial, variable)| (monomial, solution[variable].clone()))
            .collect();
        Some(Self { values })
    }

    /// An atom that the model lacks is 0.
    pub fn of_atom(&self, atom: Atom) -> Integer {
        self.values.get(&[atom][..]).cloned().unwrap_or_default()
    }

    fn product_of_atoms(&self, monomial: &[Atom]) -> Integer {
        monomial.iter().map(|&atom| self.of_atom(atom)).product()
    }

    fn of_monomial(&self, monomial: &[Atom]) -> Integer {
        match self.values.get(monomial) {
            Some(value) => value.clone(),
            None => self.product_of_atoms(monomial),
        }
    }

    pub fn value(&self, term: &Polynomial) -> Integer {
        term.terms()
            .map(|(monomial, coefficient)| self.of_monomial(monomial) * coefficient)
            .sum()
    }

    pub fn satisfies(&self, formula: &Formula) -> bool {
        formula.truth(&mut |term| Some(self.value(term))) == Some(true)
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.values.keys()
    }

    /// The monomials whose values are not the products of their atoms' values.
    pub fn wrong_products(&self) -> impl Iterator<Item = &Monomial> {
        self.values
            .iter()
            .filter(|(monomial, value)| self.product_of_atoms(monomial) != **value)
            .map(|(monomial, _)| monomial)
    }
}

/// A monomial that has no variable yet gets the next one.
fn linearised(
    term: &Polynomial,
    variables: &mut BTreeMap<Monomial, Variable>,
    budget: &Budget<'_>,
) -> Row {
    budget.spend(cost::ROW_ENTRY * term.term_count());
    let mut entries = Vec::with_capacity(term.term_count());
    for (monomial, coefficient) in term.terms() {
        let next = variables.len();
        let variable = *variables.entry(monomial.clone()).or_insert(next);
        entries.push(Entry::new(variable, coefficient.clone()));
    }
    Row::of(entries)
}
