//! One case of a proof: the comparisons that hold in it, and the choices that are still open.

use std::collections::{BTreeMap, BTreeSet};

use super::linear;
use super::row::{ONE, Row};
use crate::polynomial::Monomial;
use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Substitution, Terms};

#[derive(Clone, Default)]
struct Bounds {
    least: Option<Integer>,
    greatest: Option<Integer>,
}

#[derive(Clone, Default)]
pub(super) struct Case {
    /// By polynomials without a constant, whose last coefficient is positive.
    bounds: BTreeMap<Polynomial, Bounds>,
    /// Disjunctions, and terms that are not 0.
    pub clauses: BTreeSet<Formula>,
    /// The atoms that equations have eliminated, earliest first.
    pub solved: Vec<(Atom, Polynomial)>,
}

/// A value for each monomial, as if it were a variable of its own.
pub(super) struct Model(BTreeMap<Monomial, Integer>);

impl Model {
    pub fn of_atom(&self, atom: Atom) -> Integer {
        self.0.get(&[atom][..]).cloned().unwrap_or_default()
    }

    fn product(&self, monomial: &[Atom]) -> Integer {
        monomial.iter().map(|&atom| self.of_atom(atom)).product()
    }

    pub fn value(&self, term: &Polynomial) -> Integer {
        let value = |monomial| {
            self.0
                .get(monomial)
                .cloned()
                .unwrap_or_else(|| self.product(monomial))
        };
        term.terms()
            .map(|(monomial, coefficient)| value(monomial) * coefficient)
            .sum()
    }

    pub fn satisfies(&self, formula: &Formula) -> bool {
        formula.truth(&mut |term| Some(self.value(term))) == Some(true)
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.0.keys()
    }

    /// The monomials whose values are not the products of their atoms'.
    pub fn wrong_products(&self) -> impl Iterator<Item = &Monomial> {
        self.0
            .iter()
            .filter(|(monomial, value)| self.product(monomial) != **value)
            .map(|(monomial, _)| monomial)
    }
}

/// A comparison of `p` with 0, as bounds on a key of [`Case::bounds`].
fn as_bounds(p: &Polynomial, is_equation: bool) -> (Polynomial, Bounds) {
    let core = p.without_constant();
    let constant = p.constant_term();
    if core
        .terms()
        .next_back()
        .is_some_and(|(_, last)| *last < Integer::ZERO)
    {
        (
            -&core,
            Bounds {
                least: is_equation.then(|| constant.clone()),
                greatest: Some(constant),
            },
        )
    } else {
        (
            core,
            Bounds {
                least: Some(-&constant),
                greatest: is_equation.then(|| -constant),
            },
        )
    }
}

impl Bounds {
    fn meet(&self, other: &Self) -> Self {
        Self {
            least: self.least.iter().chain(&other.least).max().cloned(),
            greatest: self.greatest.iter().chain(&other.greatest).min().cloned(),
        }
    }

    fn is_empty(&self) -> bool {
        matches!((&self.least, &self.greatest), (Some(least), Some(greatest)) if least > greatest)
    }
}

impl Case {
    /// Adds the formulas and what follows from them at sight. Returns false if that is a contradiction.
    pub fn assume(&mut self, mut formulas: Vec<Formula>, terms: &Terms<'_>) -> bool {
        while !formulas.is_empty() && !terms.budget.is_spent() {
            let mut has_narrowed = false;
            while let Some(formula) = formulas.pop() {
                terms.budget.spend(4);
                match self.simplified(&formula) {
                    Formula::Truth(true) => {}
                    Formula::Truth(false) => return false,
                    Formula::All(parts) => formulas.extend_from_slice(&parts),
                    Formula::Zero(p) => has_narrowed |= self.narrow(&p, true),
                    Formula::AtLeastZero(p) => has_narrowed |= self.narrow(&p, false),
                    clause => drop(self.clauses.insert(clause)),
                }
            }
            if has_narrowed {
                formulas = self
                    .eliminate(terms)
                    .unwrap_or_else(|| std::mem::take(&mut self.clauses).into_iter().collect());
            }
        }
        true
    }

    fn narrow(&mut self, p: &Polynomial, is_equation: bool) -> bool {
        let (core, bounds) = as_bounds(p, is_equation);
        let known = self.bounds.entry(core).or_default();
        *known = known.meet(&bounds);
        true
    }

    /// Whether the bounds on the same polynomial settle the comparison.
    fn decide(&self, p: &Polynomial, is_equation: bool) -> Option<bool> {
        let (core, bounds) = as_bounds(p, is_equation);
        let known = self.bounds.get(&core)?;
        let both = known.meet(&bounds);
        if both.is_empty() {
            Some(false)
        } else {
            (both.least == known.least && both.greatest == known.greatest).then_some(true)
        }
    }

