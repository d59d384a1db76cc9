//! The value of a term, and the truth of a formula, given the values of their names.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use dashu_int::ops::{Abs, BitTest};

use crate::polynomial::gcd;
use crate::terms::deeper;
use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Terms};

pub type Valuation = BTreeMap<Atom, Integer>;

/// No value of more bits than this is computed.
pub(crate) const LONGEST_INTEGER: usize = 1 << 16;
const MOST_SUMMANDS: i32 = 20_000;
const GREATEST_FACTORIAL: usize = 3000;

/// `None` where the value is too large, and for the functions that are not of integers alone.
pub(crate) fn compute(function: Function, arguments: &[Integer]) -> Option<Integer> {
    let natural = |n: &Integer| usize::try_from(n.max(&Integer::ZERO)).ok();
    Some(match (function, arguments) {
        (Function::Quotient, [_, y]) if y.is_zero() => Integer::ZERO,
        (Function::Remainder, [x, y]) if y.is_zero() => x.clone(),
        (Function::Quotient, [x, y]) => x / y,
        (Function::Remainder, [x, y]) => x % y,
        (Function::Power, [base, exponent]) => {
            base.pow(natural(exponent).filter(|exponent| {
                exponent.saturating_mul(base.abs().bit_len()) <= LONGEST_INTEGER
            })?)
        }
        (Function::Factorial, [n]) => (1..=natural(n).filter(|&n| n <= GREATEST_FACTORIAL)?)
            .map(Integer::from)
            .product(),
        (Function::Gcd, [x, y]) => gcd(x, y),
        (Function::Min, [x, y]) => x.min(y).clone(),
        (Function::Max, [x, y]) => x.max(y).clone(),
        (Function::Abs, [x]) => x.abs(),
        (Function::Product, [x, y]) if x.bit_len() + y.bit_len() <= LONGEST_INTEGER => x * y,
        _ => return None,
    })
}

impl Terms<'_> {
    /// `None` if a name has no value, an array is read, or the value is too large.
    pub fn value(&self, term: &Polynomial, names: &Valuation) -> Option<Integer> {
        Evaluator {
            terms: self,
            names,
            done: BTreeMap::new(),
        }
        .polynomial(term)
    }

    pub fn holds(&self, formula: &Formula, names: &Valuation) -> Option<bool> {
        let mut evaluator = Evaluator {
            terms: self,
            names,
            done: BTreeMap::new(),
        };
        formula.truth(&mut |term| evaluator.polynomial(term))
    }
}

struct Evaluator<'e, 'b> {
    terms: &'e Terms<'b>,
    names: &'e Valuation,
    done: BTreeMap<Atom, Option<Integer>>,
}

impl Evaluator<'_, '_> {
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
        self.terms.budget.spend(1 + sum.bit_len() / 256);
        Some(sum)
    }

    fn atom(&mut self, atom: Atom) -> Option<Integer> {
        if let Some(value) = self.names.get(&atom) {
            return Some(value.clone());
        }
        if let Some(value) = self.done.get(&atom) {
            return value.clone();
        }
        let value = deeper(|| match &*self.terms.kind(atom) {
            Kind::Name(..) => None,
            Kind::Choice(condition, then, otherwise) => {
                let holds = condition.truth(&mut |term| self.polynomial(term))?;
                self.polynomial(if holds { then } else { otherwise })
            }
            Kind::Apply(Function::Sum, parts) => self.sum(parts),
            Kind::Apply(function, arguments) => {
                let arguments: Vec<Integer> = arguments
                    .iter()
                    .map(|it| self.polynomial(it))
                    .collect::<Option<_>>()?;
                match function {
                    // Any function will do, and this one seldom makes two results equal by chance.
                    Function::Opaque(number) => {
                        let mut hasher = DefaultHasher::new();
                        (number, arguments).hash(&mut hasher);
                        Some(hasher.finish().into())
                    }
                    _ => compute(*function, &arguments).inspect(|value| {
                        self.terms.budget.spend((value.bit_len() / 200).pow(2) / 4)
                    }),
                }
            }
        });
        self.done.insert(atom, value.clone());
        value
    }

    fn sum(&mut self, parts: &[Polynomial]) -> Option<Integer> {
        let first = self.polynomial(&parts[1])?;
        let count = i32::try_from((self.polynomial(&parts[2])? - &first + 1u8).max(Integer::ZERO))
            .ok()
            .filter(|&it| it <= MOST_SUMMANDS)?;
        let mut names = self.names.clone();
        let mut sum = Integer::ZERO;
        for offset in 0..count {
            self.terms.budget.spend(4);
            names.insert(Terms::INDEX, &first + offset);
            sum += self
                .terms
                .value(&parts[0], &names)
                .filter(|_| !self.terms.budget.is_spent())?;
        }
        Some(sum)
    }
}
