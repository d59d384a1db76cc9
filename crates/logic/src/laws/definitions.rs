//! The *laws* of one atom: the formulas that tell a solver what it means (its *defining axioms*).
//! An *atom* is a term such as `x / 3` or `|x|`, which the solver otherwise takes for any integer.
//!
//! Let `q` be the atom `x / 3`, and `r` the atom `x % 3`. Their laws are `x = 3q + r`, `-3 < r < 3`,
//! and that `r` does not have the opposite sign to `x`. Those leave one value for each. The laws of a
//! power, a factorial or a gcd do not: they give only signs, bounds and base cases.

use super::notation::{at_least, at_most, is};
use crate::evaluate::factorial;
use crate::{Atom, Formula, Function, Kind, Polynomial, Terms};

/// The highest degree of a summand whose sum is given a closed form. It bounds the size of that
/// polynomial, and of its denominator.
const HIGHEST_CLOSED_FORM: usize = 10;

impl Terms<'_> {
    pub(crate) fn definition(&self, atom: Atom) -> Vec<Formula> {
        let value = &Polynomial::from(atom);
        match &*self.kind(atom) {
            Kind::Name(..) => Vec::new(),
            Kind::Choice(condition, then, otherwise) => {
                vec![is_choice(value, condition, then, otherwise)]
            }
            Kind::Apply(function, arguments) => self.function_laws(value, *function, arguments),
        }
    }

    fn function_laws(
        &self,
        value: &Polynomial,
        function: Function,
        arguments: &[Polynomial],
    ) -> Vec<Formula> {
        match (function, arguments) {
            (Function::Min, [x, y]) => vec![is_choice(value, &Formula::at_most(x, y), x, y)],
            (Function::Max, [x, y]) => vec![is_choice(value, &Formula::at_most(x, y), y, x)],
            (Function::Abs, [x]) => vec![is_absolute_value(value, x)],
            (Function::Quotient | Function::Remainder, [x, y]) => self.division_laws(x, y),
            (Function::Power, [base, exponent]) => power_laws(value, base, exponent),
            (Function::Factorial, [n]) => factorial_laws(value, n),
            (Function::Gcd, [x, y]) => gcd_laws(value, x, y),
            (Function::Sum, [summand, first, last]) => self.sum_laws(value, summand, first, last),
            (Function::Select, [array, index]) => self.element_laws(value, array, index),
            _ => Vec::new(),
        }
    }

    fn division_laws(&self, x: &Polynomial, y: &Polynomial) -> Vec<Formula> {
        let quotient = &self.apply(Function::Quotient, vec![x.clone(), y.clone()]);
        let remainder = &self.apply(Function::Remainder, vec![x.clone(), y.clone()]);
        let mut laws = vec![
            Formula::equal(x, &(self.product(quotient, y) + remainder)),
            is(y, 0).implies(&is(quotient, 0)),
            at_least(y, 1).implies(&is_nearer_zero(remainder, y)),
            at_most(y, -1).implies(&is_nearer_zero(remainder, &-y)),
            at_least(x, 0).implies(&at_least(remainder, 0)),
            at_most(x, 0).implies(&at_most(remainder, 0)),
        ];
        // With a constant divisor, linear arithmetic finds these bounds by itself.
        if y.as_constant().is_none() {
            let are_natural = at_least(x, 0).and(&at_least(y, 1));
            let bounds = Formula::all([
                at_least(quotient, 0),
                Formula::at_most(quotient, x),
                Formula::at_most(remainder, x),
            ]);
            laws.push(are_natural.implies(&bounds));
        }
        laws
    }

    /// An element of a choice of two arrays is a choice of their elements.
    fn element_laws(
        &self,
        value: &Polynomial,
        array: &Polynomial,
        index: &Polynomial,
    ) -> Vec<Formula> {
        let kind = self.kind_of(array);
        let Some(Kind::Choice(condition, then, otherwise)) = kind.as_deref() else {
            return Vec::new();
        };
        let then = self.apply(Function::Select, vec![then.clone(), index.clone()]);
        let otherwise = self.apply(Function::Select, vec![otherwise.clone(), index.clone()]);
        vec![is_choice(value, condition, &then, &otherwise)]
    }

    fn sum_laws(
        &self,
        value: &Polynomial,
        summand: &Polynomial,
        first: &Polynomial,
        last: &Polynomial,
    ) -> Vec<Formula> {
        let closed_form = self
            .closed_form(value, summand, first, last)
            .unwrap_or(Formula::TRUE);
        let first_term = self.summand_at(summand, first);
        vec![
            Formula::less(last, first).implies(&is(value, 0)),
            Formula::equal(first, last).implies(&Formula::equal(value, &first_term)),
            Formula::at_most(first, &last.plus(1)).implies(&closed_form),
        ]
    }

    /// An equation such as `2·(1 + … + n) = n² + n`, if the summand `f` is a polynomial in the index.
    ///
    /// By *Newton's forward differences*, the sum is Σⱼ Δʲf(first) · C(count, j + 1), where
    /// Δf(k) = f(k + 1) - f(k). Both sides are multiplied by (degree + 1)!, to clear the fractions.
    fn closed_form(
        &self,
        value: &Polynomial,
        summand: &Polynomial,
        first: &Polynomial,
        last: &Polynomial,
    ) -> Option<Formula> {
        let degree = summand.degree();
        if degree > HIGHEST_CLOSED_FORM || summand.atoms().any(|atom| self.has_index_inside(atom)) {
            return None;
        }
        let count = (last - first).plus(1);
        let denominator = factorial(degree + 1);
        // In round j, these are Δʲf(first), Δʲf(first + 1), and so on.
        let mut differences: Vec<Polynomial> = (0..=degree)
            .map(|offset| self.summand_at(summand, &first.plus(offset)))
            .collect();
        // In round j, the product of these two is denominator · C(count, j + 1).
        let mut weight = denominator.clone();
        let mut falling_factorial = Polynomial::of(1);
        let mut total = Polynomial::of(0);
        for j in 0..=degree {
            falling_factorial = self.product(&falling_factorial, &count.plus(-(j as i64)));
            weight /= j + 1;
            total = total
                + &self
                    .product(&differences[0], &falling_factorial)
                    .scaled(&weight);
            differences = differences
                .windows(2)
                .map(|pair| &pair[1] - &pair[0])
                .collect();
        }
        Some(Formula::equal(&value.scaled(&denominator), &total))
    }

    fn has_index_inside(&self, atom: Atom) -> bool {
        atom != Self::INDEX && self.atoms_in([&atom.into()]).contains(&Self::INDEX)
    }
}

