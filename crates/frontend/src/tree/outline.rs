//! Makes the *outline* of a program, which `commc --emit ast` prints: its syntax tree as the course
//! notes would draw it. `drawing.rs` does the drawing, and asks this file to *open* each node, that
//! is, to give its label and its children.
//!
//! That is not quite the tree that is kept. The chain `a - b + c` is drawn as nested operations of
//! two operands, and the statements after a `new` are drawn inside it.

use super::drawing::{Branch, draw};
use crate::ast::{
    Declaration, Expression, ExpressionKind, Link, Place, Procedure, Program, Shape, Statement,
    StatementKind,
};
use crate::lambda::{self, Body, Command, LambdaProgram, Term, TermId};

/// A part of a program that is to be drawn as one node.
enum Node<'p> {
    /// One whose label and children are known already.
    Opened(Branch<Node<'p>>),
    Block(&'static str, &'p [Statement]),
    /// A statement, and the rest of its block.
    Statement(&'p Statement, &'p [Statement]),
    Expression(&'p Expression),
    /// The chain up to the last of these links.
    Chain(&'p Expression, &'p [Link]),
    Place(&'p Place),
}

impl Program {
    /// The tree, a node a line.
    pub fn outline(&self) -> String {
        let mut parts = self.declarations(&self.globals);
        parts.push(Node::Block("body", &self.body));
        if let Some(result) = &self.result {
            parts.push(Node::Opened(with_operand("result", result)));
        }
        for procedure in &self.procedures {
            parts.push(Node::Opened(self.open_procedure(procedure)));
        }
        let root = Node::Opened(Branch::new("program", parts));
        draw(root, |node| self.open(node))
    }

    pub(crate) fn outline_of(&self, expression: &Expression) -> String {
        draw(Node::Expression(expression), |node| self.open(node))
    }

    fn declarations(&self, declarations: &[Declaration]) -> Vec<Node<'_>> {
        let mut nodes = Vec::new();
        for declaration in declarations {
            let name = &self.names[declaration.name.symbol];
            let label = match &declaration.shape {
                Shape::Scalar(None) => format!("variable {name}"),
                Shape::Scalar(Some(value)) => format!("variable {name} = {value}"),
                Shape::Array(length) => format!("array {name}[{length}]"),
                Shape::Constant(value) => format!("constant {name} = {value}"),
            };
            nodes.push(Node::Opened(Branch::leaf(label)));
        }
        nodes
    }

    fn open<'p>(&'p self, node: Node<'p>) -> Branch<Node<'p>> {
        match node {
            Node::Opened(branch) => branch,
            Node::Block(label, block) => open_block(label, block),
            Node::Statement(statement, rest) => self.open_statement(statement, rest),
            Node::Expression(expression) => self.open_expression(expression),
            Node::Chain(first, links) => self.open_chain(first, links),
            Node::Place(place) => self.open_place(place),
        }
    }

    fn open_procedure<'p>(&'p self, procedure: &'p Procedure) -> Branch<Node<'p>> {
        let name = &self.names[procedure.name.symbol];
        let (parameters, locals) = procedure.variables.split_at(procedure.parameters);
        let parameters: Vec<_> = parameters
            .iter()
            .map(|parameter| &self.names[parameter.name.symbol])
            .collect();
        let label = format!("procedure {name}({})", parameters.join(", "));
        let mut parts = self.declarations(locals);
        parts.push(Node::Block("body", &procedure.body));
        Branch::new(label, parts)
    }

    fn open_statement<'p>(
        &'p self,
        statement: &'p Statement,
        rest: &'p [Statement],
    ) -> Branch<Node<'p>> {
        match &statement.kind {
            StatementKind::Skip => Branch::leaf("skip"),
            StatementKind::Assign(place, value) => assignment(place, Node::Expression(value)),
            StatementKind::New(name, value) => {
                let label = format!("new {}", &self.names[name.symbol]);
                Branch::new(
                    label,
                    vec![Node::Expression(value), Node::Block("in", rest)],
                )
            }
            StatementKind::Print(value) => with_operand("print", value),
            StatementKind::Return(value) => with_operand("return", value),
            StatementKind::Assert(condition) => with_operand("assert", condition),
            StatementKind::Await(condition) => with_operand("await", condition),
            StatementKind::Block(body) => open_block("block", body),
            StatementKind::Atomic(body) => open_block("atomic", body),
            StatementKind::While(condition, body) => {
                let parts = vec![Node::Expression(condition), Node::Block("do", body)];
                Branch::new("while", parts)
            }
            StatementKind::If(condition, then, otherwise) => {
                let mut parts = vec![Node::Expression(condition), Node::Block("then", then)];
                if let Some(otherwise) = otherwise {
                    parts.push(Node::Block("else", otherwise));
                }
                Branch::new("if", parts)
            }
            StatementKind::Call {
                target,
                procedure,
                arguments,
            } => {
                let label = format!("call {}", &self.names[procedure.symbol]);
                assigned_to(target.as_ref(), with_operands(label, arguments))
            }
            StatementKind::Spawn {
                target,
                procedure,
                arguments,
            } => {
                let label = format!("spawn {}", &self.names[procedure.symbol]);
                assigned_to(target.as_ref(), with_operands(label, arguments))
            }
            StatementKind::Join { target, thread } => {
                assigned_to(target.as_ref(), with_operand("join", thread))
            }
        }
    }

    fn open_expression<'p>(&'p self, expression: &'p Expression) -> Branch<Node<'p>> {
        match &expression.kind {
            ExpressionKind::Integer(value) => Branch::leaf(value.to_string()),
            ExpressionKind::Boolean(truth) => Branch::leaf(self.notation.truth(*truth)),
            ExpressionKind::Read(place) => self.open_place(place),
            ExpressionKind::Unary(operator, operand) => {
                with_operand(self.notation.unary_spelling(*operator), operand)
            }
            ExpressionKind::Chain(first, links) => self.open_chain(first, links),
            ExpressionKind::Conditional(parts) => with_operands("?:", &**parts),
        }
    }

    /// Operators apply from the left, so the last is at the top.
    fn open_chain<'p>(&'p self, first: &'p Expression, links: &'p [Link]) -> Branch<Node<'p>> {
        let Some((last, earlier)) = links.split_last() else {
            return self.open_expression(first);
        };
        let operands = vec![Node::Chain(first, earlier), Node::Expression(&last.operand)];
        Branch::new(self.notation.spelling(last.operator), operands)
    }

    fn open_place<'p>(&'p self, place: &'p Place) -> Branch<Node<'p>> {
        let name = &self.names[place.name.symbol];
        match &place.index {
            None => Branch::leaf(name),
            Some(index) => with_operand(&format!("{name}[ ]"), index),
        }
    }
}

