//! Draws a tree, a node to a line.

use crate::ast::{
    Declaration, Expression, ExpressionKind, Link, Place, Program, Shape, Statement, StatementKind,
};
use crate::lambda::{LambdaProgram, Term, TermId};

/// Below this depth the drawing stops indenting and numbers its levels, so that its size stays linear.
const DEEPEST_INDENT: usize = 40;

/// Draws the tree under `root`. `open` gives a node's label and its children.
fn draw<N>(root: N, open: impl Fn(N) -> (String, Vec<N>)) -> String {
    let mut drawing = String::new();
    // For each ancestor, whether it is the last of its parent's children.
    let mut path: Vec<bool> = Vec::new();
    let mut unvisited = vec![(root, 0, true)];
    while let Some((node, depth, is_last)) = unvisited.pop() {
        path.truncate(depth);
        drawing.extend(
            path.iter()
                .skip(1)
                .take(DEEPEST_INDENT)
                .map(|&is_last| if is_last { "   " } else { "│  " }),
        );
        if depth > 0 {
            drawing.push_str(if is_last { "└─ " } else { "├─ " });
        }
        if depth > DEEPEST_INDENT {
            drawing.push_str(&format!("(level {depth}) "));
        }
        path.push(is_last);
        let (label, children) = open(node);
        drawing.extend([&label, "\n"]);
        unvisited.extend(
            children
                .into_iter()
                .rev()
                .enumerate()
                .map(|(from_end, child)| (child, depth + 1, from_end == 0)),
        );
    }
    drawing
}

