//! Parses the statements and expressions of the language BORNEO.
//!
//! Each function that returns a `Rule` builds the parser for the production above it. A `tolerated`
//! token is accepted, but never suggested by an error, and `nested` counts a construct toward the
//! limit on nesting. `RULES` tells later passes what a program means, and `NOTATION` how to print
//! it.

use chumsky::prelude::*;

use super::tokens::{LEXICON, THREAD_WORDS};
use crate::ast::Operator::*;
use crate::ast::{
    Block, Declarations, Expression, ExpressionKind, Name, Place, Program, Rules, Statement,
    StatementKind,
};
use crate::syntax::*;
use crate::tree::notation::Notation;

const RULES: Rules = Rules {
    declarations: Declarations::Unique,
    starts_at_zero: true,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: false,
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("||", Or), ("&&", And),
    ("=", Equal), ("!=", NotEqual),
    ("<", Less), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
    ("+", Add), ("-", Subtract), ("*", Multiply), ("//", Divide), ("%", Remainder),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    not: "! ",
    truths: ["ff", "tt"],
    literal: ["[", "]"],
    terminator: " ;",
    separator: " ",
    conditional: ["if ", " then ", " else ", " fi"],
    repetition: ["while ", " do ", " od"],
    ..Notation::BASIC
};

const STATEMENT: &str = "a statement";

pub(super) const STATEMENTS: Sequence = Sequence {
    begins_item,
    may_be_empty: true,
};

fn begins_item(next: &[Token]) -> bool {
    match next[0].kind {
        NAME => next[1].is_any(&[":=", "["]),
        "skip" | "print" | "if" | "while" | "call" | "return" | "int" => true,
        kind => THREAD_WORDS.contains(&kind),
    }
}

pub(super) fn empty_program() -> Program {
    Program::new(RULES, &NOTATION, Vec::new())
}

/// `statement = simple ";" | ("skip" | conditional | loop | group | atomic) ";"?`
pub(super) fn statement<'t>() -> impl Rule<'t, Statement> {
    let expression = expression();
    recursive(|statement| {
        let simple = spanned_statement(STATEMENT, simple(expression.clone()));
        let closed = choice((
            token("skip").to(StatementKind::Skip),
            conditional(expression.clone(), statement.clone()),
            while_loop(expression, statement.clone()),
            group(statement.clone()),
            atomic(statement),
        ));
        let closed = spanned_statement(STATEMENT, closed);
        simple
            .then_ignore(token(";"))
            .or(closed.then_ignore(tolerated(";").or_not()))
            .boxed()
    })
}

/// `simple = assignment | action | ("await" | "assert" | "return" | "print") expression`
fn simple<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, StatementKind> {
    let action = action(expression.clone());
    choice((
        assignment(expression.clone(), action.clone()),
        action.map(|action| action.assigned_to(None)),
        tolerated("await")
            .ignore_then(expression.clone())
            .map(StatementKind::Await),
        tolerated("assert")
            .ignore_then(expression.clone())
            .map(StatementKind::Assert),
        token("return")
            .ignore_then(expression.clone())
            .map(StatementKind::Return),
        token("print")
            .ignore_then(expression)
            .map(StatementKind::Print),
    ))
}

/// What follows `:=`.
enum RightSide {
    Action(Action),
    Value(Expression),
}

/// `assignment = place ":=" (action | expression)`
fn assignment<'t>(
    expression: impl Rule<'t, Expression>,
    action: BoxedRule<'t, Action>,
) -> impl Rule<'t, StatementKind> {
    let right_side = action
        .map(RightSide::Action)
        .or(expression.clone().map(RightSide::Value));
    variable_or_element(expression)
        .then_ignore(token(":="))
        .then(right_side)
        .map(build_assignment)
}

fn build_assignment((place, right_side): (Place, RightSide)) -> StatementKind {
    match right_side {
        RightSide::Action(action) => action.assigned_to(Some(place)),
        RightSide::Value(value) => StatementKind::Assign(place, value),
    }
}

/// A statement that gives a value, which may be assigned or dropped.
enum Action {
    Call(Name, Vec<Expression>),
    Spawn(Name, Vec<Expression>),
    Join(Expression),
}

impl Action {
    fn assigned_to(self, target: Option<Place>) -> StatementKind {
        match self {
            Self::Call(procedure, arguments) => StatementKind::Call {
                target,
                procedure,
                arguments,
            },
            Self::Spawn(procedure, arguments) => StatementKind::Spawn {
                target,
                procedure,
                arguments,
            },
            Self::Join(thread) => StatementKind::Join { target, thread },
        }
    }
}

