//! Writes out a term of LAMBDA in the middle of its evaluation, with as few parentheses as will do.
//! `reduction.rs` holds it as a *focus*, the part being worked on, inside *contexts*, the terms
//! around it, each with a hole for the next. A *closure* is a function with the values of its
//! variables.
//!
//! The parts that are still to be written wait on a stack, since a term may be too deep for recursion.
//! `(1 + 2) * 3` is expanded to `1 + 2`, ` * ` and `3`. The first is a sum where a product is needed,
//! so it gets parentheses when its own turn comes.

use comm_frontend::ast::{Operator, Precedence, Symbol};
use comm_frontend::lambda::{LambdaProgram, Term, TermId, spelling};

use super::context::{Context, Focus};
use super::value::{Closure, Value, bindings};
use crate::Integer;

/// Environments share their parts, and written out in full can be exponentially long. So they show
/// only this many bindings, and closures in them only to this depth.
const BINDINGS_SHOWN: usize = 8;
const DEPTH_SHOWN: usize = 2;

/// How tightly a term holds together, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Binder,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

#[derive(Clone, Copy)]
enum Part<'r> {
    Term(TermId),
    /// `depth` is the number of environments around it.
    Value {
        value: &'r Value,
        depth: usize,
    },
    /// The context with this index, filled; past the last, the focus.
    Context(usize),
}

/// Something that is still to be written.
enum Piece<'r> {
    Text(&'r str),
    Number(&'r Integer),
    /// It needs parentheses if it is looser than `loosest`.
    Part {
        part: Part<'r>,
        loosest: Level,
    },
}

use Piece::Text;

impl<'r> Part<'r> {
    fn value(value: &'r Value) -> Self {
        Self::Value { value, depth: 0 }
    }

    fn at_least(self, loosest: Level) -> Piece<'r> {
        Piece::Part {
            part: self,
            loosest,
        }
    }

    /// For a place where it never needs parentheses.
    fn bare(self) -> Piece<'r> {
        self.at_least(Level::Binder)
    }
}

/// The pieces of one part, and how tightly they hold together.
struct Expansion<'r> {
    level: Level,
    pieces: Vec<Piece<'r>>,
}

impl Level {
    fn of(self, pieces: Vec<Piece<'_>>) -> Expansion<'_> {
        Expansion {
            level: self,
            pieces,
        }
    }
}

pub(super) struct OpenTerm<'r> {
    pub program: &'r LambdaProgram,
    /// Outermost first.
    pub contexts: &'r [Context],
    pub focus: &'r Focus,
}

impl<'r> OpenTerm<'r> {
    pub fn show(&self) -> String {
        let mut line = String::new();
        let mut unwritten = vec![Part::Context(0).bare()];
        while let Some(piece) = unwritten.pop() {
            match piece {
                Text(text) => line.push_str(text),
                Piece::Number(n) => line.push_str(&n.to_string()),
                Piece::Part { part, loosest } => {
                    let expansion = self.expand(part);
                    if expansion.level < loosest {
                        line.push('(');
                        unwritten.push(Text(")"));
                    }
                    unwritten.extend(expansion.pieces.into_iter().rev());
                }
            }
        }
        line
    }

    fn expand(&self, part: Part<'r>) -> Expansion<'r> {
        match part {
            Part::Term(term) => self.term(term),
            Part::Value { value, depth } => self.value(value, depth),
            Part::Context(index) => match self.contexts.get(index) {
                Some(context) => self.context(context, Part::Context(index + 1)),
                None => self.focus(),
            },
        }
    }

    fn focus(&self) -> Expansion<'r> {
        match self.focus {
            Focus::Term(term) => self.term(*term),
            Focus::Function(x, e) => self.function(*x, *e),
            Focus::Value(value) => self.value(value, 0),
        }
    }

