//! Parses the language SmallC, whose programs are declarations and then commands.
//!
//! Each function that returns a `Rule` builds the parser for the production above it. A `tolerated`
//! token is accepted, but never suggested by an error, and `nested` counts a construct toward the
//! limit on nesting. `RULES` tells later passes what a program means, and `NOTATION` how to print
//! it.

use chumsky::prelude::*;

use super::declarations::{Constants, Unresolved};
use crate::ast::Operator::*;
use crate::ast::{
    Block, Declarations, Expression, ExpressionKind, Program, Rules, Statement, StatementKind,
};
use crate::diagnostic::Report;
use crate::syntax::*;
use crate::tree::notation::Notation;

const RULES: Rules = Rules {
    declarations: Declarations::Shadowing,
    starts_at_zero: false,
    integer_conditions: true,
    zoo: false,
    steps_inside_expressions: false,
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("or", Or), ("and", And), ("==", Equal), ("<", Less), (">", Greater),
    ("+", Add), ("-", Subtract), ("*", Multiply), ("div", Divide),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    assign: " = ",
    skip: ";",
    terminator: ";",
    separator: " ",
    block: ["{ ", " }"],
    conditional: ["if (", ") ", " else ", ""],
    repetition: ["while (", ") ", ""],
    ..Notation::BASIC
};

const COMMAND: &str = "a command";

const COMMANDS: Sequence = Sequence {
    begins_item,
    may_be_empty: true,
};

fn begins_item(next: &[Token]) -> bool {
    match next[0].kind {
        NAME => next[1].is_any(&["=", "["]),
        kind => ["if", "while", "{", "final", "var", "array"].contains(&kind),
    }
}

/// A part of a program. The two kinds are parsed in any order, so that a late declaration gets a
/// message of its own.
enum Item {
    Declaration(Unresolved),
    Command(Statement),
}

pub(super) fn empty_program() -> Program {
    Program::new(RULES, &NOTATION, Vec::new())
}

/// ```text
/// program = item* | "{" item* "}" ";"?
/// item    = declaration | command
/// ```
pub(super) fn program<'t>() -> impl Rule<'t, Program> {
    let item = declaration()
        .map(Item::Declaration)
        .or(command().map(Item::Command))
        .boxed();
    let bare =
        lookahead(|next| next[0].kind != "{").ignore_then(COMMANDS.until(&[END], item.clone()));
    let rest = COMMANDS.until(&["}"], item).then_ignore(close("}", &[]));
    let in_braces = opened(token("{"), rest).then_ignore(tolerated(";").or_not());
    bare.or(in_braces)
        .map_with(|items, matched| build_program(items, &mut matched.state().report))
}

fn build_program(items: Vec<Item>, report: &mut Report) -> Program {
    let mut program = empty_program();
    let mut constants = Constants::default();
    let mut body = Block::new();
    for item in items {
        match item {
            Item::Command(command) => body.push(command),
            Item::Declaration(unresolved) => {
                let declaration = constants.declare(unresolved, report);
                if let Some(first) = body.first() {
                    report.error(late_declaration(declaration.name.span, first.span));
                }
                program.globals.push(declaration);
            }
        }
    }
    program.body = without_outer_braces(body);
    program
}

/// `declaration = (final | var | array) terminator`
fn declaration<'t>() -> impl Rule<'t, Unresolved> {
    choice((final_declaration(), var_declaration(), array_declaration())).then_ignore(terminator())
}

/// `final = "final" name "=" constant`
fn final_declaration<'t>() -> impl Rule<'t, Unresolved> {
    tolerated("final")
        .ignore_then(name())
        .then(token("=").ignore_then(constant()))
        .map(|(name, value)| Unresolved::Constant(name, value))
}

/// `var = "var" name ("=" constant)?`
fn var_declaration<'t>() -> impl Rule<'t, Unresolved> {
    tolerated("var")
        .ignore_then(name())
        .then(token("=").ignore_then(constant()).or_not())
        .map(|(name, value)| Unresolved::Variable(name, value))
}

