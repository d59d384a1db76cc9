//! Parses the language comm. Each function that returns a `Rule` builds the parser for the
//! production above it.
//!
//! There are two dialects: the *Zoo*'s is exactly what the Programming Languages Zoo reads, and the
//! *blackboard*'s also takes what people write by hand, such as a line break for a `;`.
//!
//! A rule that contains commands or expressions takes their rules as arguments, and `recursive`
//! gives a rule itself as such an argument.

use chumsky::prelude::*;
use comm_isa::Span;

use super::tokens::begins_assignment;
use crate::ast::Operator::*;
use crate::ast::{
    Block, Declarations, Expression, ExpressionKind, Program, Rules, Statement, StatementKind,
};
use crate::diagnostic::Diagnostic;
use crate::syntax::*;
use crate::tree::notation::Notation;

/// The productions below are the blackboard's. The Zoo allows less, as each rule says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Blackboard,
    Zoo,
}

const RULES: Rules = Rules {
    declarations: Declarations::Implicit,
    starts_at_zero: false,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: false,
};

const ZOO_RULES: Rules = Rules {
    declarations: Declarations::Unique,
    zoo: true,
    ..RULES
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("or", Or), ("and", And),
    ("=", Equal), ("!=", NotEqual), ("<>", NotEqual),
    ("<", Less), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
    ("+", Add), ("-", Subtract),
    ("*", Multiply), ("/", Divide), ("div", Divide), ("%", Remainder), ("mod", Remainder),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    ..Notation::BASIC
};

const COMMAND: &str = "a command";

const COMMANDS: Sequence = Sequence {
    begins_item: begins_command,
    may_be_empty: false,
};

fn begins_command(next: &[Token]) -> bool {
    begins_assignment(next) || next[0].is_any(&["skip", "print", "new", "let", "if", "while"])
}

/// The tokens that end a list of commands.
const ENDINGS: &[&str] = &[END, "else", "end", "done", ")"];

pub(super) fn new_program(dialect: Dialect, body: Block) -> Program {
    let rules = match dialect {
        Dialect::Blackboard => RULES,
        Dialect::Zoo => ZOO_RULES,
    };
    Program::new(rules, &NOTATION, body)
}

/// `program = command*`. The Zoo needs at least one.
pub(super) fn program<'t>(dialect: Dialect) -> impl Rule<'t, Program> {
    let commands = Sequence {
        may_be_empty: dialect == Dialect::Blackboard,
        ..COMMANDS
    };
    commands
        .until(&[END], command(dialect))
        .map(move |body| new_program(dialect, body))
}

/// `command = (assignment | "skip" | print | binding | conditional | loop | group) separator`
fn command<'t>(dialect: Dialect) -> impl Rule<'t, Statement> {
    let expression = expression(dialect);
    recursive(|command| {
        let kind = choice((
            assignment(variable(), assignment_sign(dialect), expression.clone()),
            token("skip").to(StatementKind::Skip),
            print(expression.clone()),
            binding(expression.clone(), dialect),
            conditional(expression.clone(), command.clone(), dialect),
            while_loop(expression, command.clone(), dialect),
            group(command),
        ));
        spanned_statement(COMMAND, kind)
            .then_ignore(separator(dialect))
            .boxed()
    })
}

/// `print = "print" expression`
fn print<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, StatementKind> {
    token("print")
        .ignore_then(expression)
        .map(StatementKind::Print)
}

/// `binding = ("new" | "let") name ":=" expression "in"`
///
/// Its scope is the rest of the list that it stands in, so a chain of these does not nest.
fn binding<'t>(
    expression: impl Rule<'t, Expression>,
    dialect: Dialect,
) -> impl Rule<'t, StatementKind> {
    token("new")
        .or(token("let"))
        .ignore_then(name())
        .then_ignore(assignment_sign(dialect))
        .then(expression.then_ignore(token("in")))
        .map(|(name, value)| StatementKind::New(name, value))
}

