//! The checks on procedures, and on the statements that call or spawn them.
//!
//! A call must name a procedure that exists, and give it the right number of arguments. A call that
//! uses the result gets a warning if the procedure may end without a `return`.

use super::checker::{Callee, Checker};
use super::returns::{Ending, Returns};
use crate::Diagnostic;
use crate::ast::{Expression, Name, Procedure, Statement, StatementKind};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{counted, quoted};

impl Checker<'_> {
    /// Records every procedure before any statement is checked, so that a call may come before its
    /// procedure.
    pub(super) fn declare_procedures(&mut self) {
        let mut returns = Returns::new(self.program);
        for procedure in &self.program.procedures {
            if let Some(first) = self.procedures.get(&procedure.name.symbol) {
                self.report_declared_twice(procedure.name, first.procedure.name);
                continue;
            }
            let callee = Callee {
                procedure,
                ending: returns.ending_of(procedure),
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
            Some(callee) if uses_result && callee.ending != Ending::AlwaysReturns => {
                self.warn_of_missing_return(name, callee);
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

    fn warn_of_missing_return(&mut self, name: Name, callee: Callee<'_>) {
        let spelling = quoted(self.spelling(name));
        self.report.warn(|| {
            let title = format!("{spelling} may end without a `return`, and then gives 0");
            let warning = Diagnostic::warning(title)
                .label(name.span, "its result is used here")
                .label(callee.procedure.name.span, "it is defined here");
            if callee.ending == Ending::MissesNegativeRemainder {
                let hint = "no test takes a negative remainder: `-3 % 2` is -1; end with an `else`";
                return Some(warning.hint(hint));
            }
            Some(warning)
        });
    }
}