/// ```text
/// action      = "call" application | "spawn" application | "join" expression
/// application = procedure_name "(" (expression ("," expression)*)? ")"
/// ```
fn action<'t>(expression: impl Rule<'t, Expression>) -> BoxedRule<'t, Action> {
    let arguments = expression
        .clone()
        .separated_by(token(","))
        .collect::<Vec<_>>();
    let application = procedure_name().then(parenthesised(arguments)).boxed();
    let call = tolerated("call").ignore_then(application.clone());
    let spawn = tolerated("spawn").ignore_then(application);
    let join = tolerated("join").ignore_then(expression);
    choice((
        call.map(|(procedure, arguments)| Action::Call(procedure, arguments)),
        spawn.map(|(procedure, arguments)| Action::Spawn(procedure, arguments)),
        join.map(Action::Join),
    ))
    .boxed()
}

/// `conditional = "if" expression "then" statement* ("else" statement*)? "fi"`
fn conditional<'t>(
    expression: impl Rule<'t, Expression>,
    statement: impl Rule<'t, Statement>,
) -> impl Rule<'t, StatementKind> {
    let then = STATEMENTS.until(&["fi", "else"], statement.clone());
    let otherwise = token("else").ignore_then(STATEMENTS.until(&["fi"], statement));
    let rest = expression
        .then_ignore(token("then"))
        .then(then)
        .then(otherwise.or_not())
        .then_ignore(close("fi", &[]))
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
    nested(Nesting::Control, token("if"), rest)
}

/// `loop = "while" expression "do" statement* "od"`
fn while_loop<'t>(
    expression: impl Rule<'t, Expression>,
    statement: impl Rule<'t, Statement>,
) -> impl Rule<'t, StatementKind> {
    let rest = expression
        .then_ignore(token("do"))
        .then(closed_by(&["od"], statement))
        .map(|(condition, body)| StatementKind::While(condition, body));
    nested(Nesting::Control, token("while"), rest)
}

/// `group = "(" statement* ")"`
fn group<'t>(statement: impl Rule<'t, Statement>) -> impl Rule<'t, StatementKind> {
    nested(Nesting::Group, tolerated("("), closed_by(&[")"], statement)).map(StatementKind::Block)
}

/// `atomic = "atomic" "{" statement* "}"`
fn atomic<'t>(statement: impl Rule<'t, Statement>) -> impl Rule<'t, StatementKind> {
    let block = nested(Nesting::Group, token("{"), closed_by(&["}"], statement));
    tolerated("atomic")
        .ignore_then(block)
        .map(StatementKind::Atomic)
}

/// `statement* closer`
fn closed_by<'t>(
    closer: &'static [&'static str; 1],
    statement: impl Rule<'t, Statement>,
) -> impl Rule<'t, Block> {
    STATEMENTS
        .until(closer, statement)
        .then_ignore(close(closer[0], &[]))
}

/// Operators over `atom = literal | "[" number "]" | place | "tt" | "ff" | "(" expression ")"`.
pub(super) fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let atom = choice((
            literal(),
            bracketed(signed_number()).map(ExpressionKind::Integer),
            variable_or_element(expression.clone()).map(ExpressionKind::Read),
            boolean("tt", "ff").map(ExpressionKind::Boolean),
            grouped(expression),
        ));
        with_operators(signed(atom), OPERATORS, "!")
    })
}

/// `"[" inside "]"`
pub(super) fn bracketed<'t, T: 't>(inside: impl Rule<'t, T>) -> impl Rule<'t, T> {
    opened(token("["), inside.then_ignore(token("]")))
}

/// `procedure_name = name ("-" (name | number))*`. Maude's names may have hyphens, as in `my-gcd`.
pub(super) fn procedure_name<'t>() -> impl Rule<'t, Name> {
    let part = token(NAME).or(token(NUMBER));
    token(NAME)
        .then(tolerated("-").then(part).repeated())
        .map_with(|_, matched| build_name(matched))
}

/// One name of all the tokens that were matched, without any spaces between them.
fn build_name(matched: &mut Matched<'_, '_>) -> Name {
    let span = span_of(matched);
    let state: &mut State<'_> = matched.state();
    let parts = tokenize(state.text.whole, span, &LEXICON);
    let spelling: String = parts.iter().map(|part| state.text_of(part)).collect();
    Name {
        symbol: state.names.intern(&spelling),
        span,
    }
}
