//! Makes terms, in their simplest form, and substitutes in them.

use std::collections::BTreeMap;

use crate::evaluate::{LONGEST_INTEGER, compute};
use crate::polynomial::divided;
use crate::terms::deeper;
use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Substitution, Terms};

/// A product is left as it is written if it has more terms, or a higher degree, than this.
const MOST_TERMS: usize = 20_000;
const HIGHEST_DEGREE: usize = 300;

/// A power with a greater constant exponent stays a power.
const HIGHEST_EXPANDED: usize = 24;

impl Terms<'_> {
    pub fn product(&self, x: &Polynomial, y: &Polynomial) -> Polynomial {
        let terms = x.term_count() * y.term_count();
        let bits = x.longest_coefficient() + y.longest_coefficient();
        let work = terms * (1 + bits / 512);
        if work > MOST_TERMS || x.degree() + y.degree() > HIGHEST_DEGREE || bits > LONGEST_INTEGER {
            return self.unsimplified(Function::Product, vec![x.min(y).clone(), x.max(y).clone()]);
        }
        self.budget.spend(work);
        x.times(y)
    }

    /// What both arms share is kept outside, so that sums of choices do not depend on their order.
    pub fn choice(
        &self,
        condition: &Formula,
        then: &Polynomial,
        otherwise: &Polynomial,
    ) -> Polynomial {
        self.budget
            .spend(then.term_count() + otherwise.term_count());
        let negation = !condition;
        let difference = then - otherwise;
        let choice = |then, otherwise| {
            Polynomial::from(self.intern(Kind::Choice(condition.clone(), then, otherwise)))
        };
        match condition {
            _ if then == otherwise => then.clone(),
            Formula::Truth(truth) => if *truth { then } else { otherwise }.clone(),
            _ if negation < *condition => self.choice(&negation, otherwise, then),
            _ if let Some(step) = difference.as_constant() => {
                choice(Polynomial::of(1), Polynomial::of(0)).scaled(&step) + otherwise
            }
            _ if difference.term_count() < then.term_count().max(otherwise.term_count()) => {
                choice(difference, Polynomial::of(0)) + otherwise
            }
            _ => choice(then.clone(), otherwise.clone()),
        }
    }

    pub fn apply(&self, function: Function, mut arguments: Vec<Polynomial>) -> Polynomial {
        let constants: Option<Vec<Integer>> =
            arguments.iter().map(Polynomial::as_constant).collect();
        if let Some(value) = constants.and_then(|constants| compute(function, &constants)) {
            return Polynomial::of(value);
        }
        if matches!(function, Function::Min | Function::Max | Function::Gcd) {
            arguments.sort();
        }
        let simpler = match (function, &arguments[..]) {
            (Function::Quotient, [x, y]) => exact_quotient(x, y)
                .map(|it| self.choice(&Formula::zero(y), &Polynomial::of(0), &it)),
            (Function::Remainder, [x, y]) => exact_quotient(x, y).map(|_| Polynomial::of(0)),
            (Function::Power, [base, exponent]) => self.simpler_power(base, exponent),
            (Function::Gcd, [x, y]) => self.simpler_gcd(x, y).or_else(|| self.simpler_gcd(y, x)),
            (Function::Min | Function::Max, [x, y]) => (x == y).then(|| x.clone()),
            (Function::Product, [x, y]) => Some(self.product(x, y)),
            (Function::Select, [array, index]) => Some(self.select(array, index)),
            (Function::Sum, [summand, first, last]) => self.short_sum(summand, first, last),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.unsimplified(function, arguments))
    }

    fn unsimplified(&self, function: Function, arguments: Vec<Polynomial>) -> Polynomial {
        self.intern(Kind::Apply(function, arguments)).into()
    }

    pub(crate) fn raised(&self, base: &Polynomial, exponent: usize) -> Polynomial {
        (0..exponent).fold(Polynomial::of(1), |power, _| self.product(&power, base))
    }

    /// A power of a product is the product of the powers.
    fn simpler_power(&self, base: &Polynomial, exponent: &Polynomial) -> Option<Polynomial> {
        if let Some(exponent) = exponent.as_constant() {
            let exponent = usize::try_from(exponent.max(Integer::ZERO))
                .ok()
                .filter(|&it| it <= HIGHEST_EXPANDED)?;
            return Some(self.raised(base, exponent));
        }
        let (monomial, coefficient) = base.terms().next().filter(|_| base.term_count() == 1)?;
        let mut factors: Vec<Polynomial> = monomial.iter().map(|&atom| atom.into()).collect();
        let mut rest = coefficient.clone();
        for prime in [2, 3, 5] {
            while &rest % prime == 0 && factors.len() < HIGHEST_EXPANDED {
                rest /= prime;
                factors.push(Polynomial::of(prime));
            }
        }
        factors.extend((!rest.is_one()).then(|| Polynomial::of(rest)));
        let powers = factors
            .into_iter()
            .map(|factor| self.unsimplified(Function::Power, vec![factor, exponent.clone()]));
        Some(powers.fold(Polynomial::of(1), |product, power| {
            self.product(&product, &power)
        }))
    }

    /// A sum of a few terms is written out.
    fn short_sum(
        &self,
        summand: &Polynomial,
        first: &Polynomial,
        last: &Polynomial,
    ) -> Option<Polynomial> {
        let count = (last - first).plus(1).as_constant()?.max(Integer::ZERO);
        let count = usize::try_from(count)
            .ok()
            .filter(|&it| it <= HIGHEST_EXPANDED)?;
        // Bounds that name an outer sum's index would be captured by a sum in the summand.
        first.as_constant()?;
        let terms = (0..count as i64).map(|offset| self.summand_at(summand, &first.plus(offset)));
        Some(terms.fold(Polynomial::of(0), |sum, term| sum + &term))
    }

    /// A step of Euclid's, where it shortens `x`.
    fn simpler_gcd(&self, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
        if x.term_count() == 0 {
            return Some(self.apply(Function::Abs, vec![y.clone()]));
        }
        if let Some(Kind::Apply(Function::Remainder, parts)) =
            x.as_atom().map(|atom| self.kind(atom)).as_deref()
            && parts[1] == *y
        {
            return Some(self.apply(Function::Gcd, parts.clone()));
        }
        let (last, leading) = y.terms().next_back()?;
        let multiples = x
            .terms()
            .filter(|(_, coefficient)| (*coefficient % leading).is_zero());
        let multiples = multiples.filter_map(|(monomial, coefficient)| {
            Some(Polynomial::term(
                divided(monomial, last)?,
                coefficient / leading,
            ))
        });
        let shorter = multiples
            .map(|multiple| x - &multiple.times(y))
            .find(|rest| rest.term_count() < x.term_count())?;
        Some(self.apply(Function::Gcd, vec![shorter, y.clone()]))
    }

    fn select(&self, array: &Polynomial, index: &Polynomial) -> Polynomial {
        let mut array = array.clone();
        // The stores that may or may not be to this element, latest first.
        let mut doubtful = Vec::new();
        let oldest = loop {
            self.budget.spend(1);
            match array.as_atom().map(|atom| self.kind(atom)).as_deref() {
                Some(Kind::Apply(Function::Filled, value)) => break value[0].clone(),
                Some(Kind::Apply(Function::Store, parts)) => {
                    match Formula::equal(&parts[1], index) {
                        Formula::Truth(true) => break parts[2].clone(),
                        Formula::Truth(false) => {}
                        is_same => doubtful.push((is_same, parts[2].clone())),
                    }
                    array = parts[0].clone();
                }
                _ => break self.unsimplified(Function::Select, vec![array, index.clone()]),
            }
        };
        doubtful.iter().rfold(oldest, |older, (is_same, value)| {
            self.choice(is_same, value, &older)
        })
    }

    /// The same array, with its latest stores to constant indices in order, and none that changes nothing.
    pub fn sorted_array(&self, array: &Polynomial) -> Polynomial {
        let mut base = array.clone();
        let mut stores = BTreeMap::new();
        while let Some(Kind::Apply(Function::Store, parts)) =
            base.as_atom().map(|atom| self.kind(atom)).as_deref()
            && parts[1].as_constant().is_some()
        {
            stores
                .entry(parts[1].clone())
                .or_insert_with(|| parts[2].clone());
            base = parts[0].clone();
        }
        stores.retain(|index, value| *value != self.select(&base, index));
        stores.into_iter().fold(base, |array, (index, value)| {
            self.unsimplified(Function::Store, vec![array, index, value])
        })
    }

    pub fn substitute(&self, term: &Polynomial, values: &Substitution) -> Polynomial {
        Substituter {
            terms: self,
            values,
            done: BTreeMap::new(),
        }
        .polynomial(term)
    }

    pub fn substitute_in(&self, formula: &Formula, values: &Substitution) -> Formula {
        let mut substituter = Substituter {
            terms: self,
            values,
            done: BTreeMap::new(),
        };
        formula.mapped(&mut |term| substituter.polynomial(term))
    }
}