/// `array = "array" name "[" constant "]"`
fn array_declaration<'t>() -> impl Rule<'t, Unresolved> {
    tolerated("array")
        .ignore_then(name())
        .then(opened(token("["), constant().then_ignore(token("]"))))
        .map(|(name, length)| Unresolved::Array(name, length))
}

/// `constant = "-"? number | name`
fn constant<'t>() -> impl Rule<'t, Expression> {
    let number = signed_number().map(ExpressionKind::Integer);
    let name = variable().map(ExpressionKind::Read);
    described(NUMBER, spanned_expression(number.or(name)))
}

/// `terminator = ";"+`. There may be several, since the course's grammar puts a second `;` before
/// `else`. There may be none before `}`, `else` or the end, where people leave it out.
fn terminator<'t>() -> impl Rule<'t, ()> {
    let semicolons = token(";").then(tolerated(";").repeated()).ignored();
    semicolons.or(next_is(&["}", "else", END]))
}

/// `command = assignment terminator | block ";"* | ";" | conditional | loop`
fn command<'t>() -> impl Rule<'t, Statement> {
    let expression = expression();
    recursive(|command| {
        let place = variable_or_element(expression.clone());
        let assignment = assignment(place, token("="), expression.clone());
        let block = block(command.clone());
        let unterminated = choice((
            token(";").to(StatementKind::Skip),
            conditional(expression.clone(), command.clone()),
            while_loop(expression, command),
        ));
        choice((
            spanned_statement(COMMAND, assignment).then_ignore(terminator()),
            spanned_statement(COMMAND, block).then_ignore(tolerated(";").repeated()),
            spanned_statement(COMMAND, unterminated),
        ))
        .boxed()
    })
}

/// `block = "{" command* "}"`
fn block<'t>(command: impl Rule<'t, Statement>) -> impl Rule<'t, StatementKind> {
    let rest = COMMANDS.until(&["}"], command).then_ignore(close("}", &[]));
    nested(Nesting::Group, token("{"), rest).map(StatementKind::Block)
}

/// `conditional = "if" condition "then"? command ("else" command)?`
fn conditional<'t>(
    expression: impl Rule<'t, Expression>,
    command: impl Rule<'t, Statement>,
) -> impl Rule<'t, StatementKind> {
    let branch = command.map(block_of_one);
    let rest = condition(expression)
        .then_ignore(tolerated("then").or_not())
        .then(branch.clone())
        .then(tolerated("else").ignore_then(branch).or_not())
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
    nested(Nesting::Control, token("if"), rest)
}

/// `loop = "while" condition command`
fn while_loop<'t>(
    expression: impl Rule<'t, Expression>,
    command: impl Rule<'t, Statement>,
) -> impl Rule<'t, StatementKind> {
    let rest = condition(expression)
        .then(command.map(block_of_one))
        .map(|(condition, body)| StatementKind::While(condition, body));
    nested(Nesting::Control, token("while"), rest)
}

/// `condition = "(" expression ")"`
fn condition<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, Expression> {
    opened(token("("), expression.then_ignore(token(")")))
}

/// `expression = disjunction ("?" expression ":" expression)?`
pub(super) fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let branches = expression
            .clone()
            .then_ignore(token(":"))
            .then(expression.clone());
        let branches = nested(Nesting::Operand, tolerated("?"), branches);
        disjunction(expression)
            .then(branches.or_not())
            .map(build_ternary)
            .boxed()
    })
}

/// Operators over `atom = place | literal | "(" expression ")"`.
fn disjunction<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, Expression> {
    let atom = choice((
        variable_or_element(expression.clone()).map(ExpressionKind::Read),
        literal(),
        grouped(expression),
    ));
    with_operators(signed(atom), OPERATORS, "not")
}

fn build_ternary(
    (condition, branches): (Expression, Option<(Expression, Expression)>),
) -> Expression {
    let Some((then, otherwise)) = branches else {
        return condition;
    };
    Expression {
        span: condition.span.to(otherwise.span),
        kind: ExpressionKind::Conditional(Box::new([condition, then, otherwise])),
    }
}
