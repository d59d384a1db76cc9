//! Turns a comparison into linear inequalities, for the check that a procedure always returns.
//!
//! Each inequality is kept as a [`Sum`], a linear expression that is at most 0. There may be
//! alternatives: `x != y` holds if `x - y + 1 ≤ 0` or if `y - x + 1 ≤ 0`. An [`Unknown`] is a
//! variable, or a part such as `x % 2` that a sum treats as one.

use super::sum::{Sum, Unknown};
use crate::ast::{Expression, Operator};

/// A comparison of more nodes than this is not looked into, which bounds the size of a [`Sum`].
const MOST_NODES: usize = 40;

/// One of the lists applies, and then each sum in it is at most 0.
pub(super) type Alternatives = Vec<Vec<Sum>>;

pub(super) struct Comparison {
    /// The left side minus the right.
    pub difference: Sum,
    pub if_true: Alternatives,
    pub if_false: Alternatives,
}

impl Comparison {
    pub fn new(left: &Expression, relation: Operator, right: &Expression) -> Option<Self> {
        if count_nodes(left) + count_nodes(right) > MOST_NODES {
            return None;
        }
        let left = Sum::of(left)?;
        let right = Sum::of(right)?;
        let at_most = left.minus(&right)?;
        let at_least = right.minus(&left)?;
        // Among integers, `x < y` is `x + 1 ≤ y`.
        let less = at_most.plus(&Sum::constant(1))?;
        let greater = at_least.plus(&Sum::constant(1))?;

        let difference = at_most.clone();
        let equal = vec![vec![at_most.clone(), at_least.clone()]];
        let unequal = vec![vec![less.clone()], vec![greater.clone()]];
        let (if_true, if_false) = match relation {
            Operator::Equal => (equal, unequal),
            Operator::NotEqual => (unequal, equal),
            Operator::Less => (only(less), only(at_least)),
            Operator::LessOrEqual => (only(at_most), only(greater)),
            Operator::Greater => (only(greater), only(at_most)),
            Operator::GreaterOrEqual => (only(at_least), only(less)),
            _ => return None,
        };
        Some(Self {
            difference,
            if_true,
            if_false,
        })
    }
}

fn only(sum: Sum) -> Alternatives {
    vec![vec![sum]]
}

fn count_nodes(expression: &Expression) -> usize {
    let mut count = 0;
    expression.walk(&mut |_| count += 1);
    count
}

/// The bounds on an unknown that is a remainder by a constant: it is 0 or has its dividend's sign,
/// and is nearer to 0 than its divisor. Any other unknown gives `None`.
pub(super) fn range_of_remainder(unknown: &Unknown) -> Option<Alternatives> {
    let Unknown::Remainder(dividend, divisor) = unknown else {
        return None;
    };
    if !divisor.terms.is_empty() {
        return None;
    }
    let largest = Sum::constant(divisor.constant.checked_abs()? - 1);
    let remainder = Sum::unknown(unknown.clone());
    let negated = remainder.times(-1)?;
    let if_not_negative = vec![
        dividend.times(-1)?,
        negated.clone(),
        remainder.minus(&largest)?,
    ];
    let if_negative = vec![
        dividend.plus(&Sum::constant(1))?,
        remainder,
        negated.minus(&largest)?,
    ];
    Some(vec![if_not_negative, if_negative])
}
