//! Atomic blocks, and the marks at which whole statements begin.

use comm_isa::Instruction::{self, Atomic, Commit};
use comm_isa::Span;

use super::generator::{Generator, Home};
use crate::ast::{ExpressionKind, Place, Statement, StatementKind};
use crate::syntax::end_of;

impl Generator<'_> {
    /// An `await` by itself is a block that holds nothing else.
    pub(super) fn atomic(&mut self, body: &[Statement], span: Span) {
        self.atomic_depth += 1;
        match body {
            [
                Statement {
                    kind: StatementKind::Await(condition),
                    span: wait,
                },
                rest @ ..,
            ] => {
                let start = self.code.label();
                self.code.place(start);
                self.code.emit(Atomic, *wait);
                self.expression(condition);
                self.code.await_at(start, *wait);
                self.block(rest);
            }
            _ => {
                self.code.emit(Atomic, span);
                self.block(body);
            }
        }
        self.atomic_depth -= 1;
        self.code.emit(Commit, end_of(span));
    }

    /// Marks a statement, or a test, that other threads could see.
    pub(super) fn mark_step(&mut self, statement: &Statement) {
        if !self.marks_steps() {
            return;
        }
        let mut is_visible = match &statement.kind {
            StatementKind::Await(_) => return,
            StatementKind::Print(_) | StatementKind::Spawn { .. } => true,
            StatementKind::Assign(place, _) => self.is_global(place),
            _ => false,
        };
        for expression in statement.expressions() {
            expression.walk(&mut |part| {
                is_visible |=
                    matches!(&part.kind, ExpressionKind::Read(place) if self.is_global(place))
            });
        }
        if is_visible {
            let span = match &statement.kind {
                StatementKind::If(test, ..) | StatementKind::While(test, _) => test.span,
                _ => statement.span,
            };
            self.code.emit(Instruction::Statement, span);
        }
    }

    /// A call is many steps, so the assignment of its result is one more.
    pub(super) fn mark_step_of_result(&mut self, call: &Statement) {
        if self.marks_steps() && call.target().is_some_and(|target| self.is_global(target)) {
            self.code.emit(Instruction::Statement, call.span);
        }
    }

    fn marks_steps(&self) -> bool {
        self.program.first_of_threads.is_some() && self.atomic_depth == 0
    }

    fn is_global(&self, place: &Place) -> bool {
        matches!(
            self.home(place),
            Home::Cell {
                is_local: false,
                ..
            } | Home::Array {
                is_local: false,
                ..
            }
        )
    }
}
