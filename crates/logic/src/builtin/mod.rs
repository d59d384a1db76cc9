//! The solver that needs nothing installed.
//!
//! It solves what it knows in linear arithmetic, and looks at what that solution gets wrong: a choice that
//! is still open, a function's law, or a product. It learns that fact, or splits into cases on it, and
//! tries again. Each step is a consequence of the formulas, so a contradiction in every case is a proof.

mod case;
mod linear;
mod products;
mod row;
mod simplex;
mod splits;

use std::collections::BTreeSet;

use case::{Case, Model};
use splits::{alternatives, cases_of_a_factor};

use crate::terms::deeper;
use crate::{Atom, Formula, Function, Kind, Polynomial, Substitution, Terms, Valuation};

const MOST_PINCHES_TRIED: usize = 12;

pub enum Answer {
    /// No values make all the formulas true.
    Impossible,
    /// These values of the names do: they were tried.
    Possible(Valuation),
    /// Neither was shown. The values are worth trying.
    Unknown(Valuation),
}

/// How often each step that could go on for ever may still be taken.
#[derive(Clone, Copy)]
struct Allowance {
    relating: u8,
    multiples: u8,
    products: u8,
    splits: u8,
}

pub(crate) fn solve(formula: &Formula, terms: &Terms<'_>) -> Answer {
    let allowance = Allowance {
        relating: 12,
        multiples: 2,
        products: 6,
        splits: 4,
    };
    Search { formula, terms }.solve(
        Case::default(),
        vec![with_named_quotients(formula, terms)],
        allowance,
    )
}

/// With names for `x / 2` and `x % 2`, the equation `x = 2q + r` can eliminate `x`.
fn with_named_quotients(formula: &Formula, terms: &Terms<'_>) -> Formula {
    let mut names = Substitution::new();
    let mut parts = vec![formula.clone()];
    for atom in terms.free_atoms([formula]) {
        if let Kind::Apply(Function::Quotient | Function::Remainder, operands) = &*terms.kind(atom)
            && operands[1].as_constant().is_some()
            && !names.contains_key(&atom)
        {
            parts.extend(terms.definition(atom));
            let results = [Function::Quotient, Function::Remainder]
                .map(|function| terms.apply(function, operands.clone()));
            names.extend(
                results
                    .iter()
                    .filter_map(Polynomial::as_atom)
                    .map(|result| (result, terms.fresh("q").into())),
            );
        }
    }
    terms.substitute_in(&Formula::all(parts), &names)
}

struct Search<'s, 'b> {
    formula: &'s Formula,
    terms: &'s Terms<'b>,
}

impl Search<'_, '_> {
    fn solve(&self, mut case: Case, mut learned: Vec<Formula>, mut allowance: Allowance) -> Answer {
        loop {
            if !case.assume(learned, self.terms) {
                return Answer::Impossible;
            }
            let Some(model) = case.linear_model(None, self.terms) else {
                return Answer::Impossible;
            };
            if self.terms.budget.is_spent() {
                return Answer::Unknown(Valuation::new());
            }
            self.terms.budget.spend(4 * case.clauses.len());
            let broken = case
                .clauses
                .iter()
                .filter(|clause| !model.satisfies(clause));
            if let Some(clause) = broken
                .min_by_key(|clause| clause.comparisons().len())
                .cloned()
            {
                case.clauses.remove(&clause);
                return self.split(&case, alternatives(&clause), allowance);
            }
            let values = self.values_of_names(&case, &model);
            if self.terms.holds(self.formula, &values) == Some(true) {
                return Answer::Possible(values);
            }
            let atoms = self.terms.free_atoms(&case.formulas());
            learned = self.broken_definitions(&case, &model, &atoms, true);
            if learned.is_empty()
                && let Some(definition) = self.hidden_choice(&case, &atoms)
            {
                return self.split(&case, alternatives(&definition), allowance);
            }
            if learned.is_empty() {
                learned = self.laws(&case, &model, &atoms, &mut allowance);
            }
            if learned.is_empty() {
                learned = self.products(&case, &model, &mut allowance);
            }
            if learned.is_empty()
                && let Some(law) = self.law_in_use(&case, &model, &atoms)
                && take(&mut allowance.relating)
            {
                return self.split(
                    &case,
                    alternatives(&law),
                    Allowance {
                        multiples: 2,
                        ..allowance
                    },
                );
            }
            if learned.is_empty() {
                let cases =
                    cases_of_a_factor(&case, &model).filter(|_| take(&mut allowance.splits));
                return cases.map_or(Answer::Unknown(values), |cases| {
                    self.split(
                        &case,
                        cases,
                        Allowance {
                            products: 3,
                            ..allowance
                        },
                    )
                });
            }
        }
    }

    /// Each later case may assume that the earlier ones fail.
    fn split(&self, case: &Case, alternatives: Vec<Formula>, allowance: Allowance) -> Answer {
        let mut failed = Vec::new();
        for alternative in alternatives {
            let assumed = failed.iter().chain([&alternative]).cloned().collect();
            self.terms.budget.spend(40);
            match deeper(|| self.solve(case.clone(), assumed, allowance)) {
                Answer::Impossible if matches!(alternative, Formula::All(_)) => {}
                Answer::Impossible => failed.push(!&alternative),
                open => return open,
            }
        }
        Answer::Impossible
    }

