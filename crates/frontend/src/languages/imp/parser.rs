//! Parses the language IMP. Each function that returns a `Rule` builds the parser for the
//! production above it. A `tolerated` token is accepted, but never suggested by an error.
//!
//! IMP is written in Prolog's style or in C's, and `while(b, c)` and `while (b) c` begin alike. The
//! rules are left-factored: they take the common part once, and choose at the token after the
//! condition.

use std::cell::RefCell;

use chumsky::prelude::*;

use super::tokens::{INFIX_OPERATORS, OPERATORS};
use crate::ast::Operator::{self, And, Or};
use crate::ast::{
    Block, Declaration, Declarations, Expression, ExpressionKind, Link, Names, Place, Program,
    Rules, Shape, Statement, StatementKind, UnaryOperator,
};
use crate::syntax::*;
use crate::tree::notation::Notation;

const RULES: Rules = Rules {
    declarations: Declarations::Implicit,
    starts_at_zero: true,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: true,
};

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    logic_is_functional: true,
    assign: " = ",
    separator: "; ",
    block: ["{", "}"],
    conditional: ["if(", ", ", ", ", ")"],
    repetition: ["while(", ", ", ")"],
    before_result: ", ",
    ..Notation::BASIC
};

const STATEMENTS: Sequence = Sequence {
    begins_item: begins_statement,
    may_be_empty: false,
};
const STATEMENTS_OR_NONE: Sequence = Sequence {
    may_be_empty: true,
    ..STATEMENTS
};

fn begins_statement(next: &[Token]) -> bool {
    match next[0].kind {
        NAME => next[1].kind == "=",
        kind => ["skip", "if", "while", "{"].contains(&kind),
    }
}

/// A declaration leaves no statement in the tree, so its variables are gathered on the side.
type Declared = RefCell<Vec<Declaration>>;

pub(super) fn empty_program() -> Program {
    Program::new(RULES, &NOTATION, Vec::new())
}

/// `program = sequence? ("," expression)? "."?`
pub(super) fn program<'t>(declared: &'t Declared) -> impl Rule<'t, Program> {
    let body = sequence(STATEMENTS_OR_NONE, &[",", "."], item(declared));
    let result = token(",").ignore_then(expression());
    body.then(result.or_not())
        .then_ignore(tolerated(".").or_not())
        .map(build_program)
}

fn build_program((body, result): (Block, Option<Expression>)) -> Program {
    let mut program = empty_program();
    program.body = without_outer_braces(body);
    program.result = result;
    program
}

/// `sequence = (item ";")+`, where the `;` may be left out at the end and after a `}`.
fn sequence<'t>(
    list: Sequence,
    endings: &'static [&'static str],
    item: impl Rule<'t, Block>,
) -> impl Rule<'t, Block> {
    let separator = choice((
        token(";").ignored(),
        next_is(&[",", ")", "}", ".", END]),
        lookbehind(|last| last.kind == "}"),
    ));
    list.until(endings, item.then_ignore(separator))
        .map(|items| items.into_iter().flatten().collect())
}

/// ```text
/// item      = statement | group | declaration
/// statement = assignment | "skip" | conditional | loop | block
/// ```
fn item<'t>(declared: &'t Declared) -> impl Rule<'t, Block> {
    let expression = expression();
    recursive(|item| {
        let kind = choice((
            assignment(variable(), token("="), expression.clone()),
            token("skip").to(StatementKind::Skip),
            conditional(expression.clone(), item.clone()),
            while_loop(expression.clone(), item.clone()),
            block(item.clone()),
        ));
        let statement = spanned_statement("a statement", kind).map(block_of_one);
        choice((statement, group(item), declaration(expression, declared))).boxed()
    })
}

/// ```text
/// conditional = "if" "(" condition "," sequence last_argument
///             | "if" "(" condition ")" item ("else" item)?
/// ```
fn conditional<'t>(
    expression: impl Rule<'t, Expression>,
    item: impl Rule<'t, Block>,
) -> impl Rule<'t, StatementKind> {
    let prolog_branches = token(",")
        .ignore_then(sequence(STATEMENTS, &[","], item.clone()))
        .then(last_argument(item.clone()).map(Some));
    let c_branches = token(")")
        .ignore_then(item.clone())
        .then(else_keyword().ignore_then(item).or_not());
    let branches = prolog_branches.or(c_branches);
    let rest = opened(token("("), condition(expression).then(branches)).map_with(build_conditional);
    nested(Nesting::Control, token("if"), rest)
}

/// IMP's `if` always has two branches, so a missing `else` becomes `skip`.
fn build_conditional(
    (condition, (then, otherwise)): (Expression, (Block, Option<Block>)),
    matched: &mut Matched<'_, '_>,
) -> StatementKind {
    let otherwise = otherwise.unwrap_or_else(|| {
        let span = end_of(span_of(matched));
        block_of_one(Statement {
            kind: StatementKind::Skip,
            span,
        })
    });
    StatementKind::If(condition, then, Some(otherwise))
}

