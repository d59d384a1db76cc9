//! Makes terms, each in its simplest form (*smart constructors*).
//!
//! `6x / 2` is made as `3x`, `(2x)^n` as `x^n·2^n`, and `gcd(a - b, b)` as `gcd(a, b)`. Terms that are
//! equal for such a reason are then the same value, and the solver has nothing to prove. Only an
//! application that no rule simplifies becomes an atom.
//!
//! A *term* is a [`Polynomial`] in *atoms*: unknowns that stand for a name, or for an *application*
//! of a function such as `gcd(a, b)`. [`Terms`] is the table of atoms, and `intern` finds or adds
//! one. The "terms" of a polynomial, as in `term_count`, are its summands: each a coefficient times
//! a *monomial*, a product of atoms.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::cost;
use crate::evaluate::{LONGEST_INTEGER, compute, count_up_to};
use crate::polynomial::divided;
use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Terms, Valuation};

/// A product is left as it is written if it takes more work, or has a higher degree, than this. A loop
/// that squares a variable would otherwise double the degree in each round.
const MOST_PRODUCT_WORK: usize = 20_000;
const HIGHEST_DEGREE: usize = 300;

/// A power is written out as at most this many factors, and a sum as at most this many terms.
const MOST_WRITTEN_OUT: usize = 24;

/// A polynomial is evaluated at no more points than this, to see whether a constant divides it.
const MOST_POINTS: usize = 256;

/// These are taken out of a power's base, so that `4^n`, `6^n` and `10^n` are related to `2^n`.
const SMALL_PRIMES: [i32; 3] = [2, 3, 5];

