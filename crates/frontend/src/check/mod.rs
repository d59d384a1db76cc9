//! The static checks, which find what is wrong with a program without running it.
//!
//! One walk through the tree checks that names are declared and used as what they are, that calls
//! fit their procedures, and that numbers and conditions are not mixed up. This file has the
//! statements, and each of the others has one kind of check.

mod calls;
mod checker;
mod expressions;
mod names;
mod returns;
mod threads;

use checker::{Checker, Type, Use};

use crate::ast::{Declaration, Procedure, Program, Statement, StatementKind};
use crate::diagnostic::Report;

/// What a program's result may be.
#[derive(Clone, Copy)]
pub(crate) enum ResultType {
    Number,
    /// Either will do, as at the interactive prompt, which shows `true` and `false` too.
    NumberOrCondition,
}

/// Reports what is wrong with a program, and fills in the fields that are left to the checks.
/// `inputs` are the names that get their values from outside.
pub(crate) fn check(
    program: &mut Program,
    inputs: &[String],
    result_type: ResultType,
    report: &mut Report,
) {
    let mut checker = Checker::new(program, inputs, report);
    checker.declare_globals();
    checker.declare_procedures();
    checker.block(&program.body);
    if let Some(result) = &program.result {
        let expected = match result_type {
            ResultType::Number => Type::Number,
            ResultType::NumberOrCondition => Type::of(result),
        };
        checker.expression(result, expected);
    }
    for procedure in &program.procedures {
        checker.procedure(procedure);
    }

    let Checker {
        prints,
        globals,
        first_of_threads,
        ..
    } = checker;
    program.shows_state = !prints;
    program.globals = globals;
    program.first_of_threads = first_of_threads;
}

impl Checker<'_> {
    fn procedure(&mut self, procedure: &Procedure) {
        for variable in self.distinct(&procedure.variables) {
            self.scope.bind_local(variable.name.symbol, variable);
        }
        self.block(&procedure.body);
        self.scope.unbind_to(0);
    }

    fn block(&mut self, block: &[Statement]) {
        let outer_depth = self.scope.depth();
        for statement in block {
            self.statement(statement);
        }
        self.scope.unbind_to(outer_depth);
    }

    fn statement(&mut self, statement: &Statement) {
        if statement.is_of_threads() {
            self.first_of_threads.get_or_insert(statement.span);
        }
        if let StatementKind::Assign(target, value) = &statement.kind {
            self.note_fresh_start(target.name, value);
        }
        if let Some(target) = statement.target() {
            self.place(target, Use::Write);
        }
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Assign(_, value) | StatementKind::Return(value) => self.number(value),
            StatementKind::New(name, value) => {
                self.number(value);
                self.scope
                    .bind_local(name.symbol, Declaration::scalar(*name));
                self.latest_new.insert(name.symbol, name.span);
            }
            StatementKind::Print(value) => {
                self.prints = true;
                self.number(value);
            }
            StatementKind::If(condition, then, otherwise) => {
                self.condition(condition);
                self.block(then);
                if let Some(otherwise) = otherwise {
                    self.block(otherwise);
                }
            }
            StatementKind::While(condition, body) => {
                self.condition(condition);
                self.block(body);
            }
            StatementKind::Block(body) => self.block(body),
            StatementKind::Assert(condition) => self.condition(condition),
            StatementKind::Call {
                procedure,
                arguments,
                ..
            }
            | StatementKind::Spawn {
                procedure,
                arguments,
                ..
            } => self.call(statement, *procedure, arguments),
            StatementKind::Join { thread, .. } => self.join(thread, statement.span),
            StatementKind::Await(condition) => self.await_statement(condition, statement.span),
            StatementKind::Atomic(body) => self.atomic(body, statement.span),
        }
    }
}