    /// Those of a power, a factorial or a gcd are only signs and base cases, and are not `complete`.
    fn broken_definitions(
        &self,
        case: &Case,
        model: &Model,
        atoms: &BTreeSet<Atom>,
        complete: bool,
    ) -> Vec<Formula> {
        let is_news =
            |law: &Formula| !model.satisfies(law) && case.simplified(law) != Formula::TRUE;
        let is_complete = |atom| {
            !matches!(
                *self.terms.kind(atom),
                Kind::Apply(Function::Power | Function::Factorial | Function::Gcd, _)
            )
        };
        self.terms.budget.spend(5 * atoms.len());
        let definitions = atoms
            .iter()
            .filter(|&&atom| is_complete(atom) == complete)
            .map(|&atom| self.terms.definition(atom));
        definitions
            .filter(|laws| laws.iter().any(is_news))
            .flatten()
            .collect()
    }

    /// The definition of a choice that stands in a product or an argument, where linear arithmetic cannot see its arms.
    fn hidden_choice(&self, case: &Case, atoms: &BTreeSet<Atom>) -> Option<Formula> {
        let formulas = case.formulas();
        let monomials = formulas
            .iter()
            .flat_map(Formula::polynomials)
            .flat_map(Polynomial::terms)
            .map(|(monomial, _)| monomial);
        let mut hidden: BTreeSet<Atom> = monomials
            .filter(|monomial| monomial.len() > 1)
            .flatten()
            .copied()
            .collect();
        for &atom in atoms {
            if let Kind::Apply(_, arguments) = &*self.terms.kind(atom) {
                hidden.extend(arguments.iter().flat_map(Polynomial::atoms));
            }
        }
        let choices = hidden.into_iter().filter(|atom| {
            atoms.contains(atom) && matches!(*self.terms.kind(*atom), Kind::Choice(..))
        });
        choices
            .flat_map(|choice| self.terms.definition(choice))
            .map(|law| case.simplified(&law))
            .find(|law| *law != Formula::TRUE)
    }

    /// True formulas that rule the model out, of the cheapest kind that has any.
    fn laws(
        &self,
        case: &Case,
        model: &Model,
        atoms: &BTreeSet<Atom>,
        allowance: &mut Allowance,
    ) -> Vec<Formula> {
        let is_news =
            |law: &Formula| !model.satisfies(law) && case.simplified(law) != Formula::TRUE;
        let relating = if allowance.relating > 0 {
            self.terms.relating_laws(atoms)
        } else {
            Vec::new()
        };
        let mut relating: Vec<Formula> = relating.iter().map(|law| case.simplified(law)).collect();
        let mut lemmas: Vec<Formula> = relating
            .iter()
            .filter(|law| matches!(law, Formula::Zero(_)))
            .cloned()
            .collect();
        if !lemmas.is_empty() && take(&mut allowance.relating) {
            return lemmas;
        }
        lemmas = products::multiples_of_equations(case, 0, self.terms);
        lemmas.retain(is_news);
        if lemmas.is_empty() {
            lemmas = self.pinched(case, model);
        }
        if lemmas.is_empty() {
            lemmas = self.broken_definitions(case, model, atoms, false);
        }
        if lemmas.is_empty() {
            // A law with fewer conditions is less of a guess.
            relating.retain(is_news);
            let fewest = relating.iter().map(|law| law.comparisons().len()).min();
            lemmas.extend(
                relating
                    .into_iter()
                    .filter(|law| Some(law.comparisons().len()) == fewest),
            );
            allowance.relating -= u8::from(!lemmas.is_empty());
        }
        lemmas
    }

    /// A law that the model meets by its equation. As an equation of the case, that can be multiplied.
    fn law_in_use(&self, case: &Case, model: &Model, atoms: &BTreeSet<Atom>) -> Option<Formula> {
        let is_product = |part: &Formula| matches!(part, Formula::Zero(p) if p.degree() > 1);
        let laws = self
            .terms
            .relating_laws(atoms)
            .into_iter()
            .map(|law| case.simplified(&law));
        laws.map(|law| Formula::Any(alternatives(&law).into()))
            .find(|law| {
                let met: Vec<Formula> = alternatives(law)
                    .into_iter()
                    .filter(|part| model.satisfies(part))
                    .collect();
                matches!(&met[..], [only] if is_product(only))
            })
    }

    fn products(&self, case: &Case, model: &Model, allowance: &mut Allowance) -> Vec<Formula> {
        let mut lemmas = Vec::new();
        if allowance.products > 0 {
            lemmas = products::broken_products(case, model, self.terms);
            allowance.products -= u8::from(!lemmas.is_empty());
        }
        if take(&mut allowance.multiples) {
            lemmas.extend(products::multiples_of_equations(
                case,
                usize::MAX,
                self.terms,
            ));
        }
        lemmas
    }

    /// Inequalities that can only hold as equations, such as each of `a ≤ b ≤ c ≤ a`.
    fn pinched(&self, case: &Case, model: &Model) -> Vec<Formula> {
        let tight = case
            .inequalities()
            .filter(|p| p.degree() == 1 && model.value(p).is_zero());
        let pinched = tight
            .take(MOST_PINCHES_TRIED)
            .find(|p| case.linear_model(Some(p.plus(-1)), self.terms).is_none());
        pinched.iter().map(Formula::zero).collect()
    }

    fn values_of_names(&self, case: &Case, model: &Model) -> Valuation {
        let names = self.terms.names_in(self.formula.polynomials());
        let mut values: Valuation = names
            .into_iter()
            .map(|name| (name, model.of_atom(name)))
            .collect();
        for (atom, term) in case
            .solved
            .iter()
            .rev()
            .filter(|(atom, _)| self.terms.is_name(*atom))
        {
            values.insert(*atom, self.terms.value(term, &values).unwrap_or_default());
        }
        values
    }
}

fn take(allowance: &mut u8) -> bool {
    let is_left = *allowance > 0;
    *allowance -= u8::from(is_left);
    is_left
}
