//! A program's commands as a flat list, in which layout, grouping and `skip` leave no trace. Two
//! programs have the same commands if their lists are equal.
//!
//! ```text
//! if x < 0 then ( x := -x ; skip ) else { x ≥ 0 } skip end
//!
//! If(x 0 <)   Assign(x, x Negate)   Else   End
//! ```
//!
//! The *position* of an assertion is the number of pieces before it: 3 in the example.

use std::collections::BTreeMap;

use comm_frontend::Span;
use comm_frontend::ast::{
    Expression, ExpressionKind, Operator, Program, Statement, StatementKind, UnaryOperator,
};
use comm_logic::Integer;

use super::assertions::precondition_of;
use super::marks::marked_body;

pub(super) struct Skeleton<'p> {
    program: &'p Program,
    pub pieces: Vec<Piece<'p>>,
    /// The position of each `skip`, and so of each assertion, which is marked by one.
    positions: BTreeMap<Span, usize>,
}

pub(super) struct Piece<'p> {
    pub kind: PieceKind<'p>,
    /// Its command.
    pub span: Span,
    /// Its command's expressions, in postfix.
    operands: Vec<Postfix<'p>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PieceKind<'p> {
    Assign(&'p str),
    New(&'p str),
    Print,
    If,
    Else,
    While,
    /// Of an `if` or a `while`.
    End,
    /// Where a `new` stops binding its name.
    EndOfScope,
    /// A command that comm, the language with assertions, does not have.
    Other,
}

#[derive(PartialEq)]
enum Postfix<'p> {
    Integer(Integer),
    Truth(bool),
    Variable(&'p str),
    Unary(UnaryOperator),
    Binary(Operator),
    Conditional,
}

impl PartialEq for Piece<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.operands == other.operands
    }
}

impl<'p> Skeleton<'p> {
    pub fn of(program: &'p Program) -> Self {
        let mut skeleton = Self {
            program,
            pieces: Vec::new(),
            positions: BTreeMap::new(),
        };
        skeleton.add_block(&marked_body(program));
        skeleton
    }

    pub fn position(&self, assertion: Span) -> usize {
        self.positions[&assertion]
    }

    /// The last assertion, if every run ends there. One at the end of a branch or a loop's body is none.
    pub fn postcondition(&self) -> Option<Span> {
        let last = self.program.assertions.last()?.span;
        let later = &self.pieces[self.position(last)..];
        let is_at_end = later
            .iter()
            .all(|piece| piece.kind == PieceKind::EndOfScope);
        if !is_at_end || precondition_of(self.program) == Some(last) {
            return None;
        }
        Some(last)
    }

    fn add_block(&mut self, block: &[Statement]) {
        for statement in block {
            self.add_statement(statement);
        }
        for statement in block {
            if let StatementKind::New(..) = statement.kind {
                self.add_boundary(PieceKind::EndOfScope, statement);
            }
        }
    }

    fn add_statement(&mut self, statement: &Statement) {
        let names = &self.program.names;
        match &statement.kind {
            StatementKind::Skip => {
                self.positions.insert(statement.span, self.pieces.len());
            }
            StatementKind::Block(body) => self.add_block(body),
            StatementKind::Assign(place, _) => {
                self.add_command(PieceKind::Assign(&names[place.name.symbol]), statement);
            }
            StatementKind::New(name, _) => {
                self.add_command(PieceKind::New(&names[name.symbol]), statement);
            }
            StatementKind::Print(_) => self.add_command(PieceKind::Print, statement),
            StatementKind::If(_, then, otherwise) => {
                self.add_command(PieceKind::If, statement);
                self.add_block(then);
                self.add_boundary(PieceKind::Else, statement);
                self.add_block(otherwise.as_deref().unwrap_or_default());
                self.add_boundary(PieceKind::End, statement);
            }
            StatementKind::While(_, body) => {
                self.add_command(PieceKind::While, statement);
                self.add_block(body);
                self.add_boundary(PieceKind::End, statement);
            }
            _ => self.add_command(PieceKind::Other, statement),
        }
    }

    fn add_command(&mut self, kind: PieceKind<'p>, statement: &Statement) {
        let mut operands = Vec::new();
        for expression in statement.expressions() {
            self.write_postfix(expression, &mut operands);
        }
        self.pieces.push(Piece {
            kind,
            span: statement.span,
            operands,
        });
    }

    fn add_boundary(&mut self, kind: PieceKind<'p>, statement: &Statement) {
        self.pieces.push(Piece {
            kind,
            span: statement.span,
            operands: Vec::new(),
        });
    }

    /// Postfix needs no parentheses, so `(a + b) + c` and `a + b + c` come out the same.
    fn write_postfix(&self, expression: &Expression, postfix: &mut Vec<Postfix<'p>>) {
        match &expression.kind {
            ExpressionKind::Integer(value) => postfix.push(Postfix::Integer(value.clone())),
            ExpressionKind::Boolean(truth) => postfix.push(Postfix::Truth(*truth)),
            ExpressionKind::Read(place) => {
                postfix.push(Postfix::Variable(&self.program.names[place.name.symbol]));
            }
            ExpressionKind::Unary(operator, operand) => {
                self.write_postfix(operand, postfix);
                postfix.push(Postfix::Unary(*operator));
            }
            ExpressionKind::Chain(first, links) => {
                self.write_postfix(first, postfix);
                for link in links {
                    self.write_postfix(&link.operand, postfix);
                    postfix.push(Postfix::Binary(link.operator));
                }
            }
            ExpressionKind::Conditional(parts) => {
                for part in parts.iter() {
                    self.write_postfix(part, postfix);
                }
                postfix.push(Postfix::Conditional);
            }
        }
    }
}
