//! Parses the language Simple, whose programs are statements and then perhaps a result expression.
//!
//! Each function that returns a `Rule` builds the parser for the production above it. A `tolerated`
//! token is accepted, but never suggested by an error, and `described` gives errors a name for what
//! a rule expects. `RULES` tells later passes what a program means, and `NOTATION` how to print it.

use chumsky::prelude::*;

use crate::ast::Operator::*;
use crate::ast::{
    Block, Declarations, Expression, ExpressionKind, Program, Rules, Statement, StatementKind,
    UnaryOperator,
};
use crate::syntax::*;
use crate::tree::notation::Notation;

const RULES: Rules = Rules {
    declarations: Declarations::Implicit,
    starts_at_zero: false,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: false,
};

const OPERATORS: Operators = &[
    ("and", And),
    ("equals", Equal),
    ("+", Add),
    ("-", Subtract),
    ("*", Multiply),
    ("/", Divide),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    assign: " = ",
    block: ["{ ", " }"],
    truths: ["", ""],
    conditional: ["if ", " then ", " else ", ""],
    repetition: ["while ", " ", ""],
    ..Notation::BASIC
};

const STATEMENT: &str = "a statement";

const STATEMENTS: Sequence = Sequence {
    begins_item: begins_statement,
    may_be_empty: true,
};

/// A statement and the result may both begin with parentheses and a name, so this looks past them.
fn begins_statement(next: &[Token]) -> bool {
    let parentheses = next
        .iter()
        .take(MAX_NESTING + 1)
        .take_while(|token| token.kind == "(")
        .count();
    match next[parentheses].kind {
        NAME => next[parentheses + 1].kind == "=",
        kind => ["skip", "if", "while", "for", "{"].contains(&kind),
    }
}

/// A part of a program.
enum Item {
    Statement(Statement),
    Result(Expression),
}

pub(super) fn empty_program() -> Program {
    Program::new(RULES, &NOTATION, Vec::new())
}

/// `program = (statement separator)* (expression separator)?`
pub(super) fn program<'t>() -> impl Rule<'t, Program> {
    let statement = lookahead(begins_statement)
        .ignore_then(statement())
        .then_ignore(separator());
    let at_end = separator().then(described(END, next_is(&[END])));
    // Where neither fits, a statement was more likely meant, so that is what an error asks for.
    let result = described(STATEMENT, expression()).then_ignore(at_end);
    let item = statement.map(Item::Statement).or(result.map(Item::Result));
    STATEMENTS.until(&[END], item).map(build_program)
}

fn build_program(items: Vec<Item>) -> Program {
    let mut program = empty_program();
    for item in items {
        match item {
            Item::Statement(statement) => program.body.push(statement),
            Item::Result(result) => program.result = Some(result),
        }
    }
    program
}

/// `separator = ";"? "."?`
fn separator<'t>() -> impl Rule<'t, ()> {
    tolerated(";")
        .or_not()
        .then(tolerated(".").or_not())
        .ignored()
}

/// `statement = assignment | "skip" | conditional | while_loop | for_loop | block`
fn statement<'t>() -> impl Rule<'t, Statement> {
    let expression = expression();
    recursive(|statement| {
        let kind = choice((
            assignment(variable(), token("="), expression.clone()),
            token("skip").to(StatementKind::Skip),
            conditional(expression.clone(), statement.clone()),
            while_loop(expression.clone(), statement.clone()),
            for_loop(expression, statement.clone()),
            block(statement),
        ));
        spanned_statement(STATEMENT, kind)
    })
}

/// `conditional = "if" expression "then" statement ("else" statement)?`
fn conditional<'t>(
    expression: impl Rule<'t, Expression>,
    statement: impl Rule<'t, Statement>,
) -> impl Rule<'t, StatementKind> {
    let branch = statement.map(block_of_one);
    let rest = expression
        .then_ignore(token("then"))
        .then(branch.clone())
        .then(else_keyword().ignore_then(branch).or_not())
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
    nested(Nesting::Control, token("if"), rest)
}

/// `while_loop = "while" expression statement`
fn while_loop<'t>(
    expression: impl Rule<'t, Expression>,
    statement: impl Rule<'t, Statement>,
) -> impl Rule<'t, StatementKind> {
    let rest = expression
        .then(statement.map(block_of_one))
        .map(|(condition, body)| StatementKind::While(condition, body));
    nested(Nesting::Control, token("while"), rest)
}

/// What stands in the parentheses of a `for`.
struct ForHeader {
    first: Statement,
    condition: Expression,
    next: Statement,
}

/// `for_loop = "for" "(" statement ";" expression ";" statement ")" statement`
fn for_loop<'t>(
    expression: impl Rule<'t, Expression>,
    statement: impl Rule<'t, Statement>,
) -> impl Rule<'t, StatementKind> {
    let header = statement
        .clone()
        .then_ignore(token(";"))
        .then(expression)
        .then_ignore(token(";"))
        .then(statement.clone())
        .map(|((first, condition), next)| ForHeader {
            first,
            condition,
            next,
        });
    let rest = opened(token("("), header.then_ignore(token(")")))
        .then(statement)
        .map(desugar_for);
    nested(Nesting::Control, token("for"), rest)
}

/// Rewrites a `for` as the course notes define it: `for(first; condition; next) body` is
/// `first ; while condition {body ; next}`.
fn desugar_for((header, body): (ForHeader, Statement)) -> StatementKind {
    let span = header.condition.span.to(body.span);
    let round = Statement {
        span: body.span,
        kind: StatementKind::Block(vec![body, header.next]),
    };
    let repetition = Statement {
        span,
        kind: StatementKind::While(header.condition, vec![round]),
    };
    StatementKind::Block(vec![header.first, repetition])
}

/// `block = "{" (statement ";"?)* "}" | "(" (statement ";"?)* ")"`
fn block<'t>(statement: impl Rule<'t, Statement>) -> impl Rule<'t, StatementKind> {
    let in_braces = nested(
        Nesting::Group,
        token("{"),
        rest_of_block(statement.clone(), &["}"]),
    );
    let in_parentheses = nested(
        Nesting::Group,
        tolerated("("),
        rest_of_block(statement, &[")"]),
    );
    in_braces.or(in_parentheses).map(StatementKind::Block)
}

fn rest_of_block<'t>(
    statement: impl Rule<'t, Statement>,
    closer: &'static [&'static str; 1],
) -> impl Rule<'t, Block> {
    let item = statement.then_ignore(tolerated(";").or_not());
    STATEMENTS
        .until(closer, item)
        .then_ignore(close(closer[0], &[]))
}

/// Operators over `atom = variable | literal | test | "(" expression ")"`.
pub(super) fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let atom = choice((
            variable().map(ExpressionKind::Read),
            literal(),
            test(expression.clone()),
            grouped(expression),
        ));
        with_operators(signed(atom), OPERATORS, "not")
    })
}

/// `test = ("zero?" | "even?") "(" expression ")"`
fn test<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, ExpressionKind> {
    let is_zero = token("zero?").to(UnaryOperator::IsZero);
    let is_even = token("even?").to(UnaryOperator::IsEven);
    is_zero
        .or(is_even)
        .then(parenthesised(expression))
        .map(|(test, operand)| unary(test, operand))
}
