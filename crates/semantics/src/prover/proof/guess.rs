//! Guesses a loop's invariants from the states that were seen at its head.

use std::collections::BTreeSet;

use comm_logic::{Atom, Formula, Function, Integer, Polynomial, Valuation, relations};
use dashu_int::ops::{Abs, Gcd, RemEuclid};

use super::templates::{Site, distinct};

const MOST_POINTS: usize = 700;
const MOST_POINTS_FOR_SUMS: usize = 160;
const WORK_PER_POINT: u64 = 1500;
const MOST_MONOMIALS: usize = 130;
const HIGHEST_DEGREE: usize = 7;
const MOST_BOUNDS: usize = 50;
const MOST_VARIANTS: usize = 16;
const MOST_CONDITIONS: usize = 20;
const MOST_PER_CONDITION: usize = 6;

/// With fewer states, the runs have said little, and every simple formula is tried.
const FEWEST_POINTS: usize = 4;

/// Each has the guesses of those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Breadth {
    Hints,
    /// Equations, bounds, and variants of the assertions.
    Conjunctions,
    /// The same under conditions.
    Implications,
}

pub(super) fn invariants(
    site: &Site<'_, '_>,
    heads: &[Valuation],
    constants: &BTreeSet<Integer>,
    breadth: Breadth,
) -> Vec<Formula> {
    // A sum takes as long to compute as a run does.
    let heads = if site.has_sums() {
        &heads[..heads.len().min(MOST_POINTS_FOR_SUMS)]
    } else {
        heads
    };
    let all = Guesser {
        site,
        points: heads.iter().take(MOST_POINTS).collect(),
        constants,
    };
    let mut guesses = vec![Formula::FALSE];
    guesses.extend(site.the_loop.hints.iter().cloned());
    if breadth >= Breadth::Conjunctions {
        guesses.extend(all.equations(HIGHEST_DEGREE));
        guesses.extend(site.claims());
        guesses.extend(all.equations_with_functions());
        guesses.extend(all.congruences());
        guesses.extend(
            site.the_loop
                .test
                .comparisons()
                .into_iter()
                .map(|(test, _)| test.clone()),
        );
        guesses.extend(
            site.earlier_tests()
                .iter()
                .flat_map(|test| [test.clone(), -test])
                .map(|it| Formula::at_least_zero(&it)),
        );
        guesses.extend(all.bounds());
        guesses.extend(all.variants_of_claims(&guesses));
        if all.points.len() < FEWEST_POINTS {
            guesses.extend(all.differences().iter().flat_map(|it| {
                [
                    Formula::zero(it),
                    Formula::at_least_zero(it),
                    Formula::at_least_zero(&-it),
                ]
            }));
        }
    }
    if breadth >= Breadth::Implications {
        guesses.extend(all.implications());
    }
    // What the loop cannot change is known without an invariant.
    let is_wanted =
        |guess: &Formula| *guess == Formula::FALSE || site.may_change(guess.polynomials());
    let fits = |guess: &Formula| {
        heads.iter().all(|head| {
            site.terms
                .budget
                .within(WORK_PER_POINT, || site.terms.holds(guess, head))
                != Some(false)
        }) && all.is_in_scope(guess)
    };
    distinct(guesses)
        .into_iter()
        .filter(|guess| is_wanted(guess) && fits(guess))
        .collect()
}

struct Guesser<'g, 'b> {
    site: &'g Site<'g, 'b>,
    points: Vec<&'g Valuation>,
    constants: &'g BTreeSet<Integer>,
}

impl Guesser<'_, '_> {
    fn holds(&self, formula: &Formula) -> bool {
        let terms = self.site.terms;
        let truth = |point: &&Valuation| {
            terms
                .budget
                .within(WORK_PER_POINT, || terms.holds(formula, point))
        };
        let is_computable = self.points.is_empty()
            || self
                .points
                .iter()
                .take(8)
                .any(|point| truth(point).is_some());
        is_computable && self.points.iter().all(|point| truth(point) != Some(false))
    }

    /// A variable that is declared only later has no value here.
    fn is_in_scope(&self, formula: &Formula) -> bool {
        let has_value = |name: &Atom| {
            self.site.problem.opaque.contains(name)
                || self.points.iter().any(|point| point.contains_key(name))
        };
        self.points.is_empty()
            || self.site.the_loop.hints.contains(formula)
            || self
                .site
                .terms
                .names_in(formula.polynomials())
                .iter()
                .all(has_value)
    }

    fn values<'v>(&'v self, term: &'v Polynomial) -> impl Iterator<Item = Integer> + 'v {
        self.points
            .iter()
            .filter_map(|point| self.site.terms.value(term, point))
    }