    pub fn simplified(&self, formula: &Formula) -> Formula {
        let unless_decided =
            |truth: Option<bool>| truth.map_or_else(|| formula.clone(), Formula::Truth);
        match formula {
            Formula::Truth(_) => formula.clone(),
            Formula::Zero(p) => unless_decided(self.decide(p, true)),
            Formula::AtLeastZero(p) => unless_decided(self.decide(p, false)),
            Formula::NonZero(p) if self.decide(p, false) == Some(true) => {
                self.simplified(&Formula::at_least_zero(&p.plus(-1)))
            }
            Formula::NonZero(p) if self.decide(&-p, false) == Some(true) => {
                self.simplified(&Formula::at_least_zero(&(-p).plus(-1)))
            }
            Formula::NonZero(p) => unless_decided(self.decide(p, true).map(|is_zero| !is_zero)),
            Formula::All(parts) => Formula::all(parts.iter().map(|part| self.simplified(part))),
            Formula::Any(parts) => Formula::any(parts.iter().map(|part| self.simplified(part))),
        }
    }

    /// The polynomials that are 0.
    pub fn equations(&self) -> impl Iterator<Item = Polynomial> {
        let fixed = self
            .bounds
            .iter()
            .filter(|(_, bounds)| bounds.least == bounds.greatest);
        fixed.filter_map(|(core, bounds)| Some(core.plus(-bounds.least.as_ref()?)))
    }

    /// The polynomials that are at least 0.
    pub fn inequalities(&self) -> impl Iterator<Item = Polynomial> {
        self.bounds
            .iter()
            .filter(|(_, bounds)| bounds.least != bounds.greatest)
            .flat_map(|(core, bounds)| {
                let above = bounds.least.iter().map(|least| core.plus(-least));
                above.chain(
                    bounds
                        .greatest
                        .iter()
                        .map(move |greatest| (-core).plus(greatest.clone())),
                )
            })
    }

    pub fn formulas(&self) -> Vec<Formula> {
        let comparisons = self
            .equations()
            .map(Formula::Zero)
            .chain(self.inequalities().map(Formula::AtLeastZero));
        comparisons.chain(self.clauses.iter().cloned()).collect()
    }

    /// Solves equations for their atoms, and empties the case. Returns its formulas without those atoms.
    /// Terms that the equations make equal become one atom in this way, even inside functions.
    fn eliminate(&mut self, terms: &Terms<'_>) -> Option<Vec<Formula>> {
        let mut values = Substitution::new();
        let mut definitions = Vec::new();
        let equations: Vec<Polynomial> = self.equations().collect();
        let monomials = equations
            .iter()
            .flat_map(|p| p.terms().map(|(monomial, _)| monomial));
        // A product in place of one of these would raise the degree of what linear arithmetic can use as it is.
        let factors: BTreeSet<Atom> = monomials
            .filter(|monomial| monomial.len() > 1)
            .flatten()
            .copied()
            .collect();
        for equation in &equations {
            // An atom that the others would change must wait for the next round, as it may be known by two forms.
            let changed = terms.substitute(equation, &values);
            let may_go = |atom: Atom| {
                terms.is_name(atom) || (values.is_empty() && is_choice(&terms.kind(atom)))
            };
            let atoms: BTreeSet<Atom> = changed
                .atoms()
                .filter(|&atom| may_go(atom) && (changed.degree() == 1 || !factors.contains(&atom)))
                .collect();
            let mut solutions = atoms
                .into_iter()
                .rev()
                .filter_map(|atom| Some((atom, changed.solved_for(atom)?)));
            let Some((atom, value)) =
                solutions.find(|(atom, value)| !terms.atoms_in([value]).contains(atom))
            else {
                continue;
            };
            let one = Substitution::from([(atom, value.clone())]);
            values
                .values_mut()
                .for_each(|earlier| *earlier = terms.substitute(earlier, &one));
            values.extend(one);
            definitions.extend(terms.definition(atom));
            self.solved.push((atom, value));
        }
        if values.is_empty() {
            return None;
        }
        let all = Formula::all(self.formulas().into_iter().chain(definitions));
        self.bounds.clear();
        self.clauses.clear();
        Some(vec![terms.substitute_in(&all, &values)])
    }

    /// A solution of the bounds in linear arithmetic, with `extra` at least 0 too. `None` if there is none.
    pub fn linear_model(&self, extra: Option<Polynomial>, terms: &Terms<'_>) -> Option<Model> {
        let mut numbers = BTreeMap::from([(Monomial::new(), ONE)]);
        let mut row = |p: Polynomial| {
            terms.budget.spend(2 * p.term_count());
            let mut number = |monomial: &Monomial| {
                let next = numbers.len();
                *numbers.entry(monomial.clone()).or_insert(next)
            };
            Row::of(
                p.terms()
                    .map(|(monomial, coefficient)| (number(monomial), coefficient.clone()))
                    .collect(),
            )
        };
        let equations = self.equations().map(&mut row).collect();
        let inequalities = self.inequalities().chain(extra).map(&mut row).collect();
        let values = linear::solve(equations, inequalities, numbers.len(), &terms.budget)?;
        Some(Model(
            numbers
                .into_iter()
                .map(|(monomial, number)| (monomial, values[number].clone()))
                .collect(),
        ))
    }
}

/// Whether it is one of two terms, so that nothing is lost by naming it as that.
fn is_choice(kind: &Kind) -> bool {
    matches!(
        kind,
        Kind::Choice(..) | Kind::Apply(Function::Min | Function::Max | Function::Abs, _)
    )
}
