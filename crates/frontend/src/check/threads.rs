//! The checks on `join`, `await` and `atomic`.
//!
//! No other thread moves during an atomic block, so a thread that waited inside one would wait for ever.

use comm_isa::Span;

use super::checker::Checker;
use crate::Diagnostic;
use crate::ast::{Expression, ExpressionKind, Name, Statement, StatementKind};

impl Checker<'_> {
    pub(super) fn join(&mut self, thread: &Expression, span: Span) {
        if let ExpressionKind::Read(place) = &thread.kind
            && self.names_only_a_procedure(place.name)
        {
            return self.report_join_of_procedure(place.name);
        }
        self.refuse_in_atomic(span, "join before the block, or after it");
        self.number(thread);
    }

    pub(super) fn await_statement(&mut self, condition: &Expression, span: Span) {
        let hint = "an `await` may stand only first in the outermost block";
        self.refuse_in_atomic(span, hint);
        self.condition(condition);
    }

    pub(super) fn atomic(&mut self, mut body: &[Statement], span: Span) {
        // An `await` that stands first waits before the block begins.
        if let [first, rest @ ..] = body
            && let StatementKind::Await(_) = first.kind
        {
            self.statement(first);
            body = rest;
        }
        let outer = self.atomic;
        if outer.is_none() {
            let start = span.start as usize;
            self.atomic = Some(Span::new(start, start + "atomic".len()));
        }
        self.block(body);
        self.atomic = outer;
    }

    fn names_only_a_procedure(&self, name: Name) -> bool {
        self.scope.get(name.symbol).is_none() && self.procedures.contains_key(&name.symbol)
    }

    fn report_join_of_procedure(&mut self, name: Name) {
        let procedure = self.spelling(name);
        let hint =
            format!("keep the number that `spawn` gives: `t := spawn {procedure}(…) ; join t ;`");
        let error = Diagnostic::error("`join` takes a thread's number, and not a procedure")
            .label(name.span, "many threads may run this")
            .hint(hint);
        self.report.error(error);
    }

    fn refuse_in_atomic(&mut self, wait: Span, hint: &str) {
        let Some(block) = self.atomic else {
            return;
        };
        let error = Diagnostic::error("a thread cannot wait in the middle of an `atomic` block")
            .label(wait, "this waits for another thread")
            .label(block, "no other may move in here")
            .hint(hint);
        self.report.error(error);
    }
}