/// ```text
/// loop = "while" "(" condition last_argument
///      | "while" "(" condition ")" item
/// ```
fn while_loop<'t>(
    expression: impl Rule<'t, Expression>,
    item: impl Rule<'t, Block>,
) -> impl Rule<'t, StatementKind> {
    let prolog_body = last_argument(item.clone());
    let c_body = token(")").ignore_then(item);
    let rest = opened(
        token("("),
        condition(expression).then(prolog_body.or(c_body)),
    );
    nested(Nesting::Control, token("while"), rest)
        .map(|(condition, body)| StatementKind::While(condition, body))
}

/// `last_argument = "," sequence ")"`
fn last_argument<'t>(item: impl Rule<'t, Block>) -> impl Rule<'t, Block> {
    token(",")
        .ignore_then(sequence(STATEMENTS, &[")"], item))
        .then_ignore(close(")", &[]))
}

/// `block = "{" sequence? "}"`
fn block<'t>(item: impl Rule<'t, Block>) -> impl Rule<'t, StatementKind> {
    let rest = sequence(STATEMENTS_OR_NONE, &["}"], item).then_ignore(close("}", &[]));
    nested(Nesting::Group, token("{"), rest).map(StatementKind::Block)
}

/// `group = "(" sequence ")"`. Unlike braces, parentheses take no step and leave no node.
fn group<'t>(item: impl Rule<'t, Block>) -> impl Rule<'t, Block> {
    let rest = sequence(STATEMENTS, &[")"], item).then_ignore(close(")", &[]));
    nested(Nesting::Group, tolerated("("), rest)
}

/// ```text
/// declaration = "int" (declarator ("," declarator)*)?
/// declarator  = variable ("=" expression)?
/// ```
///
/// It gives the assignments that it makes.
fn declaration<'t>(
    expression: impl Rule<'t, Expression>,
    declared: &'t Declared,
) -> impl Rule<'t, Block> {
    let declarator = variable()
        .then(tolerated("=").ignore_then(expression).or_not())
        .map(move |(place, value)| declare(place, value, declared));
    tolerated("int")
        .ignore_then(declarator.separated_by(token(",")).collect::<Vec<_>>())
        .map(|assignments| assignments.into_iter().flatten().collect())
}

/// Records the variable, and returns the assignment of its first value, if it has one.
fn declare(place: Place, value: Option<Expression>, declared: &Declared) -> Option<Statement> {
    declared.borrow_mut().push(Declaration {
        name: place.name,
        shape: Shape::Scalar(None),
    });
    let value = value?;
    Some(Statement {
        span: place.name.span.to(value.span),
        kind: StatementKind::Assign(place, value),
    })
}

/// Operators over `atom = variable | literal | connective | negation | "(" expression ")"`.
pub(super) fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let atom = choice((
            variable().map(ExpressionKind::Read),
            literal(),
            connective(expression.clone()),
            negation(expression.clone()),
            grouped(expression),
        ));
        with_operators(atom, INFIX_OPERATORS, "!")
    })
}

/// `connective = ("and" | "or") "(" condition "," condition ")"`
fn connective<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, ExpressionKind> {
    let operator = token("and").to(And).or(token("or").to(Or));
    let condition = condition(expression);
    let operands = condition.clone().then_ignore(token(",")).then(condition);
    operator.then(parenthesised(operands)).map(build_connective)
}

fn build_connective(
    (operator, (left, right)): (Operator, (Expression, Expression)),
) -> ExpressionKind {
    let link = Link {
        operator,
        span: right.span,
        operand: right,
    };
    ExpressionKind::Chain(Box::new(left), vec![link])
}

/// `negation = "not" "(" condition ")"`
fn negation<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, ExpressionKind> {
    token("not")
        .ignore_then(parenthesised(condition(expression)))
        .map(|operand| unary(UnaryOperator::Not, operand))
}

/// `condition = expression`. Here `true` and `false` are truths; anywhere else they are variables.
fn condition<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, Expression> {
    expression.map_with(|mut condition: Expression, matched| {
        resolve_truths(&mut condition, &matched.state().names);
        condition
    })
}

fn resolve_truths(condition: &mut Expression, names: &Names) {
    match &mut condition.kind {
        ExpressionKind::Read(place) => match &names[place.name.symbol] {
            "true" => condition.kind = ExpressionKind::Boolean(true),
            "false" => condition.kind = ExpressionKind::Boolean(false),
            _ => {}
        },
        ExpressionKind::Unary(UnaryOperator::Not, operand) => resolve_truths(operand, names),
        ExpressionKind::Chain(first, links) if matches!(links[0].operator, And | Or) => {
            resolve_truths(first, names);
            for link in links {
                resolve_truths(&mut link.operand, names);
            }
        }
        _ => {}
    }
}
