//! The top of BORNEO's grammar: `main`, the procedures and their declarations.
//!
//! A program is a list of *definitions*, each `main { … }` or `int f(int x) { … }`. Each function
//! that returns a `Rule` builds the parser for the production above it. A `tolerated` token is
//! accepted, but never suggested by an error, and `opened` lets an error point at a bracket that is
//! not closed.

use chumsky::prelude::*;
use comm_isa::Span;

use super::parser::{STATEMENTS, bracketed, empty_program, procedure_name, statement};
use super::tokens::PROCEDURE;
use crate::ast::{Block, Declaration, Name, Procedure, Program, Shape, Statement};
use crate::diagnostic::{Diagnostic, Report};
use crate::syntax::*;

const DEFINITIONS: Sequence = Sequence {
    begins_item: |next| next[0].is_any(&["main", PROCEDURE]),
    may_be_empty: true,
};

pub(super) enum Definition {
    Main { keyword: Span, body: Body },
    Procedure(Procedure),
}

#[derive(Default)]
pub(super) struct Body {
    variables: Vec<Declaration>,
    statements: Block,
}

/// A part of a body. The two kinds are parsed in any order, so that a late declaration gets a
/// message of its own.
enum Item {
    Variables(Vec<Declaration>),
    Statement(Statement),
}

/// `program = ((main | procedure) "."?)*`
pub(super) fn definitions<'t>() -> impl Rule<'t, Vec<Definition>> {
    let body = body();
    let definition = main(body.clone()).or(procedure(body));
    DEFINITIONS.until(&[END], definition.then_ignore(tolerated(".").or_not()))
}

/// Puts the definitions together, and reports if there is not exactly one `main`.
pub(super) fn build_program(definitions: Vec<Definition>, report: &mut Report) -> Program {
    let mut program = empty_program();
    let mut first_main = None;
    for definition in definitions {
        match definition {
            Definition::Procedure(procedure) => program.procedures.push(procedure),
            Definition::Main { keyword, body } => {
                if let Some(first) = first_main {
                    let error = Diagnostic::error("a program has only one `main`")
                        .label(keyword, "this is a second")
                        .label(first, "the first is here");
                    report.error(error);
                    continue;
                }
                first_main = Some(keyword);
                program.globals = body.variables;
                program.body = body.statements;
            }
        }
    }
    if first_main.is_none() {
        let error = Diagnostic::error("the program has no `main`");
        report.error(error.hint("add `main { … }`, where the run begins"));
    }
    program
}

/// `main = "main" body`
fn main<'t>(body: BoxedRule<'t, Body>) -> impl Rule<'t, Definition> {
    token("main")
        .then(body)
        .map(|(keyword, body)| Definition::Main { keyword, body })
}

/// `procedure = "int" procedure_name "(" (parameter ("," parameter)*)? ")" body`
fn procedure<'t>(body: BoxedRule<'t, Body>) -> impl Rule<'t, Definition> {
    let parameters = parameter().separated_by(token(",")).collect::<Vec<_>>();
    token(PROCEDURE)
        .ignore_then(procedure_name())
        .then(parenthesised(parameters))
        .then(body)
        .map_with(build_procedure)
}

fn build_procedure(
    ((name, parameters), body): ((Name, Vec<Declaration>), Body),
    matched: &mut Matched<'_, '_>,
) -> Definition {
    Definition::Procedure(Procedure {
        name,
        parameters: parameters.len(),
        variables: [parameters, body.variables].concat(),
        body: body.statements,
        span: span_of(matched),
    })
}

/// `parameter = "int" name`
fn parameter<'t>() -> impl Rule<'t, Declaration> {
    token("int").ignore_then(name()).map(|name| Declaration {
        name,
        shape: Shape::Scalar(None),
    })
}

/// `body = "{" declaration* statement* "}"`
fn body<'t>() -> BoxedRule<'t, Body> {
    let item = declaration()
        .map(Item::Variables)
        .or(statement().map(Item::Statement));
    let rest = STATEMENTS
        .until(&["}", PROCEDURE, "main"], item)
        .map_with(|items, matched| build_body(items, &mut matched.state().report))
        .then_ignore(close("}", &[]));
    opened(token("{"), rest).boxed()
}

fn build_body(items: Vec<Item>, report: &mut Report) -> Body {
    let mut body = Body::default();
    for item in items {
        match item {
            Item::Statement(statement) => body.statements.push(statement),
            Item::Variables(variables) => {
                if let Some(first) = body.statements.first() {
                    report.error(late_declaration(variables[0].name.span, first.span));
                }
                body.variables.extend(variables);
            }
        }
    }
    body
}

/// `declaration = "int" (name shape ","?)+ ";"`, as in `int a[10] n ;`
fn declaration<'t>() -> impl Rule<'t, Vec<Declaration>> {
    let variable = name()
        .then(shape())
        .map(|(name, shape)| Declaration { name, shape });
    let variables = variable
        .then_ignore(tolerated(",").or_not())
        .repeated()
        .at_least(1)
        .collect();
    tolerated("int")
        .ignore_then(variables)
        .then_ignore(token(";"))
}

/// `shape = ("[" length "]")?`
fn shape<'t>() -> impl Rule<'t, Shape> {
    let array = next_is(&["["]).ignore_then(bracketed(length()));
    array.map(Shape::Array).or(empty().to(Shape::Scalar(None)))
}

/// `length = "[" number "]" | number`
fn length<'t>() -> impl Rule<'t, u32> {
    bracketed(signed_number())
        .or(signed_number())
        .map_with(|length, matched| {
            let span = span_of(matched);
            array_length(&length, span, &mut matched.state().report)
        })
}
