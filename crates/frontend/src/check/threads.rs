//! The statements of threads, and where one may wait.

use comm_isa::Span;

use super::checker::{Checker, Use};
use crate::Diagnostic;
use crate::ast::{Expression, ExpressionKind, Place, Statement, StatementKind};

impl Checker<'_> {
    pub(super) fn statement_of_threads(&mut self, statement: &Statement) {
        self.first_of_threads.get_or_insert(statement.span);
        statement
            .target()
            .iter()
            .for_each(|target| self.place(target, Use::Write));
        match &statement.kind {
            StatementKind::Spawn {
                procedure,
                arguments,
                ..
            } => {
                self.call(*procedure, arguments.len(), false);
                arguments.iter().for_each(|argument| self.number(argument));
            }
            StatementKind::Join {
                thread:
                    Expression {
                        kind: ExpressionKind::Read(Place { name, .. }),
                        ..
                    },
                ..
            } if self.scope.get(name.symbol).is_none()
                && self.procedures.contains_key(&name.symbol) =>
            {
                let error =
                    Diagnostic::error("`join` takes a thread's number, and not a procedure")
                        .label(name.span, "many threads may run this");
                self.report.error(error.hint(format!(
                    "keep the number that `spawn` gives: `t := spawn {}(…) ; join t ;`",
                    self.spelling(*name)
                )));
            }
            StatementKind::Join { thread, .. } => {
                self.refuse_in_atomic(statement.span, "join before the block, or after it");
                self.number(thread);
            }
            StatementKind::Await(condition) => {
                self.refuse_in_atomic(
                    statement.span,
                    "an `await` may stand only first in the outermost block",
                );
                self.condition(condition);
            }
            StatementKind::Atomic(body) => {
                let outer = self.atomic;
                let rest = match &body[..] {
                    [
                        first @ Statement {
                            kind: StatementKind::Await(_),
                            ..
                        },
                        rest @ ..,
                    ] => {
                        self.statement(first);
                        rest
                    }
                    all => all,
                };
                let start = statement.span.start as usize;
                self.atomic = outer.or(Some(Span::new(start, start + "atomic".len())));
                self.block(rest);
                self.atomic = outer;
            }
            _ => unreachable!("no other statement is of threads"),
        }
    }

    fn refuse_in_atomic(&mut self, wait: Span, hint: &str) {
        if let Some(block) = self.atomic {
            let error =
                Diagnostic::error("a thread cannot wait in the middle of an `atomic` block");
            self.report.error(
                error
                    .label(wait, "this waits for another thread")
                    .label(block, "no other may move in here")
                    .hint(hint),
            );
        }
    }
}
