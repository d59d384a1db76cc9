//! Builds the parser of expressions from a language's table of operators.
//!
//! A `Rule` is a parser of tokens, and has its production above it. An *atom* is an operand with no
//! binary operator outside brackets, such as `3` or `(a + b)`. A *chain* is a row of operands with
//! operators of one precedence: `a + b - c` is `a` and the two *links* `+ b` and `- c`.
//!
//! Numbers and conditions share one grammar, and the checks tell them apart. That is why a `(`
//! needs no backtracking, and why mixing the two up gets a message of its own.

use chumsky::prelude::*;
use comm_isa::Span;

use super::combinators::*;
use super::nodes::unary;
use super::state::Nesting;
use super::token::{EXPRESSION, NUMBER, OPERATOR, Token, touches};
use crate::ast::{Expression, ExpressionKind, Link, Operator, Place, Precedence, UnaryOperator};

/// A language's spellings. Of two for one operator, the first is printed.
pub(crate) type Operators = &'static [(&'static str, Operator)];

/// The operator that a table spells so.
pub(crate) fn operator_spelled(table: &[(&str, Operator)], spelling: &str) -> Option<Operator> {
    let (_, operator) = table.iter().find(|(listed, _)| *listed == spelling)?;
    Some(*operator)
}

/// An expression of this kind, with its place in the text.
pub(crate) fn spanned_expression<'t>(
    kind: impl Rule<'t, ExpressionKind>,
) -> impl Rule<'t, Expression> {
    kind.map_with(|kind, matched| Expression {
        kind,
        span: span_of(matched),
    })
}

/// A number. A `-` that stands right before the digits is part of it.
pub(crate) fn literal<'t>() -> impl Rule<'t, ExpressionKind> {
    let negative = lookahead(begins_negative_number).ignore_then(signed_number());
    negative.or(number()).map(ExpressionKind::Integer)
}

fn begins_negative_number(next: &[Token]) -> bool {
    next[0].kind == "-" && next[1].kind == NUMBER && touches(&next[0], &next[1])
}

/// `variable = name`
pub(crate) fn variable<'t>() -> impl Rule<'t, Place> {
    name().map(|name| Place { name, index: None })
}

/// `place = name ("[" expression "]")?`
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

/// `boolean = truth | falsity`
pub(crate) fn boolean<'t>(truth: &'static str, falsity: &'static str) -> impl Rule<'t, bool> {
    token(truth).to(true).or(token(falsity).to(false))
}

/// `"(" expression ")"`, which leaves no node in the tree.
pub(crate) fn grouped<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, ExpressionKind> {
    parenthesised(expression).map(|inner| inner.kind)
}

/// `signed = atom | "-" signed`
pub(crate) fn signed<'t>(atom: impl Rule<'t, ExpressionKind>) -> impl Rule<'t, ExpressionKind> {
    recursive(|signed| {
        let operand = described(EXPRESSION, spanned_expression(signed));
        let negative = nested(Nesting::Operand, token("-"), operand)
            .map(|operand| unary(UnaryOperator::Negate, operand));
        atom.or(negative).boxed()
    })
}

/// Atoms joined by operators with the usual precedence, with `not` spelled as given.
///
/// ```text
/// disjunction = conjunction (or conjunction)*
/// conjunction = negation (and negation)*
/// comparison  = sum (relation sum)*
/// sum         = product ((plus | minus) product)*
/// product     = atom ((times | divide | remainder) atom)*
/// ```
pub(crate) fn with_operators<'t>(
    atom: impl Rule<'t, ExpressionKind>,
    operators: Operators,
    not: &'static str,
) -> impl Rule<'t, Expression> {
    let atom = described(EXPRESSION, spanned_expression(atom));
    let product = chain(atom, operators, Precedence::Product);
    let sum = chain(product, operators, Precedence::Sum);
    let comparison = chain(sum, operators, Precedence::Comparison);
    let conjunction = chain(negation(not, comparison), operators, Precedence::And);
    chain(conjunction, operators, Precedence::Or)
}

/// `negation = not negation | comparison`
fn negation<'t>(
    not: &'static str,
    comparison: BoxedRule<'t, Expression>,
) -> impl Rule<'t, Expression> {
    recursive(|negation| {
        let negated = nested(Nesting::Operand, tolerated(not), negation)
            .map(|operand| unary(UnaryOperator::Not, operand));
        spanned_expression(negated).or(comparison).boxed()
    })
}

/// `chain = operand (operator operand)*`, with the operators of one level of precedence.
fn chain<'t>(
    operand: impl Rule<'t, Expression>,
    operators: Operators,
    level: Precedence,
) -> BoxedRule<'t, Expression> {
    let link = operator(operators, level)
        .then(operand.clone())
        .map(build_link);
    let links = link.repeated().collect::<Vec<_>>();
    operand.then(links).map(build_chain).boxed()
}

/// An operator, and where it is written.
struct WrittenOperator {
    operator: Operator,
    span: Span,
}

/// Any operator of this level of precedence.
fn operator<'t>(operators: Operators, level: Precedence) -> impl Rule<'t, WrittenOperator> {
    let mut of_level = operators.to_vec();
    of_level.retain(|(_, operator)| operator.precedence() == level);
    take(OPERATOR, move |next, _| {
        let operator = operator_spelled(&of_level, next.kind)?;
        Some(WrittenOperator {
            operator,
            span: next.span,
        })
    })
}

fn build_link((written, operand): (WrittenOperator, Expression)) -> Link {
    Link {
        operator: written.operator,
        span: written.span.to(operand.span),
        operand,
    }
}

fn build_chain((first, mut links): (Expression, Vec<Link>)) -> Expression {
    let Some(last) = links.last() else {
        return first;
    };
    let span = first.span.to(last.span);
    links.shrink_to_fit();
    Expression {
        span,
        kind: ExpressionKind::Chain(Box::new(first), links),
    }
}