    fn value(&self, value: &'r Value, depth: usize) -> Expansion<'r> {
        match value {
            Value::Integer(n) => number(&n.value),
            Value::Truth(value) => truth(*value),
            Value::Closure(closure) => {
                Level::Atom.of(self.closure(closure, Part::Term(closure.body), depth))
            }
        }
    }

    fn term(&self, term: TermId) -> Expansion<'r> {
        match self.program.terms[term] {
            Term::Integer(ref n) => number(n),
            Term::Truth(value) => truth(value),
            Term::If(e1, e2, e3) => conditional(Part::Term(e1), e2, e3),
            Term::Variable(x) => Level::Atom.of(vec![self.name(x)]),
            Term::Function(x, e) => self.function(x, e),
            Term::Apply(e1, e2) => application(Part::Term(e1), Part::Term(e2)),
            Term::Arithmetic(operator, e1, e2) => {
                operation(operator, Part::Term(e1), Part::Term(e2))
            }
            Term::Let(x, e1, e2) => Level::Binder.of(vec![
                Text("let "),
                self.name(x),
                Text(" = "),
                Part::Term(e1).bare(),
                Text(" in "),
                Part::Term(e2).bare(),
            ]),
        }
    }

    fn context(&self, context: &'r Context, hole: Part<'r>) -> Expansion<'r> {
        match context {
            Context::Function { argument, .. } => application(hole, Part::Term(*argument)),
            Context::Argument { function, .. } => application(Part::value(function), hole),
            Context::Condition {
                then, otherwise, ..
            } => conditional(hole, *then, *otherwise),
            Context::Left {
                operator, right, ..
            } => operation(*operator, hole, Part::Term(*right)),
            Context::Right { operator, left, .. } => operation(*operator, Part::value(left), hole),
            Context::Body {
                closure, argument, ..
            } => {
                let mut pieces = self.closure(closure, hole, 0);
                pieces.extend([Text(" "), Part::value(argument).at_least(Level::Atom)]);
                Level::Application.of(pieces)
            }
        }
    }

    fn name(&self, name: Symbol) -> Piece<'r> {
        Text(&self.program.names[name])
    }

    fn function(&self, x: Symbol, e: TermId) -> Expansion<'r> {
        Level::Binder.of(vec![
            Text("λ"),
            self.name(x),
            Text(". "),
            Part::Term(e).bare(),
        ])
    }

    /// `closure(x, body, [y ↦ 1])`
    fn closure(&self, closure: &'r Closure, body: Part<'r>, depth: usize) -> Vec<Piece<'r>> {
        let mut pieces = vec![
            Text("closure("),
            self.name(closure.parameter),
            Text(", "),
            body.bare(),
            Text(", ["),
        ];
        let mut shown = Vec::new();
        for (index, (name, value)) in bindings(&closure.environment).enumerate() {
            let separator = Text(if index == 0 { "" } else { ", " });
            if index == BINDINGS_SHOWN || depth == DEPTH_SHOWN {
                pieces.extend([separator, Text("…")]);
                break;
            }
            // An inner binding hides the outer ones of its name.
            if !shown.contains(&name) {
                shown.push(name);
                let value = Part::Value {
                    value,
                    depth: depth + 1,
                };
                pieces.extend([separator, self.name(name), Text(" ↦ "), value.bare()]);
            }
        }
        pieces.push(Text("])"));
        pieces
    }
}

/// A minus sign holds as loosely as a subtraction.
fn number(n: &Integer) -> Expansion<'_> {
    let level = if *n < Integer::ZERO {
        Level::Sum
    } else {
        Level::Atom
    };
    level.of(vec![Piece::Number(n)])
}

fn truth(value: bool) -> Expansion<'static> {
    Level::Atom.of(vec![Text(if value { "true" } else { "false" })])
}

fn application<'r>(function: Part<'r>, argument: Part<'r>) -> Expansion<'r> {
    Level::Application.of(vec![
        function.at_least(Level::Application),
        Text(" "),
        argument.at_least(Level::Atom),
    ])
}

/// Sums and products group from the left, and comparisons do not group.
fn operation<'r>(operator: Operator, left: Part<'r>, right: Part<'r>) -> Expansion<'r> {
    let (level, on_left, on_right) = match operator.precedence() {
        Precedence::Product => (Level::Product, Level::Product, Level::Application),
        Precedence::Sum => (Level::Sum, Level::Sum, Level::Product),
        _ => (Level::Comparison, Level::Sum, Level::Sum),
    };
    level.of(vec![
        left.at_least(on_left),
        Text(" "),
        Text(spelling(operator)),
        Text(" "),
        right.at_least(on_right),
    ])
}

fn conditional(condition: Part<'_>, then: TermId, otherwise: TermId) -> Expansion<'_> {
    Level::Atom.of(vec![
        Text("if("),
        condition.bare(),
        Text(", "),
        Part::Term(then).bare(),
        Text(", "),
        Part::Term(otherwise).bare(),
        Text(")"),
    ])
}
