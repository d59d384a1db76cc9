//! The part of the code generator that only a program with threads needs. It emits *atomic blocks*,
//! which run with no other thread in between, and the marks of steps.
//!
//! With `--atomic-statements`, threads take turns by whole statements, so each statement is one
//! *step*. The scheduler sees only instructions, so a *mark*, the instruction `Statement`, is put
//! at the start of each statement that another thread could notice.

use comm_isa::Instruction::{self, Atomic, Commit};
use comm_isa::Span;

use super::generator::{Generator, Region, Storage};
use crate::ast::{Expression, ExpressionKind, Place, Statement, StatementKind};
use crate::syntax::end_of;

impl Generator<'_> {
    /// A block that begins with `await` is tried again from its start until the condition holds:
    ///
    /// ```text
    /// start:  ATOMIC, condition, AWAIT start
    ///         rest, COMMIT
    /// ```
    pub(super) fn atomic(&mut self, body: &[Statement], span: Span) {
        self.atomic_depth += 1;
        if let [first, rest @ ..] = body
            && let StatementKind::Await(condition) = &first.kind
        {
            let start = self.code.new_label();
            self.code.place_label(start);
            self.code.emit(Atomic, first.span);
            self.expression(condition);
            self.code.await_at(start, first.span);
            self.block(rest);
        } else {
            self.code.emit(Atomic, span);
            self.block(body);
        }
        self.atomic_depth -= 1;
        self.code.emit(Commit, end_of(span));
    }

    /// Marks a statement, or the test of an `if` or a `while`, if another thread could notice it.
    pub(super) fn mark_step(&mut self, statement: &Statement) {
        if !self.marks_steps() || !self.is_observable(statement) {
            return;
        }
        let span = match &statement.kind {
            StatementKind::If(test, ..) | StatementKind::While(test, _) => test.span,
            _ => statement.span,
        };
        self.code.emit(Instruction::Statement, span);
    }

    /// A call is many steps, so the assignment of its result is one more.
    pub(super) fn mark_step_of_result(&mut self, call: &Statement) {
        if self.marks_steps() && call.target().is_some_and(|target| self.is_global(target)) {
            self.code.emit(Instruction::Statement, call.span);
        }
    }

    /// An atomic block is one step, whatever it holds.
    fn marks_steps(&self) -> bool {
        self.program.has_threads() && self.atomic_depth == 0
    }

    fn is_observable(&self, statement: &Statement) -> bool {
        match &statement.kind {
            // Its `ATOMIC` begins a step already.
            StatementKind::Await(_) => false,
            StatementKind::Print(_) | StatementKind::Spawn { .. } => true,
            StatementKind::Assign(place, _) if self.is_global(place) => true,
            _ => statement.expressions().any(|own| self.reads_global(own)),
        }
    }

    fn reads_global(&self, expression: &Expression) -> bool {
        let mut reads_global = false;
        expression.walk(&mut |part| {
            if let ExpressionKind::Read(place) = &part.kind {
                reads_global |= self.is_global(place);
            }
        });
        reads_global
    }

    fn is_global(&self, place: &Place) -> bool {
        match *self.storage_of(place.name) {
            Storage::Constant(_) => false,
            Storage::Cell { region, .. } | Storage::Array { region, .. } => {
                region == Region::Global
            }
        }
    }
}