impl Terms<'_> {
    pub fn product(&self, x: &Polynomial, y: &Polynomial) -> Polynomial {
        let pairs = x.term_count() * y.term_count();
        let bits = x.longest_coefficient() + y.longest_coefficient();
        let work = pairs * (1 + bits / cost::COEFFICIENT_BITS_PER_UNIT);
        if work > MOST_PRODUCT_WORK
            || x.degree() + y.degree() > HIGHEST_DEGREE
            || bits > LONGEST_INTEGER
        {
            return self.unsimplified(Function::Product, vec![x.min(y).clone(), x.max(y).clone()]);
        }
        self.budget.spend(work);
        x.times(y)
    }

    /// `if condition then … else …`
    ///
    /// What both arms share is kept outside, so that sums of choices do not depend on their order.
    pub fn choice(
        &self,
        condition: &Formula,
        then: &Polynomial,
        otherwise: &Polynomial,
    ) -> Polynomial {
        self.budget
            .spend(then.term_count() + otherwise.term_count());
        if then == otherwise || *condition == Formula::TRUE {
            return then.clone();
        }
        if *condition == Formula::FALSE {
            return otherwise.clone();
        }
        // Of a condition and its negation, the one that sorts first is tested, so that both ways to
        // write a choice give one term.
        let negation = !condition;
        if negation < *condition {
            return self.choice(&negation, otherwise, then);
        }
        let difference = then - otherwise;
        // `if c then x + 5 else x` is `5·(if c then 1 else 0) + x`.
        if let Some(step) = difference.as_constant() {
            let indicator = self.choice_atom(condition, Polynomial::of(1), Polynomial::of(0));
            return indicator.scaled(&step) + otherwise;
        }
        // `if c then x + y else x` is `(if c then y else 0) + x`.
        if difference.term_count() < then.term_count().max(otherwise.term_count()) {
            return self.choice_atom(condition, difference, Polynomial::of(0)) + otherwise;
        }
        self.choice_atom(condition, then.clone(), otherwise.clone())
    }

    fn choice_atom(
        &self,
        condition: &Formula,
        then: Polynomial,
        otherwise: Polynomial,
    ) -> Polynomial {
        self.intern(Kind::Choice(condition.clone(), then, otherwise))
            .into()
    }

    pub fn apply(&self, function: Function, mut arguments: Vec<Polynomial>) -> Polynomial {
        if let Some(value) = computed(function, &arguments) {
            return value;
        }
        let is_commutative = matches!(function, Function::Min | Function::Max | Function::Gcd);
        if is_commutative {
            arguments.sort();
        }
        match self.simpler(function, &arguments) {
            Some(simpler) => simpler,
            None => self.unsimplified(function, arguments),
        }
    }

    fn simpler(&self, function: Function, arguments: &[Polynomial]) -> Option<Polynomial> {
        match (function, arguments) {
            (Function::Quotient, [x, y]) => {
                let quotient = exact_quotient(x, y)?;
                Some(self.choice(&Formula::zero(y), &Polynomial::of(0), &quotient))
            }
            (Function::Remainder, [x, y]) if self.is_always_multiple(x, y) => {
                Some(Polynomial::of(0))
            }
            (Function::Power, [base, exponent]) => self.simpler_power(base, exponent),
            (Function::Gcd, [x, y]) => self.simpler_gcd(x, y).or_else(|| self.simpler_gcd(y, x)),
            (Function::Min | Function::Max, [x, y]) if x == y => Some(x.clone()),
            (Function::Product, [x, y]) => Some(self.product(x, y)),
            (Function::Select, [array, index]) => Some(self.select(array, index)),
            (Function::Sum, [summand, first, last]) => self.short_sum(summand, first, last),
            _ => None,
        }
    }

    fn unsimplified(&self, function: Function, arguments: Vec<Polynomial>) -> Polynomial {
        self.intern(Kind::Apply(function, arguments)).into()
    }

    /// Whether `y` divides `x` whatever their atoms are, as 2 divides `n² + n`.
    ///
    /// By Newton's forward differences, each value of a polynomial of degree `d` is a sum of multiples
    /// of its values where the atoms are from 0 to `d`. So a constant need only divide those.
    fn is_always_multiple(&self, x: &Polynomial, y: &Polynomial) -> bool {
        if exact_quotient(x, y).is_some() {
            return true;
        }
        let Some(divisor) = y.as_constant() else {
            return false;
        };
        if divisor.is_zero() || x.degree() < 2 {
            return false;
        }
        let atoms: BTreeSet<Atom> = x.atoms().collect();
        let width = x.degree() + 1;
        let point_count = width.saturating_pow(atoms.len() as u32);
        if point_count > MOST_POINTS {
            return false;
        }
        (0..point_count).all(|number| {
            let value = self.value(x, &grid_point(&atoms, width, number));
            value.is_some_and(|value| (value % &divisor).is_zero())
        })
    }

    pub(crate) fn raised(&self, base: &Polynomial, exponent: usize) -> Polynomial {
        let mut power = Polynomial::of(1);
        for _ in 0..exponent {
            power = self.product(&power, base);
        }
        power
    }

    /// A small constant power is multiplied out, and a power of a product is the product of the powers.
    fn simpler_power(&self, base: &Polynomial, exponent: &Polynomial) -> Option<Polynomial> {
        if let Some(exponent) = exponent.as_constant()
            && let Some(count) = count_up_to(&exponent, MOST_WRITTEN_OUT)
        {
            return Some(self.raised(base, count));
        }
        let mut product = Polynomial::of(1);
        for factor in factorised(base)? {
            let arguments = vec![factor, exponent.clone()];
            let power = match computed(Function::Power, &arguments) {
                Some(value) => value,
                None => self.unsimplified(Function::Power, arguments),
            };
            product = self.product(&product, &power);
        }
        Some(product)
    }

    /// A sum of a few terms is written out.
    fn short_sum(
        &self,
        summand: &Polynomial,
        first: &Polynomial,
        last: &Polynomial,
    ) -> Option<Polynomial> {
        // Bounds that name an outer sum's index would be captured by a sum in the summand.
        let first = first.as_constant()?;
        let last = last.as_constant()?;
        let count = count_up_to(&(last - &first + 1u8), MOST_WRITTEN_OUT)?;
        let mut sum = Polynomial::of(0);
        for offset in 0..count {
            let index = Polynomial::of(&first + offset);
            sum = sum + &self.summand_at(summand, &index);
        }
        Some(sum)
    }

    /// A step of Euclid's algorithm, where it shortens `x`.
    fn simpler_gcd(&self, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
        // gcd(0, y) = |y|
        if x.term_count() == 0 {
            return Some(self.apply(Function::Abs, vec![y.clone()]));
        }
        // gcd(a % y, y) = gcd(a, y)
        if let Some(Kind::Apply(Function::Remainder, operands)) = self.kind_of(x).as_deref()
            && operands[1] == *y
        {
            return Some(self.apply(Function::Gcd, operands.clone()));
        }
        // gcd(a + m·y, y) = gcd(a, y)
        let (last_monomial, last_coefficient) = y.terms().next_back()?;
        for (monomial, coefficient) in x.terms() {
            if !(coefficient % last_coefficient).is_zero() {
                continue;
            }
            let Some(cofactor) = divided(monomial, last_monomial) else {
                continue;
            };
            let multiplier = Polynomial::term(cofactor, coefficient / last_coefficient);
            let rest = x - &multiplier.times(y);
            if rest.term_count() < x.term_count() {
                return Some(self.apply(Function::Gcd, vec![rest, y.clone()]));
            }
        }
        None
    }

    /// An element, by McCarthy's *read over write*: after a store of `v` at `i`, the element at `j` is
    /// `if i = j then v else` what it was before.
    fn select(&self, array: &Polynomial, index: &Polynomial) -> Polynomial {
        let mut array = array.clone();
        // The stores that may or may not be to this element, latest first.
        let mut possible_stores = Vec::new();
        let mut element = loop {
            self.budget.spend(1);
            match self.kind_of(&array).as_deref() {
                Some(Kind::Apply(Function::Filled, arguments)) => break arguments[0].clone(),
                Some(Kind::Apply(Function::Store, arguments)) => {
                    let store = Store::of(arguments);
                    match Formula::equal(store.index, index) {
                        Formula::Truth(true) => break store.value.clone(),
                        Formula::Truth(false) => {}
                        is_same_index => possible_stores.push((is_same_index, store.value.clone())),
                    }
                    array = store.array.clone();
                }
                _ => break self.unsimplified(Function::Select, vec![array, index.clone()]),
            }
        };
        for (is_same_index, value) in possible_stores.iter().rev() {
            element = self.choice(is_same_index, value, &element);
        }
        element
    }

    /// The same array, with its latest stores to constant indices in order, and none that changes nothing.
    pub fn sorted_array(&self, array: &Polynomial) -> Polynomial {
        let mut base = array.clone();
        let mut stores = BTreeMap::new();
        while let Some(Kind::Apply(Function::Store, arguments)) = self.kind_of(&base).as_deref() {
            let store = Store::of(arguments);
            if store.index.as_constant().is_none() {
                break;
            }
            // The latest store to an index is met first, and hides the others.
            stores
                .entry(store.index.clone())
                .or_insert_with(|| store.value.clone());
            base = store.array.clone();
        }
        stores.retain(|index, value| *value != self.select(&base, index));
        let mut sorted = base;
        for (index, value) in stores {
            sorted = self.unsimplified(Function::Store, vec![sorted, index, value]);
        }
        sorted
    }
}

