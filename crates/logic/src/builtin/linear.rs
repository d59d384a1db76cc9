//! Solves linear equations and inequalities over the integers. Each is a [`Row`], a linear
//! expression that must be 0 or at least 0. A row's *content* is the gcd of its variables'
//! coefficients.
//!
//! The equations go first, by changes of variable that run *Euclid's algorithm* on their coefficients.
//! In `3x + 7y - 1 = 0`, putting `x - 2y + 1` for `x` leaves `3x + y + 2 = 0`. There `y` has the
//! coefficient 1, so `-3x - 2` is put for it everywhere and the equation is gone. An equation such as
//! `2x + 4y - 1 = 0` has no solution, as 2 does not divide 1 (the *gcd test*).
//!
//! The inequalities are then solved by *branch and bound*. The simplex method solves them over the
//! rationals. If it gives `x = 2½`, they are solved again with `x ≤ 2`, and failing that with `x ≥ 3`.
//!
//! That may never end where the variables are unbounded, as in `0 ≤ x - 3q ≤ 2`. But `x - 3q` has only
//! three values there. So if a few branchings settle nothing, each value is tried as an equation.

use dashu_int::ops::{Abs, DivEuclid};

use super::row::{Entry, ONE, Row, Variable};
use super::simplex::{self, Fraction, Relaxation};
use crate::budget::cost;
use crate::{Budget, Integer};

/// Where the variables are unbounded, branch and bound may go on for ever. It stops after this many
/// branchings, each of which runs the simplex method up to twice.
const MOST_BRANCHINGS: u32 = 24;

/// It stops after this many if a narrow range is there to go through instead.
const BRANCHINGS_BEFORE_A_RANGE: u32 = 6;

/// A range is narrow if it has at most this many values, which is enough for the minutes of an hour.
const MOST_VALUES: usize = 64;

/// Values for the variables below `variable_count` that make the `equations` 0 and the `inequalities`
/// at least 0. `None` is a proof that there are none. Where the search gives up, the values are only
/// near a solution.
pub(super) fn solve(
    equations: Vec<Row>,
    inequalities: Vec<Row>,
    variable_count: usize,
    budget: &Budget<'_>,
) -> Option<Vec<Integer>> {
    let solver = LinearSolver {
        variable_count,
        budget,
    };
    solver.solve(equations, inequalities, BRANCHINGS_BEFORE_A_RANGE)
}

struct LinearSolver<'s, 'b> {
    variable_count: usize,
    budget: &'s Budget<'b>,
}

impl LinearSolver<'_, '_> {
    /// Branch and bound has the first try, with so many `branchings`.
    fn solve(
        &self,
        equations: Vec<Row>,
        mut inequalities: Vec<Row>,
        branchings: u32,
    ) -> Option<Vec<Integer>> {
        let changes = eliminate_equations(equations, &mut inequalities, self.budget)?;
        // Among integers, `2x - 1 ≥ 0` is `x - 1 ≥ 0`.
        for inequality in &mut inequalities {
            inequality.divide(&inequality.content());
        }
        let mut search = BranchAndBound {
            inequalities,
            variable_count: self.variable_count,
            branchings_left: branchings,
            has_given_up: false,
            budget: self.budget,
        };
        let mut values = search.solve()?;
        if search.has_given_up && !self.budget.is_spent() {
            values = self.try_harder(search)?;
        }
        values[ONE] = Integer::ONE;
        for change in changes.iter().rev() {
            change.undo(&mut values);
        }
        Some(values)
    }

    /// Each value of a range is an equation, which leaves one variable fewer.
    fn try_harder(&self, mut search: BranchAndBound<'_, '_>) -> Option<Vec<Integer>> {
        let Some(range) = narrowest_range(&search.inequalities, self.budget) else {
            search.branchings_left = MOST_BRANCHINGS;
            return search.solve();
        };
        for value in 0..=range.greatest {
            let constant = Row::of(vec![Entry::new(ONE, Integer::ONE)]);
            let equation = range
                .row
                .combined(&Integer::ONE, &constant, &-Integer::from(value));
            if let Some(values) = self.solve(vec![equation], search.inequalities.clone(), 0) {
                return Some(values);
            }
        }
        None
    }
}

/// `0 ≤ row ≤ greatest`
struct Range {
    row: Row,
    greatest: usize,
}

/// Two inequalities whose sum is a constant bound one row from both sides.
fn narrowest_range(inequalities: &[Row], budget: &Budget<'_>) -> Option<Range> {
    let mut ranges = Vec::new();
    for (index, row) in inequalities.iter().enumerate() {
        budget.spend(index / cost::LOOKUPS_PER_UNIT);
        for other in &inequalities[..index] {
            if are_opposite(row, other)
                && let Ok(greatest) = usize::try_from(row.constant() + other.constant())
                && greatest < MOST_VALUES
            {
                ranges.push(Range {
                    row: row.clone(),
                    greatest,
                });
            }
        }
    }
    ranges.into_iter().min_by_key(|range| range.greatest)
}

