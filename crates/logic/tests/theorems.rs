//! Steps that loops over quotients and powers need. Each is true in small numbers and is proved
//! with little work, and what is true only under a premise is not proved without it.

use comm_logic::{Atom, Budget, Formula, Function, Polynomial, Solver, Terms, Valuation};

/// What the prover allows for one guess at an invariant.
const WORK: u64 = 100_000;

/// Each name is tried with the values from `-REACH` to `REACH`.
const REACH: i32 = 4;

struct Theory<'t> {
    terms: &'t Terms<'t>,
    names: [Atom; 4],
}

fn with_names(test: impl FnOnce(&Theory<'_>, [&Polynomial; 4])) {
    let terms = Terms::new(Budget::new(&|| false));
    let names = ["a", "b", "c", "d"].map(|name| terms.fresh(name));
    let theory = Theory {
        terms: &terms,
        names,
    };
    test(&theory, names.map(Polynomial::from).each_ref());
}

fn number(value: i32) -> Polynomial {
    Polynomial::of(value)
}

fn at_least(term: &Polynomial, least: i32) -> Formula {
    Formula::at_most(&number(least), term)
}

impl Theory<'_> {
    fn times(&self, x: &Polynomial, y: &Polynomial) -> Polynomial {
        self.terms.product(x, y)
    }

    fn quotient(&self, x: &Polynomial, y: &Polynomial) -> Polynomial {
        self.terms
            .apply(Function::Quotient, vec![x.clone(), y.clone()])
    }

    fn remainder(&self, x: &Polynomial, y: &Polynomial) -> Polynomial {
        self.terms
            .apply(Function::Remainder, vec![x.clone(), y.clone()])
    }

    fn power(&self, x: &Polynomial, y: &Polynomial) -> Polynomial {
        self.terms
            .apply(Function::Power, vec![x.clone(), y.clone()])
    }

    fn is_proved(&self, premise: &Formula, conclusion: &Formula) -> bool {
        let solver = Solver {
            terms: self.terms,
            work: WORK,
            other: None,
        };
        solver.proves(premise, conclusion)
    }

    fn fails_in_small_numbers(&self, claim: &Formula) -> bool {
        let width = 2 * REACH + 1;
        (0..width.pow(4)).any(|mut digits| {
            let mut point = Valuation::new();
            for name in self.names {
                point.insert(name, (digits % width - REACH).into());
                digits /= width;
            }
            self.terms.holds(claim, &point) == Some(false)
        })
    }

    /// The premises prove `left = right`. With one of them left out, nothing false is proved.
    #[track_caller]
    fn check(&self, premises: &[Formula], left: &Polynomial, right: &Polynomial) {
        let conclusion = Formula::equal(left, right);
        let premise = Formula::all(premises.iter().cloned());
        let shown = self.terms.show_formula(&premise.implies(&conclusion));
        assert!(
            !self.fails_in_small_numbers(&premise.implies(&conclusion)),
            "false: {shown}"
        );
        assert!(self.is_proved(&premise, &conclusion), "not proved: {shown}");

        for omitted in 0..premises.len() {
            let mut others = premises.to_vec();
            others.remove(omitted);
            let weaker = Formula::all(others);
            let is_wrong = self.is_proved(&weaker, &conclusion)
                && self.fails_in_small_numbers(&weaker.implies(&conclusion));
            assert!(!is_wrong, "proved without premise {omitted}: {shown}");
        }
    }
}

#[test]
fn taking_off_the_divisor_keeps_the_remainder() {
    with_names(|theory, [a, b, ..]| {
        let premises = [at_least(b, 1), Formula::at_most(b, a)];
        theory.check(
            &premises,
            &theory.remainder(&(a - b), b),
            &theory.remainder(a, b),
        );
    });
}

#[test]
fn a_quotient_grows_at_each_multiple() {
    with_names(|theory, [a, b, ..]| {
        let next = &a.plus(1);
        let is_multiple = Formula::zero(&theory.remainder(next, b));
        let step = theory.terms.choice(&is_multiple, &number(1), &number(0));
        let premises = [at_least(a, 0), at_least(b, 1)];
        theory.check(
            &premises,
            &theory.quotient(next, b),
            &(theory.quotient(a, b) + &step),
        );
    });
}

#[test]
fn a_remainder_may_be_taken_before_a_sum() {
    with_names(|theory, [a, b, c, _]| {
        let premises = [at_least(a, 0), at_least(b, 1), at_least(c, 0)];
        let early = theory.remainder(a, b) + c;
        theory.check(
            &premises,
            &theory.remainder(&early, b),
            &theory.remainder(&(a + c), b),
        );
    });
}

