//! LAMBDA's grammar, a rule to a function.
//!
//! A *binder* is the start of a term that reaches as far right as it can. So
//! `let a = 1 in λx. x + a` is the binders `let a = 1 in` and `λx.`, and then the body `x + a`.
//! Binders are read in a loop and wrapped around the body afterwards, so a long chain of them does
//! not nest.

use std::cell::RefCell;

use chumsky::prelude::*;
use comm_isa::Span;

use super::builder::Builder;
use super::tokens::PROLOG_IF;
use crate::ast::Name;
use crate::ast::Operator::{self, *};
use crate::lambda::{Term, TermId, Terms};
use crate::syntax::*;

const PRODUCTS: Operators = &[("*", Multiply), ("/", Divide)];
const SUMS: Operators = &[("+", Add), ("-", Subtract)];
#[rustfmt::skip]
const COMPARISONS: Operators = &[
    ("==", Equal), ("!=", NotEqual),
    ("<", Less), ("=<", LessOrEqual), ("<=", LessOrEqual),
    (">", Greater), (">=", GreaterOrEqual),
];

enum Binder {
    /// `λx y.` or `x ->`
    Function { parameters: Vec<Name> },
    /// `mu f.`, with the Z combinator that it stands for
    Mu { z: TermId, parameters: Vec<Name> },
    /// `let name = value in`
    Let { name: Name, value: TermId },
    /// `if condition then … else`
    If { condition: TermId, then: TermId },
}

/// `program = term "."?`
pub(super) fn program<'t>(terms: &'t RefCell<Terms>) -> impl Rule<'t, TermId> {
    term(Builder { terms }).then_ignore(tolerated(".").or_not())
}

/// `term = binder* comparison`
fn term<'t>(builder: Builder<'t>) -> impl Rule<'t, TermId> {
    recursive(move |term| {
        let binder =
            binder(term.clone(), builder).map_with(|binder, matched| (binder, span_of(matched)));
        let body = lookahead(|next| !begins_binder(next)).ignore_then(comparison(term, builder));
        binder
            .repeated()
            .foldr(body, move |(binder, start), body| {
                bind(builder, binder, start, body)
            })
            .boxed()
    })
}

fn begins_binder(next: &[Token]) -> bool {
    match next[0].kind {
        NAME => next[1].kind == "->",
        "let" => next[1].kind != "(",
        kind => ["λ", "\\", "if", "mu", "letrec"].contains(&kind),
    }
}

/// `binder = lambda | arrow | mu | letrec | let | if`
fn binder<'t>(term: impl Rule<'t, TermId>, builder: Builder<'t>) -> impl Rule<'t, Binder> {
    let any_binder = choice((
        lambda(),
        arrow(),
        mu(builder),
        letrec(term.clone(), builder),
        let_binder(term.clone()),
        if_binder(term),
    ));
    lookahead(begins_binder).ignore_then(any_binder)
}

/// `lambda = ("λ" | "\" | "lambda") name+ ("." | "->")`
fn lambda<'t>() -> impl Rule<'t, Binder> {
    let parameters = name().repeated().at_least(1).collect();
    token("λ")
        .or(token("\\"))
        .ignore_then(parameters)
        .then_ignore(token(".").or(tolerated("->")))
        .map(|parameters| Binder::Function { parameters })
}

/// `arrow = name "->"`
fn arrow<'t>() -> impl Rule<'t, Binder> {
    name()
        .then_ignore(token("->"))
        .map(|name| Binder::Function {
            parameters: vec![name],
        })
}

/// `mu = "mu" name+ "."`, where `mu f. e` is `Z (λf. e)`.
fn mu<'t>(builder: Builder<'t>) -> impl Rule<'t, Binder> {
    tolerated("mu")
        .ignore_then(name().repeated().at_least(1).collect())
        .then_ignore(token("."))
        .map_with(move |parameters, matched| {
            let span = span_of(matched);
            let z = builder.z_combinator(&mut matched.state().names, span);
            Binder::Mu { z, parameters }
        })
        .boxed()
}

/// `letrec = "letrec" name+ "=" term "in"`, where `letrec f x = e in` is `let f = Z (λf x. e) in`.
fn letrec<'t>(term: impl Rule<'t, TermId>, builder: Builder<'t>) -> impl Rule<'t, Binder> {
    let names = name().repeated().at_least(1).collect::<Vec<_>>();
    let rest = names
        .then_ignore(token("="))
        .then(term)
        .then_ignore(token("in"));
    nested(Nesting::Control, tolerated("letrec"), rest)
        .map_with(move |(names, body), matched| {
            let name = names[0];
            let z = builder.z_combinator(&mut matched.state().names, name.span);
            let function = builder.function(&names, body, name.span.to(builder.span(body)));
            let value = builder.apply(z, function);
            Binder::Let { name, value }
        })
        .boxed()
}

/// `let = "let" name "=" term "in"`
fn let_binder<'t>(term: impl Rule<'t, TermId>) -> impl Rule<'t, Binder> {
    let rest = name()
        .then_ignore(token("="))
        .then(term)
        .then_ignore(token("in"));
    nested(Nesting::Control, token("let"), rest).map(|(name, value)| Binder::Let { name, value })
}