/// Whether they have variables, and those cancel in their sum.
fn are_opposite(one: &Row, other: &Row) -> bool {
    let count = one.variables().count();
    let mut pairs = one.variables().zip(other.variables());
    count > 0
        && count == other.variables().count()
        && pairs.all(|(x, y)| x.variable == y.variable && x.coefficient == -&y.coefficient)
}

/// Changes the variables, in the `inequalities` too, until no equation is left. Returns the changes in
/// order, or `None` if an equation has no solution.
fn eliminate_equations(
    mut equations: Vec<Row>,
    inequalities: &mut [Row],
    budget: &Budget<'_>,
) -> Option<Vec<ChangeOfVariable>> {
    let mut changes = Vec::new();
    while let Some(mut equation) = equations.pop() {
        if budget.is_spent() {
            break;
        }
        let content = equation.content();
        let constant = equation.constant();
        if content.is_zero() && constant.is_zero() {
            continue;
        }
        if content.is_zero() || !(constant % &content).is_zero() {
            return None;
        }
        equation.divide(&content);
        let change = ChangeOfVariable::to_shrink(&equation);
        // The equation is changed too, and comes round again until it is `0 = 0`.
        equations.push(equation);
        for row in equations.iter_mut().chain(inequalities.iter_mut()) {
            change.apply(row, budget);
        }
        changes.push(change);
    }
    Some(changes)
}

/// `variable + added` is put for `variable`.
struct ChangeOfVariable {
    variable: Variable,
    added: Row,
}

impl ChangeOfVariable {
    /// Eliminates a variable whose coefficient is ±1. Failing that, leaves of each other coefficient
    /// its remainder by the smallest.
    fn to_shrink(equation: &Row) -> Self {
        let smallest = equation
            .variables()
            .min_by_key(|entry| (&entry.coefficient).abs());
        let smallest = smallest.expect("the equation has a variable");
        let is_eliminated = (&smallest.coefficient).abs().is_one();
        let mut added = Vec::new();
        for entry in equation.entries() {
            // The variable's own entry adds `-variable`, which cancels it.
            if is_eliminated || entry.variable != smallest.variable {
                let quotient = (&entry.coefficient).div_euclid(&smallest.coefficient);
                added.push(Entry::new(entry.variable, -quotient));
            }
        }
        Self {
            variable: smallest.variable,
            added: Row::of(added),
        }
    }

    fn apply(&self, row: &mut Row, budget: &Budget<'_>) {
        if let Some(coefficient) = row.coefficient(self.variable) {
            *row = row.combined(&Integer::ONE, &self.added, coefficient);
            budget.spend(row.work());
        }
    }

    /// Turns a solution of the changed rows into one of the rows as they were.
    fn undo(&self, values: &mut [Integer]) {
        let added = self.added.value(values);
        values[self.variable] += added;
    }
}

struct BranchAndBound<'s, 'b> {
    /// Those of the problem, and then one for each branch that is being tried.
    inequalities: Vec<Row>,
    variable_count: usize,
    branchings_left: u32,
    /// Whether the values that it has returned are only near a solution.
    has_given_up: bool,
    budget: &'s Budget<'b>,
}

impl BranchAndBound<'_, '_> {
    fn solve(&mut self) -> Option<Vec<Integer>> {
        let vertex = match simplex::solve(&self.inequalities, self.variable_count, self.budget) {
            Relaxation::Infeasible => return None,
            Relaxation::OutOfWork => return Some(vec![Integer::ZERO; self.variable_count]),
            Relaxation::Vertex(vertex) => vertex,
        };
        let fractional = vertex.iter().position(|value| !value.is_integer());
        match fractional {
            Some(variable) if self.branchings_left > 0 => {
                self.branch(variable, &vertex[variable].floor())
            }
            _ => {
                self.has_given_up = fractional.is_some();
                Some(vertex.iter().map(Fraction::floor).collect())
            }
        }
    }

    /// Tries `variable ≤ floor` and `variable ≥ floor + 1`.
    fn branch(&mut self, variable: Variable, floor: &Integer) -> Option<Vec<Integer>> {
        self.branchings_left -= 1;
        let below = Row::of(vec![
            Entry::new(ONE, floor.clone()),
            Entry::new(variable, Integer::NEG_ONE),
        ]);
        let above = Row::of(vec![
            Entry::new(ONE, -floor - 1),
            Entry::new(variable, Integer::ONE),
        ]);
        let nearer_zero_first = if *floor >= Integer::ZERO {
            [below, above]
        } else {
            [above, below]
        };
        for bound in nearer_zero_first {
            self.inequalities.push(bound);
            let values = self.solve();
            self.inequalities.pop();
            if values.is_some() {
                return values;
            }
        }
        None
    }
}
