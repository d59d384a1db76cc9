//! Prints a syntax tree as one line of the language that it came from, as when `commc steps` shows
//! the program that remains. The language's `Notation` supplies the keywords. A *chain* is a row of
//! operators of one precedence, such as `a - b + c`, and its *links* are `- b` and `+ c`.
//!
//! The tree keeps no parentheses, so they are put back wherever an operand binds no tighter than
//! its operator: the product of `a + b` and `c` is printed `(a + b) * c`.

#![allow(missing_docs)]

use super::notation::Notation;
use crate::ast::{
    Expression, ExpressionKind, Link, Name, Place, Precedence, Program, Statement, StatementKind,
    UnaryOperator,
};

/// Builds a line. Each method adds to it, and returns the printer so that calls can be chained.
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

    /// Takes the line, and leaves the printer ready for another.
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
            // A `new` ends in `in`, which needs no separator after it.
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
        match &statement.kind {
            StatementKind::Block(_) => {
                let [open, close] = self.notation.block;
                self.text(open).text("…").text(close)
            }
            StatementKind::Atomic(_) => self.text("atomic { … }"),
            StatementKind::If(condition, ..) => {
                let [start, before_then, _, end] = self.notation.conditional;
                self.text(start).expression(condition);
                self.text(before_then).text("…").text(end)
            }
            StatementKind::While(condition, _) => {
                let [start, before_body, end] = self.notation.repetition;
                self.text(start).expression(condition);
                self.text(before_body).text("…").text(end)
            }
            _ => self.statement(statement),
        }
    }

    /// The result expression, after whatever statements have been printed.
    pub fn result(&mut self, result: Option<&Expression>) -> &mut Self {
        let Some(result) = result else { return self };
        if !self.line.is_empty() {
            self.text(self.notation.before_result);
        }
        self.expression(result)
    }

    fn statement(&mut self, statement: &Statement) -> &mut Self {
        let notation = self.notation;
        if let Some(target) = statement.target() {
            self.place(target).text(notation.assign);
        }
        match &statement.kind {
            StatementKind::Skip => self.text(notation.skip),
            StatementKind::Assign(_, value) => self.expression(value).terminator(),
            StatementKind::New(name, value) => {
                self.text("new ").name(*name).text(notation.assign);
                self.expression(value).text(" in")
            }
            StatementKind::Print(value) => self.command("print ", value),
            StatementKind::Return(value) => self.command("return ", value),
            StatementKind::Join { thread, .. } => self.command("join ", thread),
            StatementKind::Assert(condition) => self.command("assert ", condition),
            StatementKind::Await(condition) => self.command("await ", condition),
            StatementKind::Call {
                procedure,
                arguments,
                ..
            } => self.call("call ", *procedure, arguments),
            StatementKind::Spawn {
                procedure,
                arguments,
                ..
            } => self.call("spawn ", *procedure, arguments),
            StatementKind::Block(body) => {
                let [open, close] = notation.block;
                self.text(open).statements(body).text(close)
            }
            StatementKind::Atomic(body) => self.text("atomic { ").statements(body).text(" }"),
            StatementKind::If(condition, then, otherwise) => {
                let [start, before_then, before_else, end] = notation.conditional;
                self.text(start).expression(condition);
                self.text(before_then).statements(then);
                if let Some(otherwise) = otherwise {
                    self.text(before_else).statements(otherwise);
                }
                self.text(end)
            }
            StatementKind::While(condition, body) => {
                let [start, before_body, end] = notation.repetition;
                self.text(start).expression(condition);
                self.text(before_body).statements(body).text(end)
            }
        }
    }

    fn terminator(&mut self) -> &mut Self {
        self.text(self.notation.terminator)
    }

    fn command(&mut self, keyword: &str, operand: &Expression) -> &mut Self {
        self.text(keyword).expression(operand).terminator()
    }

    fn call(&mut self, keyword: &str, procedure: Name, arguments: &[Expression]) -> &mut Self {
        self.text(keyword).name(procedure).text("(");
        for (index, argument) in arguments.iter().enumerate() {
            if index > 0 {
                self.text(", ");
            }
            self.expression(argument);
        }
        self.text(")").terminator()
    }

    fn place(&mut self, place: &Place) -> &mut Self {
        self.name(place.name);
        match &place.index {
            Some(index) => self.text("[").expression(index).text("]"),
            None => self,
        }
    }

    pub fn expression(&mut self, expression: &Expression) -> &mut Self {
        match &expression.kind {
            ExpressionKind::Integer(value) => {
                let [open, close] = self.notation.literal;
                self.text(open).text(&value.to_string()).text(close)
            }
            ExpressionKind::Boolean(truth) => self.text(self.notation.truth(*truth)),
            ExpressionKind::Read(place) => self.place(place),
            ExpressionKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExpressionKind::Chain(first, links) => {
                if self.is_functional(links[0].operator.precedence()) {
                    self.functional_chain(first, links)
                } else {
                    self.infix_chain(first, links)
                }
            }
            ExpressionKind::Conditional(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.operand(Precedence::Conditional, condition);
                self.text(" ? ").expression(then);
                self.text(" : ").expression(otherwise)
            }
        }
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &Expression) -> &mut Self {
        let notation = self.notation;
        match operator {
            UnaryOperator::Not if !notation.logic_is_functional => {
                self.text(notation.not);
                self.operand(Precedence::Comparison, operand)
            }
            UnaryOperator::Negate if matches!(operand.kind, ExpressionKind::Read(_)) => {
                self.text("-").expression(operand)
            }
            _ => {
                self.text(notation.unary_spelling(operator));
                self.parenthesized(operand)
            }
        }
    }

    /// `a and b and c`
    fn infix_chain(&mut self, first: &Expression, links: &[Link]) -> &mut Self {
        let level = links[0].operator.precedence();
        self.operand(level, first);
        for link in links {
            let operator = self.notation.spelling(link.operator);
            self.text(" ").text(operator).text(" ");
            self.operand(level, &link.operand);
        }
        self
    }

    /// `and(and(a, b), c)`
    fn functional_chain(&mut self, first: &Expression, links: &[Link]) -> &mut Self {
        for link in links {
            self.text(self.notation.spelling(link.operator)).text("(");
        }
        self.expression(first);
        for link in links {
            self.text(", ").expression(&link.operand).text(")");
        }
        self
    }

    /// The operand of an operator at `level`, in parentheses unless it binds tighter.
    fn operand(&mut self, level: Precedence, operand: &Expression) -> &mut Self {
        if self.precedence(operand) > level {
            self.expression(operand)
        } else {
            self.parenthesized(operand)
        }
    }

    fn parenthesized(&mut self, expression: &Expression) -> &mut Self {
        self.text("(").expression(expression).text(")")
    }

    fn precedence(&self, expression: &Expression) -> Precedence {
        let level = match &expression.kind {
            ExpressionKind::Conditional(_) => Precedence::Conditional,
            ExpressionKind::Chain(_, links) => links[0].operator.precedence(),
            ExpressionKind::Unary(UnaryOperator::Not, _) => Precedence::Not,
            _ => Precedence::Atom,
        };
        if self.is_functional(level) {
            Precedence::Atom
        } else {
            level
        }
    }

    /// Whether this language writes the operators at `level` as functions: `and(a, b)`.
    fn is_functional(&self, level: Precedence) -> bool {
        let is_logic = matches!(level, Precedence::Or | Precedence::And | Precedence::Not);
        is_logic && self.notation.logic_is_functional
    }
}