enum Node<'p> {
    Branch(String, Vec<Node<'p>>),
    Block(&'static str, &'p [Statement]),
    /// The first statement. A `new` takes the rest as its body.
    Statement(&'p [Statement]),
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
        parts.extend(
            self.result
                .iter()
                .map(|result| Node::Branch("result".into(), vec![Node::Expression(result)])),
        );
        for procedure in &self.procedures {
            let (parameters, locals) = procedure.variables.split_at(procedure.parameters);
            let parameters: Vec<_> = parameters
                .iter()
                .map(|parameter| &self.names[parameter.name.symbol])
                .collect();
            let mut inside = self.declarations(locals);
            inside.push(Node::Block("body", &procedure.body));
            parts.push(Node::Branch(
                format!(
                    "procedure {}({})",
                    &self.names[procedure.name.symbol],
                    parameters.join(", ")
                ),
                inside,
            ));
        }
        draw(Node::Branch("program".into(), parts), |node| {
            self.open(node)
        })
    }

    pub(crate) fn outline_of(&self, expression: &Expression) -> String {
        draw(Node::Expression(expression), |node| self.open(node))
    }

    fn declarations(&self, declarations: &[Declaration]) -> Vec<Node<'_>> {
        let label =
            |Declaration { name, shape }: &Declaration| match (&self.names[name.symbol], shape) {
                (name, Shape::Scalar(None)) => format!("variable {name}"),
                (name, Shape::Scalar(Some(value))) => format!("variable {name} = {value}"),
                (name, Shape::Array(length)) => format!("array {name}[{length}]"),
                (name, Shape::Constant(value)) => format!("constant {name} = {value}"),
            };
        declarations
            .iter()
            .map(|declaration| Node::Branch(label(declaration), Vec::new()))
            .collect()
    }

    fn open<'p>(&'p self, node: Node<'p>) -> (String, Vec<Node<'p>>) {
        match node {
            Node::Branch(label, children) => (label, children),
            Node::Block(label, block) => {
                let is_new =
                    |statement: &Statement| matches!(statement.kind, StatementKind::New(..));
                let count = block
                    .iter()
                    .position(is_new)
                    .map_or(block.len(), |new| new + 1);
                (
                    label.into(),
                    (0..count)
                        .map(|start| Node::Statement(&block[start..]))
                        .collect(),
                )
            }
            Node::Statement(statements) => self.open_statement(&statements[0], &statements[1..]),
            Node::Expression(expression) => self.open_expression(expression),
            Node::Chain(first, []) => self.open_expression(first),
            Node::Chain(first, [earlier @ .., last]) => (
                self.notation.spelling(last.operator).into(),
                vec![Node::Chain(first, earlier), Node::Expression(&last.operand)],
            ),
            Node::Place(Place { name, index: None }) => {
                (self.names[name.symbol].into(), Vec::new())
            }
            Node::Place(Place {
                name,
                index: Some(index),
            }) => (
                format!("{}[ ]", &self.names[name.symbol]),
                vec![Node::Expression(index)],
            ),
        }
    }

    fn open_statement<'p>(
        &'p self,
        statement: &'p Statement,
        rest: &'p [Statement],
    ) -> (String, Vec<Node<'p>>) {
        match &statement.kind {
            StatementKind::Skip => ("skip".into(), Vec::new()),
            StatementKind::Assign(place, value) => (
                "assign".into(),
                vec![Node::Place(place), Node::Expression(value)],
            ),
            StatementKind::New(name, value) => (
                format!("new {}", &self.names[name.symbol]),
                vec![Node::Expression(value), Node::Block("in", rest)],
            ),
            StatementKind::Print(value) => ("print".into(), vec![Node::Expression(value)]),
            StatementKind::Return(value) => ("return".into(), vec![Node::Expression(value)]),
            StatementKind::Block(body) => self.open(Node::Block("block", body)),
            StatementKind::While(condition, body) => (
                "while".into(),
                vec![Node::Expression(condition), Node::Block("do", body)],
            ),
            StatementKind::If(condition, then, otherwise) => {
                let mut parts = vec![Node::Expression(condition), Node::Block("then", then)];
                parts.extend(
                    otherwise
                        .iter()
                        .map(|otherwise| Node::Block("else", otherwise)),
                );
                ("if".into(), parts)
            }
            StatementKind::Call {
                procedure,
                arguments,
                ..
            } => assigned(
                statement,
                format!("call {}", &self.names[procedure.symbol]),
                arguments,
            ),
            StatementKind::Spawn {
                procedure,
                arguments,
                ..
            } => assigned(
                statement,
                format!("spawn {}", &self.names[procedure.symbol]),
                arguments,
            ),
            StatementKind::Join { thread, .. } => {
                assigned(statement, "join".into(), std::slice::from_ref(thread))
            }
            StatementKind::Assert(test) => ("assert".into(), vec![Node::Expression(test)]),
            StatementKind::Await(test) => ("await".into(), vec![Node::Expression(test)]),
            StatementKind::Atomic(body) => self.open(Node::Block("atomic", body)),
        }
    }

    fn open_expression<'p>(&'p self, expression: &'p Expression) -> (String, Vec<Node<'p>>) {
        match &expression.kind {
            ExpressionKind::Integer(value) => (value.to_string(), Vec::new()),
            ExpressionKind::Boolean(truth) => {
                (self.notation.truths[usize::from(*truth)].into(), Vec::new())
            }
            ExpressionKind::Read(place) => self.open(Node::Place(place)),
            ExpressionKind::Unary(operator, operand) => (
                self.notation.unary_spelling(*operator).into(),
                vec![Node::Expression(operand)],
            ),
            ExpressionKind::Chain(first, links) => self.open(Node::Chain(first, links)),
            ExpressionKind::Conditional(parts) => {
                ("?:".into(), parts.iter().map(Node::Expression).collect())
            }
        }
    }
}

impl LambdaProgram {
    /// The tree, a node a line.
    pub fn outline(&self) -> String {
        draw(self.root, |term: TermId| match self.terms[term] {
            Term::Integer(ref value) => (value.to_string(), Vec::new()),
            Term::Truth(truth) => (truth.to_string(), Vec::new()),
            Term::If(condition, then, otherwise) => ("if".into(), vec![condition, then, otherwise]),
            Term::Variable(name) => (self.names[name].into(), Vec::new()),
            Term::Function(name, body) => (format!("λ{}", &self.names[name]), vec![body]),
            Term::Apply(function, argument) => ("apply".into(), vec![function, argument]),
            Term::Let(name, value, body) => {
                (format!("let {}", &self.names[name]), vec![value, body])
            }
            Term::Arithmetic(operator, left, right) => {
                (crate::lambda::spelling(operator).into(), vec![left, right])
            }
        })
    }
}

/// The node for a statement that gives a value, under an assignment if it has a target.
fn assigned<'p>(
    statement: &'p Statement,
    label: String,
    operands: &'p [Expression],
) -> (String, Vec<Node<'p>>) {
    let operands = operands.iter().map(Node::Expression).collect();
    match statement.target() {
        None => (label, operands),
        Some(target) => (
            "assign".into(),
            vec![Node::Place(target), Node::Branch(label, operands)],
        ),
    }
}
