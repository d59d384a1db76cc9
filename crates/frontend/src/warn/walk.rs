//! Visits every statement or every expression of a program.

use crate::ast::{Block, Expression, Program, Statement};

/// The main body, and then each procedure's.
pub(super) fn bodies(program: &Program) -> impl Iterator<Item = &Block> {
    let of_procedures = program.procedures.iter().map(|procedure| &procedure.body);
    std::iter::once(&program.body).chain(of_procedures)
}

pub(super) fn each_statement(program: &Program, mut visit: impl FnMut(&Statement)) {
    for statement in bodies(program).flatten() {
        statement.walk(&mut visit);
    }
}

pub(super) fn each_expression(program: &Program, mut visit: impl FnMut(&Expression)) {
    each_statement(program, |statement| {
        for expression in statement.expressions() {
            expression.walk(&mut visit);
        }
    });
    if let Some(result) = &program.result {
        result.walk(&mut visit);
    }
}
