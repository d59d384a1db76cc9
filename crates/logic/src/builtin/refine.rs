//! Chooses what the solver does about a *model*, a solution in linear arithmetic, that is wrong
//! about a product or a function (*abstraction refinement*).
//!
//! Linear arithmetic takes `|x|` for a variable, so it may answer `|x| < x` with `x = 1, |x| = 0`.
//! That model breaks the definition `(x ≥ 0 ∧ |x| = x) ∨ (x < 0 ∧ |x| = -x)`, so the definition is
//! learned, and the model cannot come again.
//!
//! [`refine`] lists the remedies, and those that are sure to end and add little come first. It may
//! add *lemmas*, which are true formulas, to the *case*: what is assumed in this branch of the
//! search. Or it may *split* the case into several. The *allowance* limits how often it does each.
//!
//! Most lemmas are *laws* of the *atoms*, the unknowns such as `|x|` or `2^n`. A *definition* is
//! the laws of one atom, a *relating law* links several, and a *choice* is the atom
//! `if c then a else b`.

use std::collections::BTreeSet;

use super::allowance::Allowance;
use super::case::Case;
use super::divisors::Divisions;
use super::model::Model;
use super::products::{self, NewMonomials};
use super::splits::{alternatives, cases_of_a_factor, cases_of_a_range, cases_of_equations};
use crate::budget::cost;
use crate::{Atom, Formula, Function, Kind, Polynomial, Terms};

/// Inequalities that are tested for being equations, in one round. Each test runs the simplex method.
const MOST_EQUALITY_TESTS: usize = 12;

pub(super) enum Refinement {
    /// Assume these true formulas too.
    Learn(Vec<Formula>),
    /// Try each of these, one of which is true.
    Split(Vec<Formula>),
    GiveUp,
}

/// Takes the step that it chooses out of the `allowance`.
pub(super) fn refine(
    case: &Case,
    model: &Model,
    terms: &Terms<'_>,
    allowance: &mut Allowance,
) -> Refinement {
    let atoms = terms.free_atoms(&case.formulas());
    let divisions = Divisions::among(&atoms, case, terms);
    let refiner = Refiner {
        case,
        model,
        terms,
        atoms,
        divisions,
    };

    let mut lemmas = refiner.broken_definitions(Definition::Complete);
    lemmas.extend(refiner.divisions.missing_definitions());
    if !lemmas.is_empty() {
        return Refinement::Learn(lemmas);
    }
    if let Some(definition) = refiner.hidden_choice() {
        return Refinement::Split(alternatives(&definition));
    }
    let lemmas = refiner.laws(allowance);
    if !lemmas.is_empty() {
        return Refinement::Learn(lemmas);
    }
    if let Some(cases) = refiner.divisions.cases_of_a_sign()
        && allowance.divisors.take()
    {
        return Refinement::Split(cases);
    }
    if let Some(cases) = cases_of_equations(case, model).or_else(|| cases_of_a_range(case, model))
        && allowance.range_splits.take()
    {
        return Refinement::Split(cases);
    }
    let lemmas = refiner.product_lemmas(allowance);
    if !lemmas.is_empty() {
        return Refinement::Learn(lemmas);
    }
    if let Some(cases) = refiner.cases_of_a_nonlinear_law()
        && allowance.relating.take()
    {
        allowance.renew_multiples();
        return Refinement::Split(cases);
    }
    if let Some(cases) = cases_of_a_factor(case, model)
        && allowance.factor_splits.take()
    {
        allowance.renew_products();
        return Refinement::Split(cases);
    }
    Refinement::GiveUp
}

/// How much [`Terms::definition`] says of an atom.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Definition {
    Complete,
    /// Only signs and base cases.
    Partial,
}

impl Definition {
    fn of(kind: &Kind) -> Self {
        match kind {
            Kind::Apply(Function::Power | Function::Factorial | Function::Gcd, _) => Self::Partial,
            _ => Self::Complete,
        }
    }
}

struct Refiner<'r, 'b> {
    case: &'r Case,
    model: &'r Model,
    terms: &'r Terms<'b>,
    /// The atoms of the case.
    atoms: BTreeSet<Atom>,
    divisions: Divisions<'r, 'b>,
}

impl Refiner<'_, '_> {
    /// Whether the model breaks the lemma, and the case does not have it already.
    fn rules_out_model(&self, lemma: &Formula) -> bool {
        !self.model.satisfies(lemma) && !self.case.knows(lemma)
    }

    /// The whole definition of each atom, if the model breaks a part of it.
    fn broken_definitions(&self, wanted: Definition) -> Vec<Formula> {
        self.terms.budget.spend(cost::DEFINITION * self.atoms.len());
        let mut lemmas = Vec::new();
        for &atom in &self.atoms {
            if Definition::of(&self.terms.kind(atom)) != wanted {
                continue;
            }
            let laws = self.terms.definition(atom);
            if laws.iter().any(|law| self.rules_out_model(law)) {
                lemmas.extend(laws);
            }
        }
        lemmas
    }

