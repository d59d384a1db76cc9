//! Random formulas: whatever a solver calls impossible has no solution among small numbers.

use std::io::Write;
use std::process::{Command, Stdio};

use comm_logic::{
    Answer, Atom, Budget, Formula, Function, Polynomial, SmtSolver, Solver, Terms, Valuation,
};
use fastrand::Rng;

struct Generator<'g> {
    terms: &'g Terms<'g>,
    names: [Atom; 3],
    random: Rng,
}

impl Generator<'_> {
    fn term(&mut self, depth: u32) -> Polynomial {
        use Function::*;
        if depth == 0 {
            return if self.random.u8(..3) == 0 {
                Polynomial::of(self.random.i32(-2..=3))
            } else {
                self.names[self.random.usize(..3)].into()
            };
        }
        let x = self.term(depth - 1);
        let lesser = self.random.u32(..depth);
        let y = self.term(lesser);
        match self.random.usize(..15) {
            0..=2 => x + &y,
            3 | 4 => x - &y,
            5 => self.terms.product(&x, &y),
            6 => self
                .terms
                .apply([Factorial, Abs][self.random.usize(..2)], vec![x]),
            7 => self.terms.choice(&self.formula(0), &x, &y),
            8 => self.terms.apply(
                Sum,
                vec![
                    self.terms.product(&Terms::INDEX.into(), &self.term(0)),
                    x,
                    y,
                ],
            ),
            other => self.terms.apply(
                [Quotient, Remainder, Power, Gcd, Min, Max][other - 9],
                vec![x, y],
            ),
        }
    }

    fn formula(&mut self, depth: u32) -> Formula {
        let x = self.term(depth);
        let y = self.term(depth.min(1));
        match self.random.u8(..6) {
            0 | 1 => Formula::equal(&x, &y),
            2 => !&Formula::equal(&x, &y),
            3 if depth > 0 => Formula::any([Formula::less(&x, &y), self.formula(depth - 1)]),
            _ => Formula::less(&x, &y),
        }
    }
}

/// Returns how many of the formulas `solve` calls impossible.
fn check(cases: u64, solve: impl Fn(&Terms<'_>, &Formula) -> Answer) -> usize {
    let is_impossible = |&seed: &u64| {
        let terms = Terms::new(Budget::new(&|| false));
        let names = ["x", "y", "z"].map(|name| terms.fresh(name));
        let mut generator = Generator {
            terms: &terms,
            names,
            random: Rng::with_seed(seed),
        };
        let formula = Formula::all([2, 1, 1, 0].map(|depth| generator.formula(depth)));
        let point = |number: i32| -> Valuation {
            names
                .into_iter()
                .zip([1, 7, 49].map(|place| (number / place % 7 - 3).into()))
                .collect()
        };
        let is_impossible = matches!(solve(&terms, &formula), Answer::Impossible);
        let solution = (0..343)
            .filter(|_| is_impossible)
            .map(point)
            .find(|point| terms.holds(&formula, point) == Some(true));
        assert_eq!(solution, None, "{}", terms.show_formula(&formula));
        is_impossible
    };
    (0..cases).filter(is_impossible).count()
}

fn builtin(terms: &Terms<'_>, formula: &Formula) -> Answer {
    Solver {
        terms,
        work: 50_000,
        other: None,
    }
    .solve(formula)
}

fn cases(usual: u64) -> u64 {
    std::env::var("PROPTEST_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

#[test]
fn the_builtin_solver_is_never_wrong() {
    assert!(check(cases(600), builtin) > 100);
}

struct Z3;

impl SmtSolver for Z3 {
    fn ask(&self, script: &str, milliseconds: u32) -> Option<String> {
        let mut z3 = Command::new("z3");
        let mut child = z3
            .args(["-in", "-T:2", &format!("-t:{milliseconds}")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(script.as_bytes())
            .unwrap();
        String::from_utf8(child.wait_with_output().ok()?.stdout).ok()
    }

    fn absence(&self) -> Option<String> {
        None
    }
}

#[test]
#[ignore = "needs z3"]
fn the_builtin_solver_and_z3_agree() {
    let impossible = check(cases(200), |terms, formula| {
        let theirs = Solver {
            terms,
            work: 0,
            other: Some((&Z3, 100)),
        }
        .solve(formula);
        let answers = (builtin(terms, formula), &theirs);
        let clash = matches!(
            answers,
            (Answer::Impossible, Answer::Possible(_)) | (Answer::Possible(_), Answer::Impossible)
        );
        assert!(!clash, "{}", terms.show_formula(formula));
        theirs
    });
    assert!(impossible > 30);
}
