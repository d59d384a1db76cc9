//! Translates the operators that programs and assertions share into the solver's logic.
//!
//! A number there is a [`Polynomial`]. What is not polynomial, such as `x / y`, is entered in the
//! table [`Terms`], and then used like a variable.

use comm_frontend::ast::Operator;
use comm_logic::{Formula, Function, Polynomial, Terms};

pub(crate) fn arithmetic(
    terms: &Terms<'_>,
    operator: Operator,
    x: Polynomial,
    y: Polynomial,
) -> Polynomial {
    match operator {
        Operator::Add => x + &y,
        Operator::Subtract => x - &y,
        Operator::Multiply => terms.product(&x, &y),
        Operator::Divide => terms.apply(Function::Quotient, vec![x, y]),
        Operator::Remainder => terms.apply(Function::Remainder, vec![x, y]),
        _ => unreachable!("{operator:?} gives no number"),
    }
}

pub(crate) fn comparison(operator: Operator, x: &Polynomial, y: &Polynomial) -> Formula {
    match operator {
        Operator::Equal => Formula::equal(x, y),
        Operator::NotEqual => !&Formula::equal(x, y),
        Operator::Less => Formula::less(x, y),
        Operator::LessOrEqual => Formula::at_most(x, y),
        Operator::Greater => Formula::less(y, x),
        Operator::GreaterOrEqual => Formula::at_most(y, x),
        _ => unreachable!("{operator:?} is no comparison"),
    }
}
