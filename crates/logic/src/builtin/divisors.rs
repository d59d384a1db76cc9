//! The *lemmas* for division by an unknown: true formulas that the solver adds to its *case*, which
//! is what it assumes in one branch of its search. They rule out a *model*, a solution in linear
//! arithmetic, that is wrong about a division. An *atom* is an unknown, such as `b` or `a % b`.
//!
//! Why is `(a - b) % b` equal to `a % b`, if `a ≥ b > 0`? The two divisions are defined by
//!
//! ```text
//! a = q·b + r          a - b = q′·b + r′
//! ```
//!
//! so `r - r′` is `(q′ - q + 1)·b`. Linear arithmetic sees that this lies between `-b` and `b`, but not
//! that it is a multiple of `b`. The lemma says that it is 0, `b` or `-b`, or at least `2b` away from
//! 0. Only 0 fits, and so `r = r′`.
//!
//! Such a lemma is true of any multiple. `modulus` suggests those that are worth the cases.

use std::collections::{BTreeMap, BTreeSet};

use super::case::Case;
use super::model::Model;
use super::modulus::Modulus;
use super::signs::lower_bound;
use super::splits::signs;
use crate::polynomial::divided;
use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Terms};

/// The multiples of one divisor that a round tests for being small. Each test runs the simplex method.
const MOST_TESTS: usize = 4;

/// The divisions by unknowns among the atoms of a case.
pub(super) struct Divisions<'d, 'b> {
    case: &'d Case,
    terms: &'d Terms<'b>,
    /// Their remainders, by the divisor.
    remainders: BTreeMap<Polynomial, BTreeSet<Atom>>,
}

impl<'d, 'b> Divisions<'d, 'b> {
    pub fn among(atoms: &BTreeSet<Atom>, case: &'d Case, terms: &'d Terms<'b>) -> Self {
        let mut remainders: BTreeMap<Polynomial, BTreeSet<Atom>> = BTreeMap::new();
        for &atom in atoms {
            if let Kind::Apply(Function::Quotient | Function::Remainder, operands) =
                &*terms.kind(atom)
                && operands[1].as_constant().is_none()
            {
                let remainder = terms.apply(Function::Remainder, operands.clone());
                remainders
                    .entry(operands[1].clone())
                    .or_default()
                    .extend(remainder.as_atom());
            }
        }
        Self {
            case,
            terms,
            remainders,
        }
    }

    /// The definitions that the case lacks. The elimination needs them all, even those that the model
    /// happens to satisfy.
    pub fn missing_definitions(&self) -> Vec<Formula> {
        let mut lemmas = Vec::new();
        for &remainder in self.remainders.values().flatten() {
            let laws = self.terms.definition(remainder);
            if laws
                .iter()
                .any(|law| law.is_equation() && !self.case.knows(law))
            {
                lemmas.extend(laws);
                lemmas.extend(self.bounds_on_operands(remainder));
            }
        }
        lemmas
    }

    fn bounds_on_operands(&self, remainder: Atom) -> Vec<Formula> {
        let mut bounds = Vec::new();
        for operand in self.terms.kind(remainder).parts() {
            if let Some(least) = lower_bound(operand, self.case, self.terms) {
                bounds.push(Formula::at_least_zero(&operand.plus(-least)));
            }
        }
        bounds
    }

    /// If the case has `r·c`, where `a = q·b + r`, then `a·c = q·c·b + r·c` tells what that is modulo `b`.
    pub fn missing_multiples(&self) -> Vec<Formula> {
        let mut lemmas = Vec::new();
        for &remainder in self.remainders.values().flatten() {
            for cofactor in self.cofactors_of(remainder) {
                for law in self.terms.definition(remainder) {
                    if let Formula::Zero(term) = law {
                        lemmas.push(Formula::zero(&self.terms.product(&term, &cofactor)));
                    }
                }
            }
        }
        lemmas.retain(|lemma| !self.case.knows(lemma));
        lemmas
    }

    /// What the atom is multiplied by in the dividends.
    fn cofactors_of(&self, atom: Atom) -> BTreeSet<Polynomial> {
        let mut cofactors = BTreeSet::new();
        for &remainder in self.remainders.values().flatten() {
            let kind = self.terms.kind(remainder);
            for monomial in kind.parts()[0].monomials() {
                if let Some(cofactor) = divided(monomial, &[atom])
                    && !cofactor.is_empty()
                {
                    cofactors.insert(Polynomial::term(cofactor, Integer::ONE));
                }
            }
        }
        cofactors
    }

    /// The signs that a divisor may have, if the case does not settle that. The lemma needs one.
    pub fn cases_of_a_sign(&self) -> Option<Vec<Formula>> {
        let mut splits = self.remainders.keys().map(signs);
        splits.find(|cases| !cases.iter().any(|sign| self.case.knows(sign)))
    }

    /// The cases of a small multiple of a divisor, if the model breaks them.
    pub fn broken_lemma(&self, model: &Model) -> Option<Formula> {
        for divisor in self.remainders.keys() {
            let mut units = [divisor.clone(), -divisor].into_iter();
            let Some(unit) = units.find(|unit| self.case.knows(&Formula::positive(unit))) else {
                continue;
            };
            let mut factors =
                Modulus::new(&unit, self.case, self.terms).promising_factors(self.case);
            factors.retain(|factor| !model.satisfies(&self.cases_of_a_multiple(factor, &unit)));
            for factor in factors.iter().take(MOST_TESTS) {
                if self.is_small_multiple(factor, &unit) {
                    return Some(self.cases_of_a_multiple(factor, &unit));
                }
            }
        }
        None
    }

    /// Whether linear arithmetic shows that `factor · unit` is less than two units away from 0.
    fn is_small_multiple(&self, factor: &Polynomial, unit: &Polynomial) -> bool {
        [factor.clone(), -factor].iter().all(|factor| {
            let excess = self.terms.product(&factor.plus(-2), unit);
            self.case.linear_model(Some(excess), self.terms).is_none()
        })
    }

    /// Where `factor · unit` lies, if `unit` is positive.
    fn cases_of_a_multiple(&self, factor: &Polynomial, unit: &Polynomial) -> Formula {
        let mut cases = Vec::new();
        for count in [0, 1, -1] {
            let excess = factor.plus(-count);
            let multiple = self.terms.product(&excess, unit);
            cases.push(Formula::zero(&excess).and(&Formula::zero(&multiple)));
        }
        for excess in [factor.plus(-2), (-factor).plus(-2)] {
            let multiple = self.terms.product(&excess, unit);
            cases.push(Formula::at_least_zero(&excess).and(&Formula::at_least_zero(&multiple)));
        }
        Formula::positive(unit).implies(&Formula::any(cases))
    }
}