/// `if = "if" term "then" term "else"`
fn if_binder<'t>(term: impl Rule<'t, TermId>) -> impl Rule<'t, Binder> {
    let rest = term
        .clone()
        .then_ignore(token("then"))
        .then(term)
        .then_ignore(token("else"));
    nested(Nesting::Control, token("if"), rest)
        .map(|(condition, then)| Binder::If { condition, then })
}

/// ```text
/// comparison = sum (relation sum)?
/// sum        = product (("+" | "-") product)*
/// product    = application (("*" | "/") application)*
/// ```
fn comparison<'t>(term: impl Rule<'t, TermId>, builder: Builder<'t>) -> impl Rule<'t, TermId> {
    let product = left_associative(application(term, builder), PRODUCTS, builder);
    let sum = left_associative(product, SUMS, builder);
    let right_side = operator(COMPARISONS).then(sum.clone());
    sum.then(right_side.or_not())
        .map(move |(left, right_side)| match right_side {
            Some((relation, right)) => builder.arithmetic(relation, left, right),
            None => left,
        })
}

/// `operand (operator operand)*`
fn left_associative<'t>(
    operand: BoxedRule<'t, TermId>,
    operators: Operators,
    builder: Builder<'t>,
) -> BoxedRule<'t, TermId> {
    let links = operator(operators).then(operand.clone()).repeated();
    operand
        .foldl(links, move |left, (operator, right)| {
            builder.arithmetic(operator, left, right)
        })
        .boxed()
}

fn operator<'t>(operators: Operators) -> impl Rule<'t, Operator> {
    take(OPERATOR, move |next, _| {
        operator_spelled(operators, next.kind)
    })
}

/// ```text
/// application = signed ("$" signed | argument)*
/// signed      = "-" number | argument
/// ```
///
/// An argument cannot be negative without the `$`, because `f -1` is a subtraction.
fn application<'t>(term: impl Rule<'t, TermId>, builder: Builder<'t>) -> BoxedRule<'t, TermId> {
    let argument = argument(term, builder);
    let negative = next_is(&["-"])
        .ignore_then(signed_number())
        .map(Term::Integer);
    let signed = added(negative, builder).or(argument.clone());
    let next_argument = tolerated("$").ignore_then(signed.clone()).or(argument);
    signed
        .foldl(next_argument.repeated(), move |function, argument| {
            builder.apply(function, argument)
        })
        .boxed()
}

/// `argument = binder+ comparison | atom | "(" term ")"`, so `f λx. x` needs no parentheses.
fn argument<'t>(term: impl Rule<'t, TermId>, builder: Builder<'t>) -> BoxedRule<'t, TermId> {
    let with_binder =
        lookahead(begins_binder).ignore_then(nested_here(Nesting::Operand, term.clone()));
    let atom = added(atom(term.clone()), builder);
    described(EXPRESSION, choice((with_binder, atom, parenthesised(term)))).boxed()
}

/// `atom = name | number | "true" | "false" | prolog_if | prolog_let`
fn atom<'t>(term: impl Rule<'t, TermId>) -> impl Rule<'t, Term> {
    choice((
        name().map(|name| Term::Variable(name.symbol)),
        number().map(Term::Integer),
        boolean("true", "false").map(Term::Truth),
        prolog_if(term.clone()),
        prolog_let(term),
    ))
}

/// `prolog_if = "if" "(" term "," term "," term ")"`
fn prolog_if<'t>(term: impl Rule<'t, TermId>) -> impl Rule<'t, Term> {
    let next_term = token(",").ignore_then(term.clone());
    let arguments = term.then(next_term.clone()).then(next_term);
    tolerated(PROLOG_IF)
        .ignore_then(parenthesised(arguments))
        .map(|((condition, then), otherwise)| Term::If(condition, then, otherwise))
}

/// `prolog_let = "let" "(" name "," term "," term ")"`
fn prolog_let<'t>(term: impl Rule<'t, TermId>) -> impl Rule<'t, Term> {
    let next_term = token(",").ignore_then(term);
    let arguments = name().then(next_term.clone()).then(next_term);
    token("let")
        .ignore_then(parenthesised(arguments))
        .map(|((name, value), body)| Term::Let(name.symbol, value, body))
}

/// What `rule` gives, added to the arena with its place in the text.
fn added<'t>(rule: impl Rule<'t, Term>, builder: Builder<'t>) -> impl Rule<'t, TermId> {
    rule.map_with(move |term, matched| builder.add(term, span_of(matched)))
}

/// Wraps a binder, which is written at `start`, around its body.
fn bind(builder: Builder<'_>, binder: Binder, start: Span, body: TermId) -> TermId {
    let span = start.to(builder.span(body));
    match binder {
        Binder::Let { name, value } => builder.add(Term::Let(name.symbol, value, body), span),
        Binder::If { condition, then } => builder.add(Term::If(condition, then, body), span),
        Binder::Function { parameters } => builder.function(&parameters, body, span),
        Binder::Mu { z, parameters } => builder.apply(z, builder.function(&parameters, body, span)),
    }
}