#[test]
fn a_remainder_may_be_taken_before_a_product() {
    with_names(|theory, [a, b, c, _]| {
        let premises = [at_least(a, 0), at_least(b, 1), at_least(c, 0)];
        let early = theory.times(&theory.remainder(a, b), c);
        let late = theory.times(a, c);
        theory.check(
            &premises,
            &theory.remainder(&early, b),
            &theory.remainder(&late, b),
        );
    });
}

#[test]
fn an_exact_quotient_is_the_other_factor() {
    with_names(|theory, [a, b, c, d]| {
        let divisor = &b.plus(-1);
        let dividend = &theory.power(c, d).plus(-1);
        let is_exact = Formula::equal(&theory.times(a, divisor), dividend);
        let premises = [!&Formula::zero(divisor), is_exact];
        theory.check(&premises, &theory.quotient(dividend, divisor), a);
    });
}

#[test]
fn two_divisions_are_one() {
    with_names(|theory, [a, b, ..]| {
        let two = &number(2);
        let twice = theory.quotient(&theory.quotient(a, &theory.power(two, b)), two);
        let once = theory.quotient(a, &theory.power(two, &b.plus(1)));
        theory.check(&[at_least(a, 0), at_least(b, 0)], &twice, &once);
    });
}

#[test]
fn multiples_of_three_or_five_are_counted() {
    with_names(|theory, [a, ..]| {
        let count = |last: &Polynomial| {
            let [threes, fives, both] = [3, 5, 15].map(|step| theory.quotient(last, &number(step)));
            threes + &fives - &both
        };
        let next = &a.plus(1);
        let is_counted =
            Formula::any([3, 5].map(|step| Formula::zero(&theory.remainder(next, &number(step)))));
        let step = theory.terms.choice(&is_counted, &number(1), &number(0));
        theory.check(&[at_least(a, 0)], &count(next), &(count(a) + &step));
    });
}

#[test]
fn a_tower_grows_by_a_power() {
    for ratio in 2..=5 {
        with_names(|theory, [a, b, ..]| {
            let ratio = &number(ratio);
            let tower = theory.power(a, &theory.power(ratio, b));
            let higher = theory.power(a, &theory.power(ratio, &b.plus(1)));
            theory.check(&[at_least(b, 0)], &higher, &theory.power(&tower, ratio));
        });
    }
}

#[test]
fn an_exponent_may_be_just_below_a_multiple() {
    with_names(|theory, [a, b, ..]| {
        let below = theory.power(a, &theory.times(&number(3), b).plus(-2));
        let cube = theory.power(&theory.power(a, b), &number(3));
        theory.check(
            &[at_least(b, 1)],
            &theory.times(&below, &theory.times(a, a)),
            &cube,
        );
    });
}

#[test]
fn a_power_is_halved_or_stepped() {
    with_names(|theory, [a, b, c, _]| {
        let two = &number(2);
        let is_even = Formula::zero(&theory.remainder(b, two));
        let choice = |then: &Polynomial, otherwise: &Polynomial| {
            theory.terms.choice(&is_even, then, otherwise)
        };
        let base = choice(&theory.times(a, a), a);
        let exponent = choice(&theory.quotient(b, two), &b.plus(-1));
        let product = choice(c, &theory.times(c, a));
        let after = theory.times(&product, &theory.power(&base, &exponent));
        theory.check(
            &[at_least(b, 1)],
            &after,
            &theory.times(c, &theory.power(a, b)),
        );
    });
}

#[test]
fn a_sum_is_squared_as_the_exponent_is_halved() {
    with_names(|theory, [a, b, c, _]| {
        let base = &(a + b);
        let squared = theory.power(&theory.times(base, base), c);
        theory.check(&[], &squared, &theory.power(base, &(c + c)));
    });
}

#[test]
fn a_remainder_is_made_zero_only_if_it_always_is() {
    with_names(|theory, [a, b, ..]| {
        let pair = theory.times(a, &a.plus(1));
        let triple = theory.times(&pair, &a.plus(2));
        let mixed = theory.times(&theory.times(a, b), &(a + b));
        for (product, greatest_divisor) in
            [(&pair, 2), (&triple, 6), (&mixed, 2), (&pair.plus(1), 1)]
        {
            for divisor in -12..=12 {
                let is_zero = theory.remainder(product, &number(divisor)) == number(0);
                assert_eq!(is_zero, divisor != 0 && greatest_divisor % divisor == 0);
            }
        }
    });
}

#[test]
fn units_have_powers_of_any_size() {
    with_names(|theory, _| {
        let even = &theory.power(&number(2), &number(70));
        for (base, square) in [(-1, 1), (0, 0), (1, 1)] {
            assert_eq!(theory.power(&number(base), even), number(square));
            assert_eq!(theory.power(&number(base), &even.plus(1)), number(base));
            assert_eq!(theory.power(&number(base), &-even), number(1));
        }
    });
}