/// Where `y` is one term, which divides each of `x`'s.
fn exact_quotient(x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
    let (factors, divisor) = y.terms().next().filter(|_| y.term_count() == 1)?;
    let mut quotient = Polynomial::default();
    for (monomial, coefficient) in x.terms() {
        quotient.add_term(
            divided(monomial, factors)?,
            (coefficient % divisor)
                .is_zero()
                .then(|| coefficient / divisor)?,
        );
    }
    Some(quotient)
}

struct Substituter<'s, 'b> {
    terms: &'s Terms<'b>,
    values: &'s Substitution,
    done: BTreeMap<Atom, Polynomial>,
}

impl Substituter<'_, '_> {
    fn polynomial(&mut self, term: &Polynomial) -> Polynomial {
        self.terms.budget.spend(term.term_count());
        if term
            .atoms()
            .all(|atom| !self.values.contains_key(&atom) && self.terms.is_name(atom))
        {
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

    fn atom(&mut self, atom: Atom) -> Polynomial {
        if let Some(value) = self.values.get(&atom).or(self.done.get(&atom)) {
            return value.clone();
        }
        let terms = self.terms;
        let value = deeper(|| match &*terms.kind(atom) {
            Kind::Name(..) => atom.into(),
            Kind::Apply(Function::Sum, parts) if self.values.contains_key(&Terms::INDEX) => terms
                .apply(
                    Function::Sum,
                    vec![
                        parts[0].clone(),
                        self.polynomial(&parts[1]),
                        self.polynomial(&parts[2]),
                    ],
                ),
            Kind::Apply(function, arguments) => terms.apply(
                *function,
                arguments.iter().map(|it| self.polynomial(it)).collect(),
            ),
            Kind::Choice(condition, then, otherwise) => {
                match condition.mapped(&mut |term| self.polynomial(term)) {
                    Formula::Truth(truth) => self.polynomial(if truth { then } else { otherwise }),
                    condition => terms.choice(
                        &condition,
                        &self.polynomial(then),
                        &self.polynomial(otherwise),
                    ),
                }
            }
        });
        self.done.insert(atom, value.clone());
        value
    }
}
