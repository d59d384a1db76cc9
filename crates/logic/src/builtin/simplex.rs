//! Linear inequalities over the rationals, by the dual simplex method without fractions.

use dashu_int::ops::Abs;

use super::row::Row;
use crate::polynomial::gcd;
use crate::{Budget, Integer};

pub(super) enum Relaxation {
    Infeasible,
    /// Each variable's value, as a numerator and a positive denominator.
    Vertex(Vec<(Integer, Integer)>),
    OutOfWork,
}

/// Each row is an equation, `= 0`. Its *basic* variable is in no other, with a negative coefficient,
/// and all other variables are 0. So the basic one has the sign of the constant.
struct Tableau<'t, 'b> {
    rows: Vec<Row>,
    basic: Vec<usize>,
    budget: &'t Budget<'b>,
}

/// Finds values for the variables below `count` that make each row at least 0.
pub(super) fn solve(inequalities: &[Row], count: usize, budget: &Budget<'_>) -> Relaxation {
    // Each row gets a *slack* variable, which is its value, and must not be negative.
    let with_slack =
        |(at, row): (usize, &Row)| Row([&row.0[..], &[(count + at, Integer::NEG_ONE)]].concat());
    let rows = inequalities.iter().enumerate().map(with_slack).collect();
    let mut tableau = Tableau {
        rows,
        basic: (count..count + inequalities.len()).collect(),
        budget,
    };
    let is_slack = |variable: usize| variable >= count;

    for variable in 1..count {
        let rows = (0..inequalities.len())
            .filter(|&at| is_slack(tableau.basic[at]) && tableau.rows[at].get(variable).is_some());
        if let Some(shortest) = rows.min_by_key(|&at| tableau.rows[at].0.len()) {
            tableau.pivot(shortest, variable);
        }
        if budget.is_spent() {
            return Relaxation::OutOfWork;
        }
    }
    // Taking the least variable each time is Bland's rule, under which the method cannot cycle.
    while !budget.is_spent() {
        let negative = (0..inequalities.len()).filter(|&at| {
            is_slack(tableau.basic[at]) && tableau.rows[at].constant() < Integer::ZERO
        });
        let Some(at) = negative.min_by_key(|&at| tableau.basic[at]) else {
            return Relaxation::Vertex(tableau.values(count));
        };
        let raising = tableau.rows[at]
            .variables()
            .find(|(_, coefficient)| *coefficient > Integer::ZERO);
        let Some(&(variable, _)) = raising else {
            return Relaxation::Infeasible;
        };
        tableau.pivot(at, variable);
    }
    Relaxation::OutOfWork
}

impl Tableau<'_, '_> {
    fn pivot(&mut self, at: usize, variable: usize) {
        let mut pivot = std::mem::take(&mut self.rows[at]);
        let coefficient = pivot.get(variable).expect("a pivot is not 0").clone();
        if coefficient > Integer::ZERO {
            pivot.0.iter_mut().for_each(|(_, it)| *it = -&*it);
        }
        let size = coefficient.abs();
        for row in &mut self.rows {
            if let Some(theirs) = row.get(variable) {
                *row = row.combined(&size, &pivot, theirs);
                row.divide(&gcd(&row.content(), &row.constant()));
                self.budget.spend(row.size());
            }
        }
        self.budget.spend(self.rows.len() / 4);
        self.rows[at] = pivot;
        self.basic[at] = variable;
    }

    fn values(&self, count: usize) -> Vec<(Integer, Integer)> {
        let mut values = vec![(Integer::ZERO, Integer::ONE); count];
        for (row, &basic) in self
            .rows
            .iter()
            .zip(&self.basic)
            .filter(|(_, basic)| **basic < count)
        {
            values[basic] = (
                row.constant(),
                -row.get(basic).expect("a row has its basic variable"),
            );
        }
        values
    }
}
