//! From the tree back to one line of the language that it came from.

#![allow(missing_docs)]

use super::notation::Notation;
use crate::ast::{
    Expression, ExpressionKind, Name, Place, Precedence, Program, Statement, StatementKind,
    UnaryOperator,
};

pub struct Printer<'p> {
    program: &'p Program,
    notation: &'static Notation,
    line: String,
}

impl<'p> Printer<'p> {
    /// A printer for parts of `program`, or for trees made from them.
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            notation: program.notation,
            line: String::new(),
        }
    }

    pub fn finish(&mut self) -> String {
        std::mem::take(&mut self.line)
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.line.push_str(text);
        self
    }

    pub fn name(&mut self, name: Name) -> &mut Self {
        self.text(&self.program.names[name.symbol])
    }

    pub fn statements<'s>(
        &mut self,
        statements: impl IntoIterator<Item = &'s Statement>,
    ) -> &mut Self {
        let mut separator = "";
        for statement in statements {
            self.text(separator).statement(statement);
            separator = if matches!(statement.kind, StatementKind::New(..)) {
                " "
            } else {
                self.notation.separator
            };
        }
        self
    }

    /// With `…` for the statements inside it.
    pub fn short_statement(&mut self, statement: &Statement) -> &mut Self {
        let Notation {
            block,
            conditional,
            repetition,
            ..
        } = self.notation;
        match &statement.kind {
            StatementKind::Block(_) => self.text(block[0]).text("…").text(block[1]),
            StatementKind::Atomic(_) => self.text("atomic { … }"),
            StatementKind::If(test, ..) => self
                .text(conditional[0])
                .expression(test)
                .text(conditional[1])
                .text("…")
                .text(conditional[3]),
            StatementKind::While(test, _) => self
                .text(repetition[0])
                .expression(test)
                .text(repetition[1])
                .text("…")
                .text(repetition[2]),
            _ => self.statements([statement]),
        }
    }

    /// The result expression, after whatever statements have been printed.
    pub fn result(&mut self, result: Option<&Expression>) -> &mut Self {
        let Some(result) = result else { return self };
        self.text(if self.line.is_empty() {
            ""
        } else {
            self.notation.before_result
        })
        .expression(result)
    }

    fn statement(&mut self, statement: &Statement) -> &mut Self {
        let Notation {
            assign,
            terminator,
            block,
            conditional,
            repetition,
            skip,
            ..
        } = *self.notation;
        match &statement.kind {
            StatementKind::Skip => self.text(skip),
            StatementKind::Assign(place, value) => self
                .place(place)
                .text(assign)
                .expression(value)
                .text(terminator),
            StatementKind::New(name, value) => self
                .text("new ")
                .name(*name)
                .text(assign)
                .expression(value)
                .text(" in"),
            StatementKind::Print(value) => self.text("print ").expression(value).text(terminator),
            StatementKind::Return(value) => self.text("return ").expression(value).text(terminator),
            StatementKind::Block(body) => self.text(block[0]).statements(body).text(block[1]),
            StatementKind::If(condition, then, otherwise) => {
                self.text(conditional[0])
                    .expression(condition)
                    .text(conditional[1])
                    .statements(then);
                if let Some(otherwise) = otherwise {
                    self.text(conditional[2]).statements(otherwise);
                }
                self.text(conditional[3])
            }
            StatementKind::While(condition, body) => self
                .text(repetition[0])
                .expression(condition)
                .text(repetition[1])
                .statements(body)
                .text(repetition[2]),
            StatementKind::Call {
                procedure,
                arguments,
                ..
            } => self
                .target_of(statement)
                .text("call ")
                .application(*procedure, arguments)
                .text(terminator),
            StatementKind::Spawn {
                procedure,
                arguments,
                ..
            } => self
                .target_of(statement)
                .text("spawn ")
                .application(*procedure, arguments)
                .text(terminator),
            StatementKind::Join { thread, .. } => self
                .target_of(statement)
                .text("join ")
                .expression(thread)
                .text(terminator),
            StatementKind::Assert(test) => self.text("assert ").expression(test).text(terminator),
            StatementKind::Await(test) => self.text("await ").expression(test).text(terminator),
            StatementKind::Atomic(body) => self.text("atomic { ").statements(body).text(" }"),
        }
    }

    fn target_of(&mut self, statement: &Statement) -> &mut Self {
        let assign = self.notation.assign;
        match statement.target() {
            Some(target) => self.place(target).text(assign),
            None => self,
        }
    }

    fn application(&mut self, procedure: Name, arguments: &[Expression]) -> &mut Self {
        self.name(procedure).text("(");
        for (index, argument) in arguments.iter().enumerate() {
            self.text(if index == 0 { "" } else { ", " })
                .expression(argument);
        }
        self.text(")")
    }

    fn place(&mut self, place: &Place) -> &mut Self {
        self.name(place.name);
        match &place.index {
            Some(index) => self.text("[").expression(index).text("]"),
            None => self,
        }
    }

    pub fn expression(&mut self, expression: &Expression) -> &mut Self {
        let notation = self.notation;
        match &expression.kind {
            ExpressionKind::Integer(value) => self
                .text(notation.literal[0])
                .text(&value.to_string())
                .text(notation.literal[1]),
            ExpressionKind::Boolean(truth) => self.text(notation.truths[usize::from(*truth)]),
            ExpressionKind::Read(place) => self.place(place),
            ExpressionKind::Unary(UnaryOperator::Not, operand) if !notation.logic_is_functional => {
                self.text(notation.not)
                    .tighter_than(Precedence::Comparison, operand)
            }
            ExpressionKind::Unary(UnaryOperator::Negate, operand)
                if matches!(operand.kind, ExpressionKind::Read(_)) =>
            {
                self.text("-").expression(operand)
            }
            ExpressionKind::Unary(operator, operand) => self
                .text(notation.unary_spelling(*operator))
                .text("(")
                .expression(operand)
                .text(")"),
            ExpressionKind::Chain(first, links)
                if self.precedence(expression) == Precedence::Atom =>
            {
                for link in links {
                    self.text(notation.spelling(link.operator)).text("(");
                }
                self.expression(first);
                for link in links {
                    self.text(", ").expression(&link.operand).text(")");
                }
                self
            }
            ExpressionKind::Chain(first, links) => {
                let level = links[0].operator.precedence();
                self.tighter_than(level, first);
                for link in links {
                    self.text(" ")
                        .text(notation.spelling(link.operator))
                        .text(" ")
                        .tighter_than(level, &link.operand);
                }
                self
            }
            ExpressionKind::Conditional(parts) => {
                self.tighter_than(Precedence::Conditional, &parts[0]);
                self.text(" ? ")
                    .expression(&parts[1])
                    .text(" : ")
                    .expression(&parts[2])
            }
        }
    }

    fn tighter_than(&mut self, level: Precedence, expression: &Expression) -> &mut Self {
        match self.precedence(expression) > level {
            true => self.expression(expression),
            false => self.text("(").expression(expression).text(")"),
        }
    }

    fn precedence(&self, expression: &Expression) -> Precedence {
        let level = match &expression.kind {
            ExpressionKind::Conditional(_) => return Precedence::Conditional,
            ExpressionKind::Chain(_, links) => links[0].operator.precedence(),
            ExpressionKind::Unary(UnaryOperator::Not, _) => Precedence::Not,
            _ => Precedence::Atom,
        };
        if level <= Precedence::Not && self.notation.logic_is_functional {
            Precedence::Atom
        } else {
            level
        }
    }
}