/// The arguments of [`Function::Store`].
struct Store<'s> {
    array: &'s Polynomial,
    index: &'s Polynomial,
    value: &'s Polynomial,
}

impl<'s> Store<'s> {
    fn of(arguments: &'s [Polynomial]) -> Self {
        Self {
            array: &arguments[0],
            index: &arguments[1],
            value: &arguments[2],
        }
    }
}

/// The function's value, if its arguments are constants and it is not too large.
fn computed(function: Function, arguments: &[Polynomial]) -> Option<Polynomial> {
    let constants: Option<Vec<Integer>> = arguments.iter().map(Polynomial::as_constant).collect();
    compute(function, &constants?).map(Polynomial::of)
}

/// `x`, 2, 3 and 7 for `42x`. `None` unless the polynomial is one term.
fn factorised(product: &Polynomial) -> Option<Vec<Polynomial>> {
    let (monomial, coefficient) = product.only_term()?;
    let mut factors: Vec<Polynomial> = monomial.iter().map(|&atom| atom.into()).collect();
    let mut rest = coefficient.clone();
    for prime in SMALL_PRIMES {
        while &rest % prime == 0 && factors.len() < MOST_WRITTEN_OUT {
            rest /= prime;
            factors.push(Polynomial::of(prime));
        }
    }
    if !rest.is_one() {
        factors.push(Polynomial::of(rest));
    }
    Some(factors)
}

/// The atoms take the digits of `number` in base `width`.
fn grid_point(atoms: &BTreeSet<Atom>, width: usize, mut number: usize) -> Valuation {
    let mut point = Valuation::new();
    for &atom in atoms {
        point.insert(atom, (number % width).into());
        number /= width;
    }
    point
}

/// `x / y`, where `y` is one term, which divides each of `x`'s.
fn exact_quotient(x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
    let (factors, divisor) = y.only_term()?;
    let mut quotient = Polynomial::default();
    for (monomial, coefficient) in x.terms() {
        let cofactor = divided(monomial, factors)?;
        if !(coefficient % divisor).is_zero() {
            return None;
        }
        quotient.add_term(cofactor, coefficient / divisor);
    }
    Some(quotient)
}
