//! The *laws*, or true formulas, that relate applications of one function to each other. A solver
//! needs them because it takes each application, such as `2^n`, for an *atom*: an unknown integer.
//!
//! For the atoms `2^m` and `2^n` there is `m = n ⇒ 2^m = 2^n`. Such a law for every pair is
//! *Ackermann's reduction*, and holds of any function. There are also the function's *recurrences*,
//! such as `n ≥ 0 ∧ m = n + 1 ⇒ 2^m = 2·2^n`.

use std::collections::{BTreeMap, BTreeSet};

use super::exponents;
use super::notation::at_least;
use crate::budget::cost;
use crate::{Atom, Formula, Function, Kind, Polynomial, Terms};

/// Of each function, the newest this many applications are related. The laws are quadratic in this.
const MOST_IN_PAIRS: usize = 24;

/// Powers are related in threes only if there are at most this many. Those laws are cubic in this.
const MOST_IN_TRIPLES: usize = 5;

/// Powers and factorials are related across this many steps. Each step raises the law's degree.
const MOST_STEPS: usize = 4;

/// `value = f(arguments)`
struct Application<'a> {
    value: Polynomial,
    arguments: &'a [Polynomial],
}

impl Application<'_> {
    /// `condition ⇒ value = term`
    fn equals_if(&self, condition: &Formula, term: &Polynomial) -> Formula {
        condition.implies(&Formula::equal(&self.value, term))
    }

    /// Of a power.
    fn base(&self) -> &Polynomial {
        &self.arguments[0]
    }

    /// Of a power.
    fn exponent(&self) -> &Polynomial {
        &self.arguments[1]
    }
}

impl Terms<'_> {
    pub(crate) fn relating_laws(&self, atoms: &BTreeSet<Atom>) -> Vec<Formula> {
        let kinds: Vec<_> = atoms.iter().map(|&atom| self.kind(atom)).collect();
        let mut by_function: BTreeMap<Function, Vec<Application<'_>>> = BTreeMap::new();
        for (&atom, kind) in atoms.iter().zip(&kinds).rev() {
            if let Kind::Apply(function, arguments) = &**kind {
                let application = Application {
                    value: atom.into(),
                    arguments,
                };
                by_function.entry(*function).or_default().push(application);
            }
        }
        let mut laws = Vec::new();
        for (function, mut applications) in by_function {
            applications.truncate(MOST_IN_PAIRS);
            for (index, one) in applications.iter().enumerate() {
                for other in &applications[..index] {
                    laws.extend(congruence(function, one, other));
                    laws.extend(self.recurrences(function, one, other));
                    laws.extend(self.recurrences(function, other, one));
                }
            }
            if function == Function::Power && applications.len() <= MOST_IN_TRIPLES {
                laws.extend(self.added_exponents(&applications));
            }
        }
        self.budget.spend(cost::RELATING_LAW * laws.len());
        laws
    }

    /// The ways in which `later` may follow from `earlier`.
    fn recurrences(
        &self,
        function: Function,
        later: &Application<'_>,
        earlier: &Application<'_>,
    ) -> Vec<Formula> {
        match function {
            Function::Power => {
                let mut laws = Vec::new();
                // `2^(2^k)` is a step from `2^k` only by accident, and each accident would be a case.
                if self.is_tower(later) == self.is_tower(earlier) {
                    laws = self.power_recurrences(later, earlier);
                }
                laws.push(power_growth(later, earlier));
                laws
            }
            Function::Factorial => self.factorial_recurrences(later, earlier),
            Function::Sum => self.sum_recurrences(later, earlier),
            Function::Gcd => gcd_recurrences(later, earlier),
            _ => Vec::new(),
        }
    }

    /// Whether the power has another in its exponent.
    fn is_tower(&self, power: &Application<'_>) -> bool {
        let mut atoms = power.exponent().atoms();
        atoms.any(|atom| matches!(*self.kind(atom), Kind::Apply(Function::Power, _)))
    }

    fn power_recurrences(
        &self,
        later: &Application<'_>,
        earlier: &Application<'_>,
    ) -> Vec<Formula> {
        let base = later.base();
        let m = later.exponent();
        let n = earlier.exponent();
        let are_comparable = Formula::equal(base, earlier.base()).and(&at_least(n, 0));
        let mut laws = Vec::new();

        // b^(n + d) = b^n · b^d
        if let Some(distance) = steps_between(n, m) {
            let is_further = are_comparable.and(&Formula::equal(m, &n.plus(distance)));
            let product = self.product(&earlier.value, &self.raised(base, distance));
            laws.push(later.equals_if(&is_further, &product));
        }

        // b^(2n) = (b^n)²
        let double = n + n;
        let is_double = are_comparable.and(&Formula::equal(m, &double));
        let square = self.product(&earlier.value, &earlier.value);
        laws.push(later.equals_if(&is_double, &square));

        // b^(2n + 1) = (b^n)² · b
        let is_odd = are_comparable.and(&Formula::equal(m, &double.plus(1)));
        laws.push(later.equals_if(&is_odd, &self.product(&square, base)));

        // b^(2n) = (b²)^n. A base of one term needs no such law, as its square is taken apart.
        if base.term_count() > 1 && *earlier.base() == self.product(base, base) {
            laws.push(later.equals_if(&Formula::equal(m, &double), &earlier.value));
        }

        // b^(k·n + d) = (b^n)^k · b^d, where a negative d is taken to the other side
        if let Some(multiple) = exponents::as_multiple(self, m, n) {
            let mut left = later.value.clone();
            let mut right = self.raised(&earlier.value, multiple.factor);
            let mut condition = are_comparable.and(&multiple.condition);
            let extra = self.raised(base, multiple.offset.unsigned_abs());
            if multiple.offset < 0 {
                left = self.product(&left, &extra);
                condition = condition.and(&at_least(m, 0));
            } else {
                right = self.product(&right, &extra);
            }
            laws.push(condition.implies(&Formula::equal(&left, &right)));
        }

        laws
    }

    /// (n + d)! = n! · (n + 1) · … · (n + d)
    fn factorial_recurrences(
        &self,
        later: &Application<'_>,
        earlier: &Application<'_>,
    ) -> Vec<Formula> {
        let m = &later.arguments[0];
        let n = &earlier.arguments[0];
        let Some(distance) = steps_between(n, m) else {
            return Vec::new();
        };
        let mut product = earlier.value.clone();
        for step in 1..=distance {
            product = self.product(&product, &n.plus(step));
        }
        let is_further = at_least(n, 0).and(&Formula::equal(m, &n.plus(distance)));
        vec![later.equals_if(&is_further, &product)]
    }

    /// A sum is a shorter sum and one more term, at either end.
    fn sum_recurrences(&self, longer: &Application<'_>, shorter: &Application<'_>) -> Vec<Formula> {
        let [summand, first, last] = longer.arguments else {
            return Vec::new();
        };
        let [other_summand, other_first, other_last] = shorter.arguments else {
            return Vec::new();
        };
        if summand != other_summand {
            return Vec::new();
        }
        let has_terms = Formula::at_most(first, last);
        let ends_later =
            Formula::equal(first, other_first).and(&Formula::equal(last, &other_last.plus(1)));
        let begins_sooner =
            Formula::equal(last, other_last).and(&Formula::equal(&first.plus(1), other_first));
        let with_last = &shorter.value + &self.summand_at(summand, last);
        let with_first = &shorter.value + &self.summand_at(summand, first);
        vec![
            longer.equals_if(&has_terms.and(&ends_later), &with_last),
            longer.equals_if(&has_terms.and(&begins_sooner), &with_first),
        ]
    }

    /// b^(m + n) = b^m · b^n
    fn added_exponents(&self, powers: &[Application<'_>]) -> Vec<Formula> {
        let mut laws = Vec::new();
        for (index, left) in powers.iter().enumerate() {
            for right in &powers[..index] {
                for whole in powers {
                    let have_one_base = right.base() == left.base() && whole.base() == left.base();
                    let is_third = whole.value != left.value && whole.value != right.value;
                    if !have_one_base || !is_third {
                        continue;
                    }
                    let m = left.exponent();
                    let n = right.exponent();
                    let is_sum = Formula::all([
                        at_least(m, 0),
                        at_least(n, 0),
                        Formula::equal(whole.exponent(), &(m + n)),
                    ]);
                    laws.push(whole.equals_if(&is_sum, &self.product(&left.value, &right.value)));
                }
            }
        }
        laws
    }
}