fn open_block<'p>(label: &str, block: &'p [Statement]) -> Branch<Node<'p>> {
    let mut children = Vec::new();
    for (index, statement) in block.iter().enumerate() {
        children.push(Node::Statement(statement, &block[index + 1..]));
        // A `new` takes the rest of the block as its body.
        if let StatementKind::New(..) = statement.kind {
            break;
        }
    }
    Branch::new(label, children)
}

fn with_operand<'p>(label: &str, operand: &'p Expression) -> Branch<Node<'p>> {
    Branch::new(label, vec![Node::Expression(operand)])
}

fn with_operands(label: impl Into<String>, operands: &[Expression]) -> Branch<Node<'_>> {
    Branch::new(label, operands.iter().map(Node::Expression).collect())
}

fn assignment<'p>(target: &'p Place, value: Node<'p>) -> Branch<Node<'p>> {
    Branch::new("assign", vec![Node::Place(target), value])
}

/// A statement that gives a value is drawn under an assignment, if it has a target.
fn assigned_to<'p>(target: Option<&'p Place>, value: Branch<Node<'p>>) -> Branch<Node<'p>> {
    match target {
        Some(target) => assignment(target, Node::Opened(value)),
        None => value,
    }
}

impl LambdaProgram {
    /// The tree, a node a line.
    pub fn outline(&self) -> String {
        let commands = match &self.body {
            Body::Term(root) => return draw(*root, |term| self.open(term)),
            Body::Commands(commands) => commands,
        };
        let mut outline = String::new();
        for command in commands {
            if let Command::Define(name, _) = command {
                outline += &format!("{} :=\n", &self.names[name.symbol]);
            }
            if let Command::Define(_, root) | Command::Reduce(root) = command {
                outline += &draw(*root, |term| self.open(term));
            }
        }
        outline
    }

    fn open(&self, term: TermId) -> Branch<TermId> {
        match self.terms[term] {
            Term::Integer(ref value) => Branch::leaf(value.to_string()),
            Term::Truth(truth) => Branch::leaf(truth.to_string()),
            Term::Variable(name) => Branch::leaf(&self.names[name]),
            Term::Function(name, body) => {
                Branch::new(format!("λ{}", &self.names[name]), vec![body])
            }
            Term::Apply(function, argument) => Branch::new("apply", vec![function, argument]),
            Term::Let(name, value, body) => {
                Branch::new(format!("let {}", &self.names[name]), vec![value, body])
            }
            Term::Arithmetic(operator, left, right) => {
                Branch::new(lambda::spelling(operator), vec![left, right])
            }
            Term::If(condition, then, otherwise) => {
                Branch::new("if", vec![condition, then, otherwise])
            }
        }
    }
}
