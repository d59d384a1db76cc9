//! A *case*: all that the solver assumes in one branch of its search.
//!
//! It has comparisons that must hold, and *clauses*, formulas with alternatives of which none has
//! been chosen yet. A comparison is kept as bounds on its *subject*, which is its polynomial
//! without the constant. An *atom* is one of the unknowns, such as `x` or `|x|`.
//!
//! Assume `x ≥ 3` and `x < 0 ∨ y = x`. The first is kept as a bound on `x`. The bound makes `x < 0`
//! false, so the clause shrinks to `y = x` (*unit propagation*). That equation puts `x` for `y`
//! everywhere. All this is done *at sight*, with no search, before linear arithmetic is asked.

use std::collections::{BTreeMap, BTreeSet};

use super::bounds::{Bounds, Relation};
use super::equations::{self, Solution};
use super::model::Model;
use crate::budget::cost;
use crate::{Atom, Formula, Integer, Polynomial, Terms};

#[derive(Clone, Default)]
pub(super) struct Case {
    /// The comparisons, by their subjects: see [`Bounds::of`].
    bounds: BTreeMap<Polynomial, Bounds>,
    /// The formulas with alternatives: disjunctions, and `p ≠ 0`, which is `p > 0 ∨ p < 0`.
    pub clauses: BTreeSet<Formula>,
    /// The atoms that equations have eliminated, earliest first.
    pub solved: Vec<Solution>,
}

pub(super) struct Contradiction;

impl Case {
    /// Adds the formulas, and what follows from them at sight.
    pub fn assume(
        &mut self,
        mut waiting: Vec<Formula>,
        terms: &Terms<'_>,
    ) -> Result<(), Contradiction> {
        while !waiting.is_empty() && !terms.budget.is_spent() {
            let mut has_narrowed = false;
            while let Some(formula) = waiting.pop() {
                terms.budget.spend(cost::ASSUMPTION);
                match self.simplified(&formula) {
                    Formula::Truth(true) => {}
                    Formula::Truth(false) => return Err(Contradiction),
                    Formula::All(parts) => waiting.extend_from_slice(&parts),
                    Formula::Zero(term) => {
                        self.narrow(&term, Relation::Zero);
                        has_narrowed = true;
                    }
                    Formula::AtLeastZero(term) => {
                        self.narrow(&term, Relation::AtLeastZero);
                        has_narrowed = true;
                    }
                    clause @ (Formula::Any(_) | Formula::NonZero(_)) => {
                        self.clauses.insert(clause);
                    }
                }
            }
            if has_narrowed {
                waiting = self.take_affected(terms);
            }
        }
        Ok(())
    }

    fn narrow(&mut self, term: &Polynomial, relation: Relation) {
        let (subject, bounds) = Bounds::of(term, relation);
        let known = self.bounds.entry(subject).or_default();
        *known = known.intersection(&bounds);
    }

    /// Takes out the formulas that narrower bounds may simplify, to be assumed again. Those are the
    /// clauses, or everything if an equation eliminates an atom.
    fn take_affected(&mut self, terms: &Terms<'_>) -> Vec<Formula> {
        let equations: Vec<Polynomial> = self.equations().collect();
        let elimination = equations::eliminate(&equations, terms);
        if elimination.solutions.is_empty() {
            return std::mem::take(&mut self.clauses).into_iter().collect();
        }
        self.solved.extend(elimination.solutions);
        let mut formulas = self.formulas();
        formulas.extend(elimination.definitions);
        self.bounds.clear();
        self.clauses.clear();
        vec![terms.substitute_in(&Formula::all(formulas), &elimination.substitution)]
    }

    /// The truth of a comparison, if the bounds on its subject settle it.
    fn decide(&self, term: &Polynomial, relation: Relation) -> Option<bool> {
        let (subject, bounds) = Bounds::of(term, relation);
        let known = self.bounds.get(&subject)?;
        let both = known.intersection(&bounds);
        if both.is_empty() {
            Some(false)
        } else if both == *known {
            Some(true)
        } else {
            None
        }
    }

    /// The formula without the comparisons that the bounds settle.
    pub fn simplified(&self, formula: &Formula) -> Formula {
        let truth = match formula {
            Formula::Truth(truth) => Some(*truth),
            Formula::Zero(term) => self.decide(term, Relation::Zero),
            Formula::AtLeastZero(term) => self.decide(term, Relation::AtLeastZero),
            Formula::NonZero(term) => {
                // Where the sign is known, only one of `p > 0` and `p < 0` is left.
                if self.decide(term, Relation::AtLeastZero) == Some(true) {
                    return self.simplified(&Formula::positive(term));
                }
                let negated = -term;
                if self.decide(&negated, Relation::AtLeastZero) == Some(true) {
                    return self.simplified(&Formula::positive(&negated));
                }
                self.decide(term, Relation::Zero).map(|is_zero| !is_zero)
            }
            Formula::All(parts) => {
                return Formula::all(parts.iter().map(|part| self.simplified(part)));
            }
            Formula::Any(parts) => {
                return Formula::any(parts.iter().map(|part| self.simplified(part)));
            }
        };
        match truth {
            Some(truth) => Formula::Truth(truth),
            None => formula.clone(),
        }
    }

    /// Whether the bounds make the formula true at sight.
    pub fn knows(&self, formula: &Formula) -> bool {
        self.simplified(formula) == Formula::TRUE
    }

    /// The polynomials that are 0.
    pub fn equations(&self) -> impl Iterator<Item = Polynomial> {
        self.bounds.iter().filter_map(|(subject, bounds)| {
            let value = bounds.only_value()?;
            Some(subject.plus(-value))
        })
    }

    /// The polynomials that are at least 0.
    pub fn inequalities(&self) -> impl Iterator<Item = Polynomial> {
        let ranges = self
            .bounds
            .iter()
            .filter(|(_, bounds)| bounds.only_value().is_none());
        ranges.flat_map(|(subject, bounds)| {
            let above_least = bounds.least.iter().map(|least| subject.plus(-least));
            let below_greatest = bounds
                .greatest
                .iter()
                .map(move |greatest| (-subject).plus(greatest.clone()));
            above_least.chain(below_greatest)
        })
    }

    pub fn least_value(&self, atom: Atom) -> Option<&Integer> {
        self.bounds.get(&atom.into())?.least.as_ref()
    }

    /// Each subject, with its bounds.
    pub fn ranges(&self) -> impl Iterator<Item = (&Polynomial, &Bounds)> {
        self.bounds.iter()
    }

    pub fn formulas(&self) -> Vec<Formula> {
        let mut formulas = Vec::new();
        formulas.extend(self.equations().map(Formula::Zero));
        formulas.extend(self.inequalities().map(Formula::AtLeastZero));
        formulas.extend(self.clauses.iter().cloned());
        formulas
    }

    /// A *model* of the bounds: values that meet them, where each product counts as one more
    /// unknown. In it, `extra` is at least 0 too. `None` if there is none.
    pub fn linear_model(&self, extra: Option<Polynomial>, terms: &Terms<'_>) -> Option<Model> {
        let inequalities = self.inequalities().chain(extra);
        Model::find(self.equations(), inequalities, &terms.budget)
    }
}
