//! Linear inequalities over the rationals, by the *dual simplex method* without fractions.
//!
//! Take `x - 2 ≥ 0` and `1 - x ≥ 0`. Each gets a *slack* variable, which is its value and must not be
//! negative. That makes two equations, the *tableau*:
//!
//! ```text
//! s = x - 2      pivot on x      x = s + 2
//! t = 1 - x      ─────────▶      t = -1 - s
//! ```
//!
//! The variables on the left are *basic*, and those on the right are taken to be 0. A *pivot* solves
//! one row for a variable on its right, and puts that in the other rows. Here `t` is then -1, and only
//! a negative `s` could raise it, so there is no solution. Had its row a variable with a positive
//! coefficient, the next pivot would be on that.

use dashu_int::ops::{Abs, DivEuclid};

use super::row::{Entry, ONE, Row, Variable};
use crate::budget::cost;
use crate::polynomial::gcd;
use crate::{Budget, Integer};

/// The answer to a problem about integers whose variables are allowed to be fractions.
pub(super) enum Relaxation {
    Infeasible,
    /// Each variable's value.
    Vertex(Vec<Fraction>),
    OutOfWork,
}

#[derive(Clone)]
pub(super) struct Fraction {
    numerator: Integer,
    /// Positive.
    denominator: Integer,
}

impl Fraction {
    const ZERO: Self = Self {
        numerator: Integer::ZERO,
        denominator: Integer::ONE,
    };

    pub fn floor(&self) -> Integer {
        (&self.numerator).div_euclid(&self.denominator)
    }

    pub fn is_integer(&self) -> bool {
        (&self.numerator % &self.denominator).is_zero()
    }
}

/// Finds values for the variables below `variable_count` that make each row at least 0.
pub(super) fn solve(
    inequalities: &[Row],
    variable_count: usize,
    budget: &Budget<'_>,
) -> Relaxation {
    let mut tableau = Tableau::new(inequalities, variable_count, budget);

    // The problem's own variables may have any sign, so once they are basic their rows need no care.
    // They follow `ONE`, the column that holds each row's constant.
    for variable in ONE + 1..variable_count {
        if let Some(row) = tableau.shortest_slack_row_with(variable) {
            tableau.pivot(row, variable);
        }
        if budget.is_spent() {
            return Relaxation::OutOfWork;
        }
    }

    // Taking the least variable in both choices is Bland's rule, under which the method cannot cycle.
    while !budget.is_spent() {
        let Some(row) = tableau.row_of_least_negative_slack() else {
            return Relaxation::Vertex(tableau.values());
        };
        let Some(variable) = tableau.least_variable_that_raises(row) else {
            return Relaxation::Infeasible;
        };
        tableau.pivot(row, variable);
    }
    Relaxation::OutOfWork
}

/// `s = x - 2` is kept as the row `x - 2 - s`, which is 0. A basic variable is in its own row alone,
/// with a negative coefficient. So its value has the sign of the row's constant.
struct Tableau<'t, 'b> {
    rows: Vec<Row>,
    /// The basic variable of each row.
    basic: Vec<Variable>,
    /// The slack variables are numbered after the problem's own.
    first_slack: Variable,
    budget: &'t Budget<'b>,
}

impl<'t, 'b> Tableau<'t, 'b> {
    fn new(inequalities: &[Row], first_slack: Variable, budget: &'t Budget<'b>) -> Self {
        let basic: Vec<Variable> = (first_slack..first_slack + inequalities.len()).collect();
        let mut rows = Vec::with_capacity(inequalities.len());
        for (inequality, &slack) in inequalities.iter().zip(&basic) {
            rows.push(inequality.followed_by(Entry::new(slack, Integer::NEG_ONE)));
        }
        Self {
            rows,
            basic,
            first_slack,
            budget,
        }
    }

    /// The numbers of the rows whose basic variable is a slack.
    fn slack_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&row| self.basic[row] >= self.first_slack)
    }

    /// A pivot on a short row adds few entries to the others.
    fn shortest_slack_row_with(&self, variable: Variable) -> Option<usize> {
        self.slack_rows()
            .filter(|&row| self.rows[row].coefficient(variable).is_some())
            .min_by_key(|&row| self.rows[row].entries().len())
    }

    /// Of the slack variables that are negative, the row of the one with the least number.
    fn row_of_least_negative_slack(&self) -> Option<usize> {
        self.slack_rows()
            .filter(|&row| self.rows[row].constant() < Integer::ZERO)
            .min_by_key(|&row| self.basic[row])
    }

    fn least_variable_that_raises(&self, row: usize) -> Option<Variable> {
        let mut entries = self.rows[row].variables();
        let raising = entries.find(|entry| entry.coefficient > Integer::ZERO)?;
        Some(raising.variable)
    }

    /// Makes the variable basic in this row, and cancels it from every other.
    fn pivot(&mut self, row: usize, variable: Variable) {
        let mut pivot_row = std::mem::take(&mut self.rows[row]);
        let pivot = pivot_row
            .coefficient(variable)
            .expect("a pivot is not 0")
            .clone();
        if pivot > Integer::ZERO {
            pivot_row.negate();
        }
        let magnitude = pivot.abs();
        for other in &mut self.rows {
            if let Some(coefficient) = other.coefficient(variable) {
                *other = other.combined(&magnitude, &pivot_row, coefficient);
                // Without this, the numbers would grow with every pivot.
                let common_factor = gcd(&other.content(), &other.constant());
                other.divide(&common_factor);
                self.budget.spend(other.work());
            }
        }
        self.budget.spend(self.rows.len() / cost::LOOKUPS_PER_UNIT);
        self.rows[row] = pivot_row;
        self.basic[row] = variable;
    }

    /// The values of the problem's own variables.
    fn values(&self) -> Vec<Fraction> {
        let mut values = vec![Fraction::ZERO; self.first_slack];
        for (row, &basic) in self.rows.iter().zip(&self.basic) {
            if basic < self.first_slack {
                let coefficient = row
                    .coefficient(basic)
                    .expect("a row has its basic variable");
                values[basic] = Fraction {
                    numerator: row.constant(),
                    denominator: -coefficient,
                };
            }
        }
        values
    }
}
