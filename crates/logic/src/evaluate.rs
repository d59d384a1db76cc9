//! Computes the value of a term, and the truth of a formula, from the values of their names.
//!
//! A *term* is a polynomial in *atoms*. An atom is a *name*, which is a variable, or a function of
//! further terms, or a *choice* `if c then a else b`. So with `x = -3`, the term `2·|x| + x` is 3.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use dashu_int::ops::{Abs, BitTest};

use crate::budget::cost;
use crate::polynomial::gcd;
use crate::terms::with_enough_stack;
use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Terms};

pub type Valuation = BTreeMap<Atom, Integer>;

/// No value of more bits than this is computed, so that no one operation takes long.
pub(crate) const LONGEST_INTEGER: usize = 1 << 16;

/// A sum is computed term by term, so one with more terms than this is given no value.
const MOST_SUMMANDS: usize = 20_000;

/// 3000! has about 30,000 bits, which is within [`LONGEST_INTEGER`].
const GREATEST_FACTORIAL: usize = 3000;

/// `None` where the value is too large, and for the functions that are not of integers alone.
pub(crate) fn compute(function: Function, arguments: &[Integer]) -> Option<Integer> {
    let value = match (function, arguments) {
        (Function::Quotient, [_, y]) if y.is_zero() => Integer::ZERO,
        (Function::Remainder, [x, y]) if y.is_zero() => x.clone(),
        (Function::Quotient, [x, y]) => x / y,
        (Function::Remainder, [x, y]) => x % y,
        (Function::Power, [base, exponent]) => power(base, exponent)?,
        (Function::Factorial, [n]) => factorial(count_up_to(n, GREATEST_FACTORIAL)?),
        (Function::Gcd, [x, y]) => gcd(x, y),
        (Function::Min, [x, y]) => x.min(y).clone(),
        (Function::Max, [x, y]) => x.max(y).clone(),
        (Function::Abs, [x]) => x.abs(),
        (Function::Product, [x, y]) if x.bit_len() + y.bit_len() <= LONGEST_INTEGER => x * y,
        _ => return None,
    };
    Some(value)
}

/// The number as a count of repetitions: 0 if it is negative, and `None` if it is above `most`.
pub(crate) fn count_up_to(number: &Integer, most: usize) -> Option<usize> {
    let count = usize::try_from(number.max(&Integer::ZERO)).ok()?;
    (count <= most).then_some(count)
}

fn power(base: &Integer, exponent: &Integer) -> Option<Integer> {
    // The powers of 0, 1 and -1 repeat, and so are known however large the exponent is.
    if base.abs() <= Integer::ONE && *exponent > Integer::ZERO {
        let is_even = exponent % 2 == 0;
        return Some(if is_even { base.abs() } else { base.clone() });
    }
    let exponent = count_up_to(exponent, usize::MAX)?;
    let bits = exponent.saturating_mul(base.abs().bit_len());
    (bits <= LONGEST_INTEGER).then(|| base.pow(exponent))
}

pub(crate) fn factorial(n: usize) -> Integer {
    (1..=n).map(Integer::from).product()
}

/// A value for an *opaque* function, one of which nothing is known. Any function will do, and a
/// hash seldom makes two results equal by chance.
fn opaque_value(function_number: u32, arguments: &[Integer]) -> Integer {
    let mut hasher = DefaultHasher::new();
    function_number.hash(&mut hasher);
    arguments.hash(&mut hasher);
    hasher.finish().into()
}

impl Terms<'_> {
    /// `None` if a name has no value, an array is read, or the value is too large.
    pub fn value(&self, term: &Polynomial, names: &Valuation) -> Option<Integer> {
        Evaluator::new(self, names).polynomial(term)
    }

    /// `None` if the truth depends on a term that has no value.
    pub fn holds(&self, formula: &Formula, names: &Valuation) -> Option<bool> {
        Evaluator::new(self, names).formula(formula)
    }
}

struct Evaluator<'e, 'b> {
    terms: &'e Terms<'b>,
    names: &'e Valuation,
    /// An atom may occur in many others, and is computed once.
    done: BTreeMap<Atom, Option<Integer>>,
}

impl<'e, 'b> Evaluator<'e, 'b> {
    fn new(terms: &'e Terms<'b>, names: &'e Valuation) -> Self {
        Self {
            terms,
            names,
            done: BTreeMap::new(),
        }
    }

    fn formula(&mut self, formula: &Formula) -> Option<bool> {
        formula.truth(&mut |term| self.polynomial(term))
    }

    fn polynomial(&mut self, term: &Polynomial) -> Option<Integer> {
        let mut sum = Integer::ZERO;
        for (monomial, coefficient) in term.terms() {
            let mut product = coefficient.clone();
            for &atom in monomial {
                product *= self.atom(atom)?;
                if product.bit_len() > LONGEST_INTEGER {
                    return None;
                }
            }
            sum += product;
        }
        self.terms
            .budget
            .spend(1 + sum.bit_len() / cost::VALUE_BITS_PER_UNIT);
        Some(sum)
    }

    fn atom(&mut self, atom: Atom) -> Option<Integer> {
        if let Some(value) = self.names.get(&atom) {
            return Some(value.clone());
        }
        if let Some(value) = self.done.get(&atom) {
            return value.clone();
        }
        let kind = self.terms.kind(atom);
        let value = with_enough_stack(|| self.kind(&kind));
        self.done.insert(atom, value.clone());
        value
    }

    fn kind(&mut self, kind: &Kind) -> Option<Integer> {
        match kind {
            Kind::Name(..) => None,
            Kind::Choice(condition, then, otherwise) => {
                let chosen = if self.formula(condition)? {
                    then
                } else {
                    otherwise
                };
                self.polynomial(chosen)
            }
            Kind::Apply(Function::Sum, parts) => self.sum(&parts[0], &parts[1], &parts[2]),
            Kind::Apply(function, arguments) => self.application(*function, arguments),
        }
    }

    fn application(&mut self, function: Function, arguments: &[Polynomial]) -> Option<Integer> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(self.polynomial(argument)?);
        }
        if let Function::Opaque(number) = function {
            return Some(opaque_value(number, &values));
        }
        let value = compute(function, &values)?;
        self.terms
            .budget
            .spend(cost::of_function_value(value.bit_len()));
        Some(value)
    }

    fn sum(
        &mut self,
        summand: &Polynomial,
        first: &Polynomial,
        last: &Polynomial,
    ) -> Option<Integer> {
        let first = self.polynomial(first)?;
        let last = self.polynomial(last)?;
        let count = count_up_to(&(last - &first + 1u8), MOST_SUMMANDS)?;
        let mut names = self.names.clone();
        let mut sum = Integer::ZERO;
        for offset in 0..count {
            self.terms.budget.spend(cost::SUMMAND);
            names.insert(Terms::INDEX, &first + offset);
            sum += self.terms.value(summand, &names)?;
            if self.terms.budget.is_spent() {
                return None;
            }
        }
        Some(sum)
    }
}
