//! The terms and formulas out of which a loop's invariants are guessed: its own, the specification's, and variants.

use std::collections::BTreeSet;

use comm_logic::{Atom, Formula, Function, Kind, Polynomial, Substitution, Terms};

use super::command::{Command, Loop, Problem, assigned_in, flattened};

const MOST_VARIANTS: usize = 150;

/// A loop in its problem.
pub(super) struct Site<'s, 'b> {
    pub terms: &'s Terms<'b>,
    pub problem: &'s Problem,
    pub the_loop: &'s Loop,
    /// The variables that matter at its head: those that it leaves alone, and those that it changes.
    pub fixed: Vec<Atom>,
    pub changing: Vec<Atom>,
}

/// Without repeats, in order.
pub(super) fn distinct<T: Ord + Clone>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}

impl Site<'_, '_> {
    pub fn variables(&self) -> Vec<Polynomial> {
        self.fixed
            .iter()
            .chain(&self.changing)
            .map(|&variable| variable.into())
            .collect()
    }

    /// Whether the terms could change in the loop.
    pub fn may_change<'p>(&self, terms: impl IntoIterator<Item = &'p Polynomial>) -> bool {
        !self
            .terms
            .names_in(terms)
            .is_disjoint(&assigned_in(&self.the_loop.body))
    }

    /// The conjuncts of the assertions.
    pub fn claims(&self) -> Vec<Formula> {
        let claims = flattened(&self.problem.body)
            .into_iter()
            .flat_map(|command| match command {
                Command::Assume(formula) | Command::Assert(formula, _) => formula.conjuncts(),
                _ => &[],
            });
        distinct(self.the_loop.hints.iter().chain(claims).cloned())
    }

    pub fn has_sums(&self) -> bool {
        let atoms = self
            .terms
            .atoms_in(self.claims().iter().flat_map(Formula::polynomials));
        atoms
            .into_iter()
            .any(|atom| matches!(*self.terms.kind(atom), Kind::Apply(Function::Sum, _)))
    }

    /// The comparisons in the loop's test, then those in its body's, then the rest.
    pub fn tests(&self) -> Vec<Formula> {
        let commands = flattened(&self.the_loop.body)
            .into_iter()
            .chain(flattened(&self.problem.body));
        let tests = commands.filter_map(|command| match command {
            Command::If(test, ..) | Command::Loop(Loop { test, .. }) => Some(test),
            _ => None,
        });
        distinct(
            [&self.the_loop.test]
                .into_iter()
                .chain(tests)
                .flat_map(Formula::comparisons)
                .map(|(test, _)| test.clone()),
        )
    }

    fn assignments(&self) -> Vec<(Atom, &Polynomial)> {
        let commands = flattened(&self.the_loop.body).into_iter();
        commands
            .filter_map(|command| {
                if let Command::Assign(variable, value) = command {
                    Some((*variable, value))
                } else {
                    None
                }
            })
            .collect()
    }

    /// The terms of the loop's test as they were a round earlier: `i < n` gives `n - (i - 1) - 1`.
    pub fn earlier_tests(&self) -> Vec<Polynomial> {
        let steps = self.assignments().into_iter().filter(|(variable, value)| {
            value
                .linear_coefficient(*variable)
                .is_some_and(|it| it.is_one())
        });
        let undone: Vec<Substitution> = steps
            .map(|(variable, value)| {
                [(
                    variable,
                    Polynomial::from(variable).scaled(&2.into()) - value,
                )]
                .into()
            })
            .collect();
        distinct(
            self.the_loop
                .test
                .polynomials()
                .flat_map(|test| undone.iter().map(|undo| self.terms.substitute(test, undo))),
        )
    }

    /// What may stand, in the middle of the loop, for a term that the specification has at its end.
    fn stand_ins(&self, original: &Polynomial) -> Vec<Polynomial> {
        let counters = || {
            self.changing
                .iter()
                .map(|&variable| Polynomial::from(variable))
        };
        let near = [0, -1, 1]
            .into_iter()
            .flat_map(|offset| counters().map(move |counter| counter.plus(offset)));
        near.chain(counters().map(|counter| original - &counter))
            .collect()
    }

    /// The formula with one name replaced.
    pub fn variants_of_claim(&self, claim: &Formula) -> Vec<Formula> {
        let names = self.terms.names_in(claim.polynomials()).into_iter();
        let changes = names.flat_map(|name| {
            self.stand_ins(&name.into())
                .into_iter()
                .map(move |term| Substitution::from([(name, term)]))
        });
        changes
            .take(MOST_VARIANTS)
            .map(|change| self.terms.substitute_in(claim, &change))
            .collect()
    }

    /// The uses of functions that an invariant may need: the specification's, and those that the loop seems to compute.
    pub fn functions(&self) -> Vec<Polynomial> {
        let claims = self.claims();
        let written = claims
            .iter()
            .flat_map(Formula::polynomials)
            .flat_map(Polynomial::atoms)
            .filter(|&atom| {
                match &*self.terms.kind(atom) {
                    // A sum of polynomials is a polynomial, and is found as one.
                    Kind::Apply(Function::Sum, parts) => {
                        parts[0].atoms().any(|inner| !self.terms.is_name(inner))
                    }
                    Kind::Apply(function, _) => *function < Function::Sum,
                    _ => false,
                }
            });
        let mut written = distinct(written.map(Polynomial::from));
        let last_term = |sum: &Polynomial| match &*self.terms.kind(sum.as_atom()?) {
            Kind::Apply(Function::Sum, parts) => Some(self.terms.summand_at(&parts[0], &parts[2])),
            _ => None,
        };
        let last_terms: Vec<Polynomial> = written.iter().filter_map(last_term).collect();
        written.extend(
            last_terms
                .iter()
                .flat_map(Polynomial::atoms)
                .filter(|&atom| !self.terms.is_name(atom))
                .map(Polynomial::from),
        );
        let has_recursive = written.iter().flat_map(Polynomial::atoms).any(|atom| {
            matches!(
                *self.terms.kind(atom),
                Kind::Apply(Function::Power | Function::Factorial | Function::Gcd, _)
            )
        });
        if has_recursive {
            written
        } else {
            distinct(written.into_iter().chain(self.computed_functions()))
        }
    }

    fn computed_functions(&self) -> Vec<Polynomial> {
        let apply = |function, arguments: &[&Polynomial]| {
            self.terms
                .apply(function, arguments.iter().map(|&it| it.clone()).collect())
        };
        let fixed: Vec<Polynomial> = self.fixed.iter().map(|&variable| variable.into()).collect();
        let mut found = Vec::new();
        for (variable, value) in self.assignments() {
            let factor = self
                .terms
                .substitute(value, &[(variable, Polynomial::of(1))].into());
            let is_scaled = self.terms.product(&factor, &variable.into()) == *value
                && factor != Polynomial::of(1)
                && factor.term_count() > 0;
            let is_euclids = value.atoms().any(|atom| matches!(&*self.terms.kind(atom), Kind::Apply(Function::Remainder, parts) if self.may_change([&parts[1]])))
                || (value.term_count() == 2 && value.degree() == 1 && self.changing.iter().any(|&other| (&Polynomial::from(variable) - value) == other.into()));
            if is_scaled && !self.may_change([&factor]) {
                found.extend(
                    fixed
                        .iter()
                        .map(|exponent| apply(Function::Power, &[&factor, exponent])),
                );
            } else if is_scaled {
                found.extend(fixed.iter().map(|n| apply(Function::Factorial, &[n])));
                found.extend(fixed.iter().flat_map(|base| {
                    fixed
                        .iter()
                        .filter(move |it| *it != base)
                        .map(|exponent| apply(Function::Power, &[base, exponent]))
                }));
            } else if is_euclids && let [.., x, y] = &fixed[..] {
                found.push(apply(Function::Gcd, &[x, y]));
            }
        }
        found.retain(|term| term.as_atom().is_some());
        found
    }

    /// The function with other arguments.
    pub fn variants_of_function(&self, term: &Polynomial) -> Vec<Polynomial> {
        let Some(kind) = term.as_atom().map(|atom| self.terms.kind(atom)) else {
            return Vec::new();
        };
        let Kind::Apply(function, arguments) = &*kind else {
            return Vec::new();
        };
        let mut variants = vec![term.clone()];
        for at in (usize::from(*function == Function::Sum)..arguments.len()).rev() {
            for stand_in in self.stand_ins(&arguments[at]) {
                let mut changed = arguments.clone();
                changed[at] = stand_in;
                variants.push(self.terms.apply(*function, changed));
            }
        }
        if arguments.len() == 2 {
            let pairs = self.changing.iter().flat_map(|&x| {
                self.changing
                    .iter()
                    .filter(move |&&y| y != x)
                    .map(move |&y| vec![x.into(), y.into()])
            });
            variants.extend(pairs.map(|pair| self.terms.apply(*function, pair)));
        }
        variants.truncate(MOST_VARIANTS);
        distinct(variants)
    }
}
