//! Linear equations and inequalities over the integers.

use dashu_int::ops::{Abs, DivEuclid};

use super::row::{ONE, Row};
use super::simplex::{self, Relaxation};
use crate::{Budget, Integer};

/// Branch and bound may go on for ever, so it stops after this many branches.
const MOST_BRANCHES: u32 = 24;

/// Values for the variables below `count` that make the `equations` 0 and the `inequalities` at least 0.
/// `None` is a proof that there are none. Where the search gives up, the values are only near a solution.
pub(super) fn solve(
    mut equations: Vec<Row>,
    mut inequalities: Vec<Row>,
    count: usize,
    budget: &Budget<'_>,
) -> Option<Vec<Integer>> {
    // Each says what must be added to a variable's later value to get its earlier one.
    let mut changes = Vec::new();
    while let Some(mut equation) = equations.pop().filter(|_| !budget.is_spent()) {
        let content = equation.content();
        if content.is_zero() && equation.constant().is_zero() {
            continue;
        }
        if content.is_zero() || !(equation.constant() % &content).is_zero() {
            return None;
        }
        equation.divide(&content);
        let (variable, change) = change_of_variable(&equation);
        equations.push(equation);
        for row in equations.iter_mut().chain(&mut inequalities) {
            if let Some(coefficient) = row.get(variable) {
                *row = row.combined(&Integer::ONE, &change, coefficient);
                budget.spend(row.size());
            }
        }
        changes.push((variable, change));
    }
    inequalities
        .iter_mut()
        .for_each(|row| row.divide(&row.content()));
    let mut branches = MOST_BRANCHES;
    let mut values = branch_and_bound(&mut inequalities, count, &mut branches, budget)?;
    values[ONE] = Integer::ONE;
    for (variable, change) in changes.iter().rev() {
        let added = change.value(&values);
        values[*variable] += added;
    }
    Some(values)
}

/// Eliminates a variable whose coefficient is ±1. Failing that, takes a step of Euclid's on the coefficients.
fn change_of_variable(equation: &Row) -> (usize, Row) {
    let (variable, least) = equation
        .variables()
        .min_by_key(|(_, coefficient)| coefficient.abs())
        .expect("it has a variable");
    let is_eliminated = least.abs().is_one();
    let terms = equation
        .0
        .iter()
        .filter(|(other, _)| is_eliminated || other != variable);
    (
        *variable,
        Row::of(
            terms
                .map(|(other, coefficient)| (*other, -coefficient.div_euclid(least)))
                .collect(),
        ),
    )
}

fn branch_and_bound(
    rows: &mut Vec<Row>,
    count: usize,
    branches: &mut u32,
    budget: &Budget<'_>,
) -> Option<Vec<Integer>> {
    let vertex = match simplex::solve(rows, count, budget) {
        Relaxation::Infeasible => return None,
        Relaxation::OutOfWork => return Some(vec![Integer::ZERO; count]),
        Relaxation::Vertex(vertex) => vertex,
    };
    let floors: Vec<Integer> = vertex
        .iter()
        .map(|(numerator, denominator)| numerator.div_euclid(denominator))
        .collect();
    let fractional = vertex
        .iter()
        .position(|(numerator, denominator)| !(numerator % denominator).is_zero());
    let Some(variable) = fractional.filter(|_| *branches > 0) else {
        return Some(floors);
    };
    *branches -= 1;
    let below = Row::of(vec![
        (ONE, floors[variable].clone()),
        (variable, Integer::NEG_ONE),
    ]);
    let above = Row::of(vec![
        (ONE, -&floors[variable] - 1),
        (variable, Integer::ONE),
    ]);
    let nearer_zero_first = if floors[variable] >= Integer::ZERO {
        [below, above]
    } else {
        [above, below]
    };
    nearer_zero_first.into_iter().find_map(|bound| {
        rows.push(bound);
        let values = branch_and_bound(rows, count, branches, budget);
        rows.pop();
        values
    })
}
