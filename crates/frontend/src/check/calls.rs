//! The checks on procedures, and on the statements that call or spawn them.

use super::checker::{Callee, Checker};
use crate::Diagnostic;
use crate::ast::{Expression, ExpressionKind, Name, Procedure, Statement, StatementKind};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{counted, quoted};

impl Checker<'_> {
    /// All are known from the start, so a call may come before its procedure.
    pub(super) fn declare_procedures(&mut self) {
        for procedure in &self.program.procedures {
            if let Some(first) = self.procedures.get(&procedure.name.symbol) {
                self.report_declared_twice(procedure.name, first.procedure.name);
                continue;
            }
            let callee = Callee {
                procedure,
                may_reach_end: may_reach_end(&procedure.body),
            };
            self.procedures.insert(procedure.name.symbol, callee);
        }
    }

    /// Checks a `call` or a `spawn` of the procedure `name`.
    pub(super) fn call(&mut self, statement: &Statement, name: Name, arguments: &[Expression]) {
        // The target of a `spawn` gets a thread's number, and not the procedure's result.
        let uses_result = matches!(
            statement.kind,
            StatementKind::Call {
                target: Some(_),
                ..
            }
        );
        match self.procedures.get(&name.symbol).copied() {
            None => self.report_unknown_procedure(name),
            Some(callee) if arguments.len() != callee.procedure.parameters => {
                self.report_argument_count(name, arguments.len(), callee.procedure);
            }
            Some(callee) if uses_result && callee.may_reach_end => {
                self.warn_of_missing_return(name, callee.procedure);
            }
            Some(_) => {}
        }
        for argument in arguments {
            self.number(argument);
        }
    }

    fn report_unknown_procedure(&mut self, name: Name) {
        // The search for a similar name is slow, so it is not made for an error that would be dropped.
        if self.report.is_full() {
            return;
        }
        let spelling = self.spelling(name);
        let procedures = self.program.procedures.iter();
        let known = procedures.map(|procedure| self.spelling(procedure.name));
        let error = Diagnostic::error(format!("there is no procedure {}", quoted(spelling)))
            .label(name.span, "called here")
            .or_hint(did_you_mean(spelling, known));
        self.report.error(error);
    }

    fn report_argument_count(&mut self, name: Name, given: usize, procedure: &Procedure) {
        let spelling = quoted(self.spelling(name));
        let expected = counted(procedure.parameters, "argument");
        let error = Diagnostic::error(format!("{spelling} takes {expected}"))
            .label(name.span, format!("this call gives it {given}"))
            .label(procedure.name.span, "it is defined here");
        self.report.error(error);
    }

    fn warn_of_missing_return(&mut self, name: Name, procedure: &Procedure) {
        let spelling = quoted(self.spelling(name));
        self.report.warn(|| {
            let title = format!("{spelling} may end without a `return`, and then gives 0");
            let warning = Diagnostic::warning(title)
                .label(name.span, "its result is used here")
                .label(procedure.name.span, "it is defined here");
            Some(warning)
        });
    }
}

/// Whether a run may get through the block. Of all conditions, only a loop's `true` is looked at.
fn may_reach_end(block: &[Statement]) -> bool {
    block.iter().all(|statement| match &statement.kind {
        StatementKind::Return(_) => false,
        StatementKind::If(_, then, Some(otherwise)) => {
            may_reach_end(then) || may_reach_end(otherwise)
        }
        StatementKind::While(condition, _) => {
            !matches!(condition.kind, ExpressionKind::Boolean(true))
        }
        StatementKind::Block(body) | StatementKind::Atomic(body) => may_reach_end(body),
        _ => true,
    })
}