fn power_laws(value: &Polynomial, base: &Polynomial, exponent: &Polynomial) -> Vec<Formula> {
    vec![
        at_most(exponent, 0).implies(&is(value, 1)),
        is(exponent, 1).implies(&Formula::equal(value, base)),
        is(base, 1).implies(&is(value, 1)),
        is(base, 0)
            .and(&at_least(exponent, 1))
            .implies(&is(value, 0)),
        at_least(base, 0).implies(&at_least(value, 0)),
        at_least(base, 1).implies(&at_least(value, 1)),
        at_least(base, 2).implies(&Formula::less(exponent, value)),
    ]
}

fn factorial_laws(value: &Polynomial, n: &Polynomial) -> Vec<Formula> {
    vec![
        at_most(n, 1).implies(&is(value, 1)),
        at_least(value, 1),
        Formula::at_most(n, value),
    ]
}

fn gcd_laws(value: &Polynomial, x: &Polynomial, y: &Polynomial) -> Vec<Formula> {
    vec![
        at_least(value, 0),
        is(x, 0).implies(&is_absolute_value(value, y)),
        is(y, 0).implies(&is_absolute_value(value, x)),
        Formula::equal(x, y).implies(&is_absolute_value(value, x)),
        at_least(x, 1).implies(&is_from_one_to(value, x)),
        at_least(y, 1).implies(&is_from_one_to(value, y)),
    ]
}

/// `value = if condition then … else …`
fn is_choice(
    value: &Polynomial,
    condition: &Formula,
    then: &Polynomial,
    otherwise: &Polynomial,
) -> Formula {
    Formula::any([
        condition.and(&Formula::equal(value, then)),
        (!condition).and(&Formula::equal(value, otherwise)),
    ])
}

/// `value = |x|`
fn is_absolute_value(value: &Polynomial, x: &Polynomial) -> Formula {
    is_choice(value, &at_least(x, 0), x, &-x)
}

/// `-bound < value < bound`
fn is_nearer_zero(value: &Polynomial, bound: &Polynomial) -> Formula {
    Formula::less(&-bound, value).and(&Formula::less(value, bound))
}

/// `1 ≤ value ≤ bound`
fn is_from_one_to(value: &Polynomial, bound: &Polynomial) -> Formula {
    at_least(value, 1).and(&Formula::at_most(value, bound))
}