/// b ≥ 1 ∧ 0 ≤ n ≤ m ⇒ b^n ≤ b^m
fn power_growth(later: &Application<'_>, earlier: &Application<'_>) -> Formula {
    let is_growing = Formula::all([
        Formula::equal(later.base(), earlier.base()),
        at_least(earlier.exponent(), 0),
        at_least(later.base(), 1),
        Formula::at_most(earlier.exponent(), later.exponent()),
    ]);
    is_growing.implies(&Formula::at_most(&earlier.value, &later.value))
}

/// The distance that a recurrence is to span. Where it is not a constant, one step is tried.
fn steps_between(from: &Polynomial, to: &Polynomial) -> Option<usize> {
    let Some(distance) = (to - from).as_constant() else {
        return Some(1);
    };
    let distance = usize::try_from(distance).ok()?;
    (1..=MOST_STEPS).contains(&distance).then_some(distance)
}

/// gcd(z, w) = gcd(z - w, w), with the arguments of each side in either order.
fn gcd_recurrences(later: &Application<'_>, earlier: &Application<'_>) -> Vec<Formula> {
    let mut laws = Vec::new();
    for [x, y] in both_orders(later.arguments) {
        for [z, w] in both_orders(earlier.arguments) {
            let is_reduced = Formula::any([Formula::equal(x, z), Formula::equal(x, &(z - w))]);
            let is_step = Formula::equal(y, w).and(&is_reduced);
            laws.push(later.equals_if(&is_step, &earlier.value));
        }
    }
    laws
}

fn both_orders(pair: &[Polynomial]) -> [[&Polynomial; 2]; 2] {
    [[&pair[0], &pair[1]], [&pair[1], &pair[0]]]
}

/// Equal arguments give equal values.
fn congruence(
    function: Function,
    one: &Application<'_>,
    other: &Application<'_>,
) -> Option<Formula> {
    let is_needed = match function {
        // The definitions of these say so already, in linear terms.
        Function::Min | Function::Max | Function::Abs => false,
        Function::Quotient | Function::Remainder => one.arguments[1].as_constant().is_none(),
        // A summand is a function of the index, and cannot be compared as a number is.
        Function::Sum => one.arguments[0] == other.arguments[0],
        _ => true,
    };
    if !is_needed || one.arguments.len() != other.arguments.len() {
        return None;
    }
    let pairs = one.arguments.iter().zip(other.arguments);
    let are_equal = Formula::all(pairs.map(|(x, y)| Formula::equal(x, y)));
    Some(one.equals_if(&are_equal, &other.value))
}
