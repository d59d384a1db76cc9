//! The static checks: names, their uses, and numbers against conditions.

mod checker;
mod flow;
mod names;
mod threads;

use std::collections::{HashMap, HashSet};

use checker::{Checker, Use};
use comm_isa::as_word;

use crate::Diagnostic;
use crate::ast::{
    Declaration, Expression, ExpressionKind, Name, Operator, Precedence, Procedure, Program, Shape,
    Statement, StatementKind, UnaryOperator,
};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{Report, counted, quoted};
use crate::tree::scope::Scope;

/// Reports what is wrong with a program, and completes its `globals` and `shows_state`.
/// A result that is a condition is an error unless `result_may_be_condition`.
pub(crate) fn check(program: &mut Program, result_may_be_condition: bool, report: &mut Report) {
    let mut checker = Checker {
        program,
        report,
        scope: Scope::new(&program.names),
        globals: Vec::new(),
        procedures: HashMap::new(),
        ended_bindings: HashMap::new(),
        undeclared: HashSet::new(),
        prints: program.result.is_some(),
        first_of_threads: None,
        atomic: None,
    };
    checker.declare_globals();
    checker.declare_procedures();
    checker.block(&program.body);
    if let Some(result) = &program.result {
        checker.expression(result, result_may_be_condition && result.is_condition());
    }
    program
        .procedures
        .iter()
        .for_each(|procedure| checker.procedure(procedure));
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

impl<'p> Checker<'p> {
    fn spelling(&self, name: Name) -> &'p str {
        &self.program.names[name.symbol]
    }

    fn declare_procedures(&mut self) {
        for procedure in &self.program.procedures {
            match self.procedures.get(&procedure.name.symbol) {
                Some((first, _)) => self.declared_twice(procedure.name, first.name),
                None => drop(self.procedures.insert(
                    procedure.name.symbol,
                    (procedure, flow::may_reach_end(&procedure.body)),
                )),
            }
        }
    }

    fn procedure(&mut self, procedure: &Procedure) {
        for variable in self.distinct(&procedure.variables) {
            self.scope.bind_local(variable.name.symbol, variable);
        }
        self.block(&procedure.body);
        self.scope.unbind_to(0);
    }

    fn block(&mut self, block: &[Statement]) {
        let depth = self.scope.depth();
        block.iter().for_each(|statement| self.statement(statement));
        self.scope.unbind_to(depth);
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Assign(place, value) => {
                self.place(place, Use::Write);
                self.number(value);
            }
            StatementKind::New(name, value) => {
                self.number(value);
                self.scope.bind_local(
                    name.symbol,
                    Declaration {
                        name: *name,
                        shape: Shape::Scalar(None),
                    },
                );
                self.ended_bindings.insert(name.symbol, name.span);
            }
            StatementKind::Print(value) => {
                self.prints = true;
                self.number(value);
            }
            StatementKind::If(condition, then, otherwise) => {
                self.condition(condition);
                self.block(then);
                self.block(otherwise.as_deref().unwrap_or_default());
            }
            StatementKind::While(condition, body) => {
                self.condition(condition);
                self.block(body);
            }
            StatementKind::Block(body) => self.block(body),
            StatementKind::Call {
                target,
                procedure,
                arguments,
            } => {
                target
                    .iter()
                    .for_each(|target| self.place(target, Use::Write));
                self.call(*procedure, arguments.len(), target.is_some());
                arguments.iter().for_each(|argument| self.number(argument));
            }
            StatementKind::Return(value) => self.number(value),
            StatementKind::Assert(condition) => self.condition(condition),
            StatementKind::Spawn { .. }
            | StatementKind::Join { .. }
            | StatementKind::Await(_)
            | StatementKind::Atomic(_) => self.statement_of_threads(statement),
        }
    }

    fn call(&mut self, name: Name, arguments: usize, uses_result: bool) {
        let spelling = quoted(self.spelling(name));
        let Some(&(procedure, may_reach_end)) = self.procedures.get(&name.symbol) else {
            if !self.report.is_full() {
                let known = self
                    .program
                    .procedures
                    .iter()
                    .map(|procedure| self.spelling(procedure.name));
                let error = Diagnostic::error(format!("there is no procedure {spelling}"))
                    .label(name.span, "called here");
                self.report
                    .error(error.or_hint(did_you_mean(self.spelling(name), known)));
            }
            return;
        };
        if arguments != procedure.parameters {
            self.report.error(
                Diagnostic::error(format!(
                    "{spelling} takes {}",
                    counted(procedure.parameters, "argument")
                ))
                .label(name.span, format!("this call gives it {arguments}"))
                .label(procedure.name.span, "it is defined here"),
            );
        } else if uses_result && may_reach_end {
            self.report.warn(|| {
                let warning = Diagnostic::warning(format!(
                    "{spelling} may end without a `return`, and then gives 0"
                ));
                Some(
                    warning
                        .label(name.span, "its result is used here")
                        .label(procedure.name.span, "it is defined here"),
                )
            });
        }
    }

    fn number(&mut self, expression: &Expression) {
        self.expression(expression, false);
    }

    fn condition(&mut self, expression: &Expression) {
        self.expression(expression, true);
    }

    fn expression(&mut self, expression: &Expression, wants_condition: bool) {
        if expression.is_condition() != wants_condition && !self.program.rules.integer_conditions {
            return self.mixed_up(expression);
        }
        match &expression.kind {
            ExpressionKind::Boolean(_) => {}
            ExpressionKind::Integer(value) => {
                if self.program.rules.zoo && as_word(value).is_none() {
                    let error = Diagnostic::error("this number does not fit the Zoo's 63 bits");
                    self.report.error(
                        error
                            .label(expression.span, "too large")
                            .hint("without `--plzoo`, integers have no such limit"),
                    );
                }
            }
            ExpressionKind::Read(place) => self.place(place, Use::Read),
            ExpressionKind::Unary(operator, operand) => {
                self.expression(operand, *operator == UnaryOperator::Not)
            }
            ExpressionKind::Chain(first, links) => {
                let level = links[0].operator.precedence();
                if level == Precedence::Comparison
                    && links.len() > 1
                    && !self.program.rules.integer_conditions
                {
                    let error = Diagnostic::error("comparisons cannot be chained")
                        .label(links[1].span, "a second comparison");
                    let and = self.program.notation.spelling(Operator::And);
                    self.report.error(
                        error.hint(format!("make two comparisons, and join them with `{and}`")),
                    );
                }
                let operands =
                    std::iter::once(&**first).chain(links.iter().map(|link| &link.operand));
                operands
                    .for_each(|operand| self.expression(operand, level < Precedence::Comparison));
            }
            ExpressionKind::Conditional(parts) => parts.iter().for_each(|part| self.number(part)),
        }
    }

    fn mixed_up(&mut self, expression: &Expression) {
        let notation = self.program.notation;
        self.report.error(if expression.is_condition() {
            Diagnostic::error("a condition is used as a number")
                .label(expression.span, "this is true or false")
                .hint("to get a number from a condition, assign 1 or 0 in the branches of an `if`")
        } else {
            let error = Diagnostic::error("a number is used as a condition")
                .label(expression.span, "this is a number");
            let word = match &expression.kind {
                ExpressionKind::Read(place) => self.spelling(place.name).to_lowercase(),
                _ => String::new(),
            };
            error.hint(match word.parse::<bool>() {
                Ok(truth) if !notation.truths[0].is_empty() => {
                    format!(
                        "write `{}`, in lower case",
                        notation.truths[usize::from(truth)]
                    )
                }
                _ => format!(
                    "compare it with something, as in `x {} 0`",
                    notation.spelling(Operator::Equal)
                ),
            })
        });
    }
}
