//! Puts terms in place of atoms, all at once. A *term* is a polynomial, and its unknowns are
//! *atoms*: names such as `x`, and functions of further terms, such as `x / 2`.
//!
//! With `2y` for `x`, the term `x / 2 + x` becomes `3y`: each atom is made anew from its changed
//! arguments, and so is simplified again.

use std::collections::BTreeMap;

use crate::terms::with_enough_stack;
use crate::{Atom, Formula, Function, Kind, Polynomial, Substitution, Terms};

/// A term with no more atoms than this, as any that is shown to the user, is always changed in full.
const UNTIMED_VISITS: usize = 10_000;

impl Terms<'_> {
    pub fn substitute(&self, term: &Polynomial, values: &Substitution) -> Polynomial {
        Substituter::new(self, values).polynomial(term)
    }

    pub fn substitute_in(&self, formula: &Formula, values: &Substitution) -> Formula {
        Substituter::new(self, values).formula(formula)
    }

    /// The summand, with `index` for [`Terms::INDEX`].
    pub fn summand_at(&self, summand: &Polynomial, index: &Polynomial) -> Polynomial {
        self.substitute(summand, &Substitution::from([(Self::INDEX, index.clone())]))
    }
}

struct Substituter<'s, 'b> {
    terms: &'s Terms<'b>,
    values: &'s Substitution,
    /// An atom may occur in many others, and is changed once.
    done: BTreeMap<Atom, Polynomial>,
    visits: usize,
}

impl<'s, 'b> Substituter<'s, 'b> {
    fn new(terms: &'s Terms<'b>, values: &'s Substitution) -> Self {
        Self {
            terms,
            values,
            done: BTreeMap::new(),
            visits: 0,
        }
    }

    fn formula(&mut self, formula: &Formula) -> Formula {
        formula.mapped(&mut |term| self.polynomial(term))
    }

    fn polynomial(&mut self, term: &Polynomial) -> Polynomial {
        self.terms.budget.spend(term.term_count());
        if term.atoms().all(|atom| self.is_unchanged_name(atom)) {
            return term.clone();
        }
        let mut sum = Polynomial::default();
        for (monomial, coefficient) in term.terms() {
            let mut product = Polynomial::of(coefficient.clone());
            for &atom in monomial {
                product = self.terms.product(&product, &self.atom(atom));
            }
            sum = sum + &product;
        }
        sum
    }

    fn is_unchanged_name(&self, atom: Atom) -> bool {
        !self.values.contains_key(&atom) && self.terms.is_name(atom)
    }

    fn atom(&mut self, atom: Atom) -> Polynomial {
        if let Some(value) = self.values.get(&atom).or(self.done.get(&atom)) {
            return value.clone();
        }
        // Once the time is up, the rest of a huge term becomes unknown. That can prove nothing false.
        if self.visits > UNTIMED_VISITS
            && self.terms.budget.is_spent()
            && self.terms.budget.is_late()
        {
            return self.terms.fresh("?").into();
        }
        self.visits += 1;
        let value = with_enough_stack(|| self.remade(atom));
        self.done.insert(atom, value.clone());
        value
    }

    fn remade(&mut self, atom: Atom) -> Polynomial {
        match &*self.terms.kind(atom) {
            Kind::Name(..) => atom.into(),
            // A sum binds the index in its summand, so only its bounds are changed.
            Kind::Apply(Function::Sum, parts) if self.values.contains_key(&Terms::INDEX) => {
                let summand = parts[0].clone();
                let first = self.polynomial(&parts[1]);
                let last = self.polynomial(&parts[2]);
                self.terms.apply(Function::Sum, vec![summand, first, last])
            }
            Kind::Apply(function, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.polynomial(argument))
                    .collect();
                self.terms.apply(*function, arguments)
            }
            Kind::Choice(condition, then, otherwise) => match self.formula(condition) {
                Formula::Truth(true) => self.polynomial(then),
                Formula::Truth(false) => self.polynomial(otherwise),
                condition => {
                    let then = self.polynomial(then);
                    let otherwise = self.polynomial(otherwise);
                    self.terms.choice(&condition, &then, &otherwise)
                }
            },
        }
    }
}
