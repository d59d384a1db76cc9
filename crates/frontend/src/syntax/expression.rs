//! Expressions, from a language's table of operators.
//!
//! Numbers and conditions share one grammar, and the checks tell them apart. That is why a `(`
//! needs no backtracking, and why mixing the two up gets a message of its own.

use chumsky::prelude::*;

use super::kit::*;
use super::{Nesting, Token};
use crate::ast::{Expression, ExpressionKind, Link, Operator, Place, Precedence, UnaryOperator};

pub(crate) const OPERATOR: &str = "an operator";
pub(crate) const EXPRESSION: &str = "an expression";

/// A language's spellings. Of two for one operator, the first is printed.
pub(crate) type Operators = &'static [(&'static str, Operator)];

pub(crate) fn expression_of<'t>(kind: impl Rule<'t, ExpressionKind>) -> impl Rule<'t, Expression> {
    kind.map_with(|kind, parsed| Expression {
        kind,
        span: span_of(parsed),
    })
}

/// A number. A `-` that stands right before the digits is part of it.
pub(crate) fn literal<'t>() -> impl Rule<'t, ExpressionKind> {
    let is_negative = |_: &[Token], next: &[Token]| matches!(next, [minus, digits, ..] if minus.kind == "-" && digits.kind == super::NUMBER && minus.span.end == digits.span.start);
    ahead(is_negative)
        .ignore_then(signed_number())
        .or(number())
        .map(ExpressionKind::Integer)
}

pub(crate) fn variable<'t>() -> impl Rule<'t, Place> {
    name().map(|name| Place { name, index: None })
}

/// `x` or `a[i]`.
pub(crate) fn variable_or_element<'t>(
    expression: impl Rule<'t, Expression>,
) -> impl Rule<'t, Place> {
    let index = nested(
        Nesting::Brackets,
        tolerated("["),
        expression.then_ignore(token("]")),
    );
    name()
        .then(index.map(Box::new).or_not())
        .map(|(name, index)| Place { name, index })
}

pub(crate) fn boolean<'t>(
    truth: &'static str,
    falsity: &'static str,
) -> impl Rule<'t, ExpressionKind> {
    token(truth)
        .to(true)
        .or(token(falsity).to(false))
        .map(ExpressionKind::Boolean)
}

/// `( expression )`, which leaves no node in the tree.
pub(crate) fn grouped<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, ExpressionKind> {
    parenthesised(expression).map(|inner| inner.kind)
}

/// An atom with any number of minus signs before it.
pub(crate) fn negated<'t>(atom: impl Rule<'t, ExpressionKind>) -> impl Rule<'t, ExpressionKind> {
    recursive(|negated| {
        let operand = described(EXPRESSION, expression_of(negated));
        let negation = nested(Nesting::Operand, token("-"), operand);
        atom.or(
            negation.map(|operand| ExpressionKind::Unary(UnaryOperator::Negate, Box::new(operand)))
        )
        .boxed()
    })
}

/// Atoms joined by operators with the usual precedence, with `not` spelled as given.
pub(crate) fn with_operators<'t>(
    atom: impl Rule<'t, ExpressionKind>,
    operators: Operators,
    not: Option<&'static str>,
) -> impl Rule<'t, Expression> {
    let atom = described(EXPRESSION, expression_of(atom));
    let product = chain(atom, operators, Precedence::Product);
    let sum = chain(product, operators, Precedence::Sum);
    let comparison = chain(sum, operators, Precedence::Comparison);
    let Some(not) = not else { return comparison };
    let negation = recursive(|negation| {
        let negated = nested(Nesting::Operand, tolerated(not), negation);
        expression_of(
            negated.map(|operand| ExpressionKind::Unary(UnaryOperator::Not, Box::new(operand))),
        )
        .or(comparison)
        .boxed()
    });
    chain(
        chain(negation, operators, Precedence::And),
        operators,
        Precedence::Or,
    )
}

fn chain<'t>(
    operand: impl Rule<'t, Expression>,
    operators: Operators,
    level: Precedence,
) -> Boxed<'t, 't, &'t [Token], Expression, Extra<'t>> {
    let own: Vec<_> = operators
        .iter()
        .copied()
        .filter(|(_, operator)| operator.precedence() == level)
        .collect();
    let operator = take(OPERATOR, move |next, _| {
        own.iter()
            .find(|(spelling, _)| *spelling == next[0].kind)
            .map(|&(_, operator)| (operator, next[0].span))
    });
    let link =
        operator
            .then(operand.clone())
            .map(|((operator, span), operand): (_, Expression)| Link {
                operator,
                span: span.to(operand.span),
                operand,
            });
    let links = link.repeated().collect::<Vec<_>>();
    let join = |(first, mut links): (Expression, Vec<Link>)| {
        let Some(last) = links.last() else {
            return first;
        };
        let span = first.span.to(last.span);
        links.shrink_to_fit();
        Expression {
            span,
            kind: ExpressionKind::Chain(Box::new(first), links),
        }
    };
    operand.then(links).map(join).boxed()
}
