//! Writes a term out with the source's names, and with brackets only where they are needed.
//!
//! What is still to be written waits on a stack, since a term may be too deep for recursion.
//! `f (g x)` is expanded to `f`, a space and `g x`. The last is an application where an argument
//! is wanted, so it gets brackets when its own turn comes.

use std::ops::Range;

use comm_frontend::Span;
use comm_frontend::ast::Precedence;
use comm_frontend::lambda::spelling;

use super::limits::Limits;
use super::names::Naming;
use super::script::Script;
use super::term::{Node, Term};
use crate::Integer;
use crate::rules::outcome::Derived;

pub(super) struct Printed {
    pub text: String,
    /// The bytes of the subterm that was to be marked.
    pub marked: Option<Range<usize>>,
}

/// How tightly a term holds together, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Function,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

enum Piece {
    Text(&'static str),
    /// It needs brackets if it is looser than this level.
    Subterm(usize, Level),
    /// The marked subterm, which began at this byte, ends here.
    EndOfMark(usize),
}

use Piece::{Subterm, Text};

struct Printer<'p> {
    term: &'p Term,
    naming: Naming<'p>,
    text: String,
    /// The last comes first.
    unwritten: Vec<Piece>,
}

/// `mark` is a subterm's position. Long names can make a text of any length, so it is held to the
/// limit on memory, which is blamed on `span`.
pub(super) fn print(
    script: &Script<'_>,
    term: &Term,
    mark: Option<usize>,
    limits: &Limits,
    span: Span,
) -> Derived<Printed> {
    let mut printer = Printer {
        term,
        naming: Naming::new(script, term),
        text: String::new(),
        unwritten: vec![Subterm(0, Level::Function)],
    };
    let mut marked = None;
    while let Some(piece) = printer.unwritten.pop() {
        match piece {
            Text(text) => printer.text.push_str(text),
            Piece::EndOfMark(start) => marked = Some(start..printer.text.len()),
            Subterm(position, loosest) => {
                if level(&term.nodes[position]) < loosest {
                    printer.text.push('(');
                    printer.unwritten.push(Text(")"));
                }
                if mark == Some(position) {
                    printer.unwritten.push(Piece::EndOfMark(printer.text.len()));
                }
                printer.expand(position);
                limits.admit_bytes(printer.text.len(), span)?;
            }
        }
    }
    Ok(Printed {
        text: printer.text,
        marked,
    })
}

fn level(node: &Node) -> Level {
    match node {
        Node::Lambda(_) => Level::Function,
        Node::Apply(_) => Level::Application,
        // `f -1` would be a subtraction.
        Node::Integer(integer) if **integer < Integer::ZERO => Level::Application,
        Node::Operation(operator, _) => match operator.precedence() {
            Precedence::Product => Level::Product,
            Precedence::Sum => Level::Sum,
            _ => Level::Comparison,
        },
        _ => Level::Atom,
    }
}

impl Printer<'_> {
    fn expand(&mut self, position: usize) {
        let term = self.term;
        let part = |index, loosest| Subterm(term.part(position, index), loosest);
        let node = &term.nodes[position];
        match node {
            Node::Bound(_) | Node::Free(_) | Node::Defined(_) => {
                self.text += self.naming.name_at(position)
            }
            Node::Integer(integer) => self.text += &integer.to_string(),
            Node::Truth(truth) => self.text += &truth.to_string(),
            Node::Lambda(_) => self.function(position),
            Node::Apply(_) => {
                self.queue([part(0, Level::Application), Text(" "), part(1, Level::Atom)])
            }
            Node::Operation(operator, _) => {
                // Sums and products group from the left, and comparisons do not group.
                let [left, right] = match level(node) {
                    Level::Product => [Level::Product, Level::Application],
                    Level::Sum => [Level::Sum, Level::Product],
                    _ => [Level::Sum, Level::Sum],
                };
                let sign = Text(spelling(*operator));
                self.queue([part(0, left), Text(" "), sign, Text(" "), part(1, right)]);
            }
            Node::If(_) => {
                let [condition, then, otherwise] =
                    [0, 1, 2].map(|index| part(index, Level::Function));
                self.queue([
                    Text("if("),
                    condition,
                    Text(", "),
                    then,
                    Text(", "),
                    otherwise,
                    Text(")"),
                ]);
            }
        }
    }

    /// `λx. λy. e` is written `λx y. e`.
    fn function(&mut self, mut position: usize) {
        let mut separator = "λ";
        while matches!(self.term.nodes[position], Node::Lambda(_)) {
            self.text += separator;
            self.text += self.naming.name_at(position);
            separator = " ";
            position += 1;
        }
        self.queue([Text(". "), Subterm(position, Level::Function)]);
    }

    fn queue<const COUNT: usize>(&mut self, pieces: [Piece; COUNT]) {
        self.unwritten.extend(pieces.into_iter().rev());
    }
}