    fn relations(
        &self,
        features: &[Polynomial],
        degree: usize,
        most_monomials: usize,
    ) -> Vec<Polynomial> {
        let terms = self.site.terms;
        let row = |point: &&Valuation| {
            terms.budget.within(WORK_PER_POINT, || {
                features
                    .iter()
                    .map(|feature| terms.value(feature, point))
                    .collect::<Option<Vec<Integer>>>()
            })
        };
        // What is too large to compute at most points is no part of an invariant.
        if self.points.iter().take(8).filter_map(&row).count() * 2 < self.points.len().min(8) {
            return Vec::new();
        }
        let rows: Vec<_> = self
            .points
            .iter()
            .filter_map(row)
            .take(if degree > 2 {
                4 * most_monomials
            } else {
                2 * most_monomials
            })
            .collect();
        if rows.is_empty() {
            Vec::new()
        } else {
            relations(terms, features, &rows, degree, most_monomials)
        }
    }

    fn equations(&self, degree: usize) -> Vec<Formula> {
        let variables = self.site.variables();
        let mut found = self.relations(
            &variables,
            degree,
            if degree > 2 {
                MOST_MONOMIALS
            } else {
                MOST_MONOMIALS / 3
            },
        );
        // Among many variables the degree stays low, so each pair is tried alone too.
        for (at, variable) in variables
            .iter()
            .enumerate()
            .skip(self.site.fixed.len())
            .filter(|_| variables.len() > 3 && degree > 2)
        {
            for other in &variables[..at] {
                found.extend(
                    self.relations(&[other.clone(), variable.clone()], degree, 36)
                        .into_iter()
                        .filter(|it| it.degree() > 2),
                );
            }
        }
        // That a variable has just three or four values is said better by its bounds.
        found.retain(|p| p.degree() <= 1 || p.atoms().collect::<BTreeSet<_>>().len() > 1);
        found.iter().map(Formula::zero).collect()
    }

    fn equations_with_functions(&self) -> Vec<Formula> {
        let functions = self.site.functions();
        let mut found = Vec::new();
        for function in functions.iter().take(6) {
            let mut features = self.site.variables();
            features.extend((!self.site.may_change([function])).then(|| function.clone()));
            let variants = self
                .site
                .variants_of_function(function)
                .into_iter()
                .filter(|variant| self.site.may_change([variant]));
            let equations = variants.filter_map(|variant| {
                let atom = variant.as_atom()?;
                let is_telling = |p: &Polynomial| {
                    let is_outside = |other: Atom| {
                        self.site.changing.contains(&other) || Some(other) == function.as_atom()
                    };
                    p.atoms().filter(|&it| it == atom).count() >= 1
                        && p.atoms().any(|other| other != atom && is_outside(other))
                };
                let relations = self.relations(
                    &[&features[..], std::slice::from_ref(&variant)].concat(),
                    2,
                    45,
                );
                relations
                    .into_iter()
                    .filter(is_telling)
                    .min_by_key(|p| (p.degree(), p.term_count()))
                    .filter(|p| self.holds(&Formula::zero(p)))
            });
            let mut equations: Vec<Polynomial> = equations.collect();
            equations.sort_by_key(|p| (p.term_count(), p.degree()));
            found.extend(equations.iter().take(3).map(Formula::zero));
        }
        found
    }

    /// Each variable that changes, and its difference from each other.
    fn differences(&self) -> Vec<Polynomial> {
        let variables = self.site.variables();
        let changing = || variables.iter().enumerate().skip(self.site.fixed.len());
        let differences = changing()
            .flat_map(|(at, variable)| variables[..at].iter().map(move |other| variable - other));
        changing()
            .map(|(_, variable)| variable.clone())
            .chain(differences)
            .collect()
    }

    fn congruences(&self) -> Vec<Formula> {
        let congruence = |term: Polynomial| {
            let first = self.values(&term).next()?;
            let mut steps = self
                .values(&term)
                .map(|value| value - &first)
                .filter(|step| !step.is_zero());
            let modulus = steps.next()?.abs();
            let modulus = steps.try_fold(modulus, |modulus, step| {
                Some(Integer::from(modulus.gcd(&step))).filter(|it| !it.is_one())
            })?;
            let shifted = term.plus(-Integer::from(first.rem_euclid(&modulus)));
            (!modulus.is_one()).then(|| {
                Formula::zero(
                    &self
                        .site
                        .terms
                        .apply(Function::Remainder, vec![shifted, Polynomial::of(modulus)]),
                )
            })
        };
        self.differences()
            .into_iter()
            .filter_map(congruence)
            .take(4)
            .collect()
    }