    /// The definition of a choice that stands in a product or an argument, where linear arithmetic
    /// cannot see its arms.
    fn hidden_choice(&self) -> Option<Formula> {
        for atom in self.factors_and_arguments() {
            let is_choice = matches!(*self.terms.kind(atom), Kind::Choice(..));
            if !is_choice || !self.atoms.contains(&atom) {
                continue;
            }
            for law in self.terms.definition(atom) {
                let law = self.case.simplified(&law);
                if law != Formula::TRUE {
                    return Some(law);
                }
            }
        }
        None
    }

    fn factors_and_arguments(&self) -> BTreeSet<Atom> {
        let mut found = BTreeSet::new();
        for formula in self.case.formulas() {
            found.extend(formula.polynomials().flat_map(Polynomial::factors));
        }
        for &atom in &self.atoms {
            if let Kind::Apply(_, arguments) = &*self.terms.kind(atom) {
                found.extend(arguments.iter().flat_map(Polynomial::atoms));
            }
        }
        found
    }

    /// Lemmas of the first kind that has any. Equations come first, since they add no cases.
    fn laws(&self, allowance: &mut Allowance) -> Vec<Formula> {
        let mut relating = Vec::new();
        if allowance.relating.any_left() {
            relating = self.simplified_relating_laws();
        }

        // A law that has simplified to an equation has no condition left that the case does not
        // meet.
        let equations: Vec<Formula> = relating
            .iter()
            .filter(|law| law.is_equation())
            .cloned()
            .collect();
        if !equations.is_empty() {
            allowance.relating.take();
            return equations;
        }

        let mut multiples =
            products::multiples_of_equations(self.case, NewMonomials::Refused, self.terms);
        multiples.retain(|multiple| self.rules_out_model(multiple));
        if !multiples.is_empty() {
            return multiples;
        }

        if let Some(equation) = self.implicit_equality() {
            return vec![equation];
        }

        let lemmas = self.divisor_lemmas(allowance);
        if !lemmas.is_empty() {
            return lemmas;
        }

        let definitions = self.broken_definitions(Definition::Partial);
        if !definitions.is_empty() {
            return definitions;
        }

        // A law with fewer conditions is likelier to apply.
        relating.retain(|law| self.rules_out_model(law));
        if let Some(fewest) = relating.iter().map(|law| law.comparisons().len()).min() {
            relating.retain(|law| law.comparisons().len() == fewest);
            allowance.relating.take();
        }
        relating
    }

    fn simplified_relating_laws(&self) -> Vec<Formula> {
        let laws = self.terms.relating_laws(&self.atoms);
        laws.iter().map(|law| self.case.simplified(law)).collect()
    }

    /// An inequality that can only hold as an equation, such as each of `a ≤ b ≤ c ≤ a`.
    fn implicit_equality(&self) -> Option<Formula> {
        let inequalities = self.case.inequalities();
        let tight =
            inequalities.filter(|term| term.degree() == 1 && self.model.value(term).is_zero());
        for term in tight.take(MOST_EQUALITY_TESTS) {
            let model_if_positive = self.case.linear_model(Some(term.plus(-1)), self.terms);
            if model_if_positive.is_none() {
                return Some(Formula::zero(&term));
            }
        }
        None
    }

    fn divisor_lemmas(&self, allowance: &mut Allowance) -> Vec<Formula> {
        if !allowance.divisors.any_left() {
            return Vec::new();
        }
        let mut lemmas = self.divisions.missing_multiples();
        if lemmas.is_empty() {
            lemmas.extend(self.divisions.broken_lemma(self.model));
        }
        if !lemmas.is_empty() {
            allowance.divisors.take();
        }
        lemmas
    }

    fn product_lemmas(&self, allowance: &mut Allowance) -> Vec<Formula> {
        let mut lemmas = Vec::new();
        if allowance.products.any_left() {
            lemmas = products::broken_products(self.case, self.model, self.terms);
            if !lemmas.is_empty() {
                allowance.products.take();
            }
        }
        if allowance.multiples.take() {
            let multiples =
                products::multiples_of_equations(self.case, NewMonomials::Allowed, self.terms);
            lemmas.extend(multiples);
        }
        lemmas
    }

    /// The alternatives of a law that the model satisfies only by a nonlinear equation. A split makes
    /// that an equation of the case, which can then be multiplied.
    fn cases_of_a_nonlinear_law(&self) -> Option<Vec<Formula>> {
        for law in self.terms.relating_laws(&self.atoms) {
            let cases = alternatives(&self.case.simplified(&law));
            let satisfied: Vec<&Formula> = cases
                .iter()
                .filter(|case| self.model.satisfies(case))
                .collect();
            if let [Formula::Zero(term)] = satisfied[..]
                && term.degree() > 1
            {
                return Some(cases);
            }
        }
        None
    }
}