/// `conditional = "if" expression "then" command+ ("else" command+)? "end"`
///
/// The Zoo needs the `else`.
fn conditional<'t>(
    expression: impl Rule<'t, Expression>,
    command: impl Rule<'t, Statement>,
    dialect: Dialect,
) -> impl Rule<'t, StatementKind> {
    let then = COMMANDS.until(&["end", "else", "done"], command.clone());
    let otherwise = token("else").ignore_then(COMMANDS.until(&["end", "done"], command));
    let rest = expression
        .then_ignore(token("then"))
        .then(then)
        .then(otherwise.map(Some).or(on_blackboard(dialect).to(None)))
        .then_ignore(closer("end", dialect))
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
    nested(Nesting::Control, token("if"), rest)
}

/// `loop = "while" expression "do" command+ "done"`
fn while_loop<'t>(
    expression: impl Rule<'t, Expression>,
    command: impl Rule<'t, Statement>,
    dialect: Dialect,
) -> impl Rule<'t, StatementKind> {
    let rest = expression
        .then_ignore(token("do"))
        .then(COMMANDS.until(&["done", "end"], command))
        .then_ignore(closer("done", dialect))
        .map(|(condition, body)| StatementKind::While(condition, body));
    nested(Nesting::Control, token("while"), rest)
}

/// `group = "(" command+ ")"`
fn group<'t>(command: impl Rule<'t, Statement>) -> impl Rule<'t, StatementKind> {
    let rest = COMMANDS.until(&[")"], command).then_ignore(close(")", &[]));
    nested(Nesting::Group, token("("), rest).map(StatementKind::Block)
}

/// On the blackboard, `end` and `done` may stand for each other.
fn closer<'t>(proper: &'static str, dialect: Dialect) -> impl Rule<'t, ()> {
    match dialect {
        Dialect::Blackboard => close(proper, &["end", "done"]),
        Dialect::Zoo => close(proper, &[]),
    }
}

/// What parts a command from the next: a `;`, a line break or the end of the list. After `in`
/// there is none, and a command must follow. The Zoo has neither line breaks nor a last `;`.
fn separator<'t>(dialect: Dialect) -> impl Rule<'t, ()> {
    let command_follows = described(COMMAND, lookahead(|next| !next[0].is_any(ENDINGS)));
    let semicolon = token(";").ignore_then(on_blackboard(dialect).or(command_follows.clone()));
    let line_break = lookahead(move |next| dialect == Dialect::Blackboard && next[0].starts_line);
    let between_commands = choice((semicolon, next_is(ENDINGS), line_break));
    choice((
        lookbehind(|last| last.kind == "in").ignore_then(command_follows),
        lookbehind(|last| last.kind != "in").ignore_then(between_commands),
    ))
}

/// `":="`. The blackboard also takes `=`, with a warning.
fn assignment_sign<'t>(dialect: Dialect) -> impl Rule<'t, Span> {
    let equals_sign = next_is(&["="]).ignore_then(take("=", |sign, state| {
        state.report.warn(|| Some(equals_sign_warning(sign.span)));
        Some(sign.span)
    }));
    token(":=").or(on_blackboard(dialect).ignore_then(equals_sign))
}

fn equals_sign_warning(sign: Span) -> Diagnostic {
    Diagnostic::warning("`=` compares, and `:=` assigns")
        .label(sign, "this is taken as an assignment")
        .hint("write `:=`")
}

/// Takes nothing, and fails in the Zoo.
fn on_blackboard<'t>(dialect: Dialect) -> impl Rule<'t, ()> {
    lookahead(move |_| dialect == Dialect::Blackboard)
}

/// Operators over `atom = variable | literal | "true" | "false" | "(" expression ")"`.
/// In the Zoo, only a number can have a minus sign.
pub(super) fn expression<'t>(dialect: Dialect) -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let atom = choice((
            variable().map(ExpressionKind::Read),
            literal(),
            boolean("true", "false").map(ExpressionKind::Boolean),
            grouped(expression),
        ));
        let operand = match dialect {
            Dialect::Blackboard => signed(atom).boxed(),
            Dialect::Zoo => atom.boxed(),
        };
        with_operators(operand, OPERATORS, "not")
    })
}