    fn bounds(&self) -> Vec<Formula> {
        let written = [self.site.tests(), self.site.claims()].concat();
        let written = written
            .iter()
            .flat_map(Formula::polynomials)
            .map(Polynomial::without_constant);
        let changing: Vec<Polynomial> = self.site.changing.iter().map(|&it| it.into()).collect();
        let sums = changing
            .iter()
            .enumerate()
            .flat_map(|(at, x)| changing[..at].iter().map(move |y| x + y));
        let templates = changing
            .iter()
            .cloned()
            .chain(written)
            .chain(self.differences())
            .chain(sums);
        let templates = distinct(
            templates
                .filter(|it| self.site.may_change([it]))
                .flat_map(|it| [-&it, it]),
        );

        let mut bounds = Vec::new();
        for template in templates
            .iter()
            .take_while(|_| !self.site.terms.budget.is_spent())
        {
            let values: Vec<Integer> = self.values(template).collect();
            let (Some(least), Some(most)) = (values.iter().min(), values.iter().max()) else {
                continue;
            };
            if least == most || self.least_by_parts(template).as_ref() == Some(least) {
                continue;
            }
            let is_plausible = least.abs() <= 2.into()
                || (-2..=2).any(|offset| self.constants.contains(&(least.abs() + offset)));
            // A positive bound may be an accident of the starts that were tried.
            let floors = is_plausible.then(|| least.clone()).into_iter().chain(
                [Integer::ONE, Integer::ZERO]
                    .into_iter()
                    .filter(|it| it < least)
                    .take(1),
            );
            bounds.extend(floors.map(|floor| Formula::at_least_zero(&template.plus(-floor))));
        }
        bounds.retain(|bound| self.holds(bound));
        bounds.truncate(MOST_BOUNDS);
        bounds
    }

    /// The bound on a sum of two variables that follows from a small bound on each.
    fn least_by_parts(&self, sum: &Polynomial) -> Option<Integer> {
        if sum.term_count() != 2 || sum.degree() != 1 {
            return None;
        }
        let parts = sum
            .terms()
            .map(|(monomial, coefficient)| Polynomial::from(monomial[0]).scaled(coefficient));
        parts
            .map(|part| {
                self.values(&part)
                    .min()
                    .filter(|least| least.abs() <= 2.into())
            })
            .sum()
    }

    /// Those that are tight somewhere, as the others follow from them.
    fn variants_of_claims(&self, known: &[Formula]) -> Vec<Formula> {
        let is_tight = |variant: &Formula| match variant {
            Formula::AtLeastZero(p) => {
                p.as_atom().is_none() && self.values(p).any(|value| value.is_zero())
            }
            Formula::NonZero(_) => false,
            _ => true,
        };
        let claims = self.site.claims().into_iter().filter(
            |claim| !matches!(claim, Formula::Zero(p) if p.atoms().all(|it| self.site.terms.is_name(it))),
        );
        let variants = distinct(
            claims
                .take(12)
                .flat_map(|claim| self.site.variants_of_claim(&claim)),
        );
        let is_new = |variant: &Formula| {
            self.site.may_change(variant.polynomials()) && !known.contains(variant)
        };
        variants
            .into_iter()
            .filter(|it| is_new(it) && self.holds(it) && is_tight(it))
            .take(MOST_VARIANTS)
            .collect()
    }

    fn conditions(&self) -> Vec<Formula> {
        let mut conditions = self.site.tests();
        for variable in self.site.variables() {
            let values: BTreeSet<Integer> = self.values(&variable).collect();
            conditions.extend(
                values
                    .iter()
                    .filter(|_| values.len() <= 3)
                    .map(|value| Formula::zero(&variable.plus(-value))),
            );
        }
        let claims = self.site.claims();
        let in_choices = claims
            .iter()
            .filter(|claim| matches!(claim, Formula::Any(_)))
            .flat_map(Formula::comparisons);
        conditions.extend(in_choices.map(|(it, _)| it.clone()));
        // A phase of the loop often begins one round after its test turns.
        let shifted: Vec<Formula> = self
            .site
            .tests()
            .iter()
            .skip(1)
            .flat_map(Formula::polynomials)
            .map(|p| Formula::at_least_zero(&p.plus(1)))
            .collect();
        distinct(
            conditions
                .into_iter()
                .chain(shifted)
                .flat_map(|condition| [!&condition, condition]),
        )
    }

    fn implications(&self) -> Vec<Formula> {
        let claims = self.site.claims();
        let variants = claims
            .iter()
            .take(6)
            .flat_map(|claim| self.site.variants_of_claim(claim));
        let variants: Vec<Formula> = variants
            .filter(|it| {
                it.polynomials()
                    .any(|p| p.degree() > 1 || p.atoms().any(|it| !self.site.terms.is_name(it)))
            })
            .collect();
        let mut implications = Vec::new();
        for condition in self
            .conditions()
            .into_iter()
            .take(MOST_CONDITIONS)
            .take_while(|_| !self.site.terms.budget.is_spent())
        {
            let points: Vec<&Valuation> = self
                .points
                .iter()
                .copied()
                .filter(|it| self.site.terms.holds(&condition, it) == Some(true))
                .collect();
            if points.len() == self.points.len() || points.is_empty() {
                continue;
            }
            let under = Guesser { points, ..*self };
            let kinds = [
                under.equations(2),
                claims.clone(),
                variants.clone(),
                under.bounds(),
            ];
            for kind in kinds {
                let is_telling = |it: &Formula| {
                    *it != condition && under.holds(it) && !self.holds(it) && under.is_in_scope(it)
                };
                implications.extend(
                    kind.into_iter()
                        .filter(is_telling)
                        .take(MOST_PER_CONDITION / 2)
                        .map(|it| condition.implies(&it)),
                );
            }
        }
        implications
    }
}
