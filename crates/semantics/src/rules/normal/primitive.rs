//! LAMBDA's operations on integers, and the faults of a value in the wrong place. Both ways of
//! reducing a term use these.

use std::rc::Rc;

use comm_frontend::Span;
use comm_frontend::ast::{Operator, Precedence};

use super::term::Node;
use crate::Reason;
use crate::rules::arithmetic::Arithmetic;
use crate::rules::outcome::Derived;

/// `left operator right`, where each operand is the first node of a value.
pub(super) fn operate(
    arithmetic: &Arithmetic<'_>,
    operator: Operator,
    operands: [&Node; 2],
    span: Span,
) -> Derived<Node> {
    let result = match operands {
        [Node::Integer(left), Node::Integer(right)] => {
            arithmetic.apply(operator, (**left).clone(), right, span)?
        }
        [Node::Truth(_), _] | [_, Node::Truth(_)] => return Err(Reason::MisusedTruth.at(span)),
        _ => return Err(Reason::NotANumber.at(span)),
    };
    if operator.precedence() == Precedence::Comparison {
        Ok(Node::Truth(!result.is_zero()))
    } else {
        Ok(Node::Integer(Rc::new(result)))
    }
}

/// The fault of applying an integer or a truth to an argument.
pub(super) fn misapplied(constant: &Node) -> Reason {
    match constant {
        Node::Truth(_) => Reason::MisusedTruth,
        _ => Reason::NotAFunction,
    }
}
