//! Writes out a term that is being reduced, with as few parentheses as will do.

use comm_frontend::ast::{Operator, Precedence, Symbol};
use comm_frontend::lambda::{Term, TermId, spelling};

use super::value::{Closure, Value, bindings};
use super::{Context, Focus, Reduction};
use crate::Integer;

/// Environments share their parts, and written out in full can be exponentially long. So they show
/// only this many bindings, and closures in them only to this depth.
const BINDINGS_SHOWN: usize = 8;
const DEPTH_SHOWN: usize = 2;

/// How tightly a term holds together.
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
    Text(&'r str),
    Number(&'r Integer),
    Term(TermId),
    /// With the number of environments around it.
    Value(&'r Value, usize),
    /// The context with this index, filled; past the last, the focus.
    Hole(usize),
}

/// Parts, each with the loosest level that it may have without parentheses.
type Parts<'r> = Vec<(Part<'r>, Level)>;

fn text(text: &str) -> (Part<'_>, Level) {
    (Part::Text(text), Level::Binder)
}

impl Reduction<'_> {
    pub(super) fn show(&self) -> String {
        let mut line = String::new();
        let mut unwritten = vec![(Part::Hole(0), Level::Binder)];
        while let Some((part, loosest)) = unwritten.pop() {
            match part {
                Part::Text(text) => line.push_str(text),
                Part::Number(n) => line.push_str(&n.to_string()),
                _ => {
                    let (level, parts) = self.open(part);
                    if level < loosest {
                        line.push('(');
                        unwritten.push(text(")"));
                    }
                    unwritten.extend(parts.into_iter().rev());
                }
            }
        }
        line
    }

    fn open<'r>(&'r self, part: Part<'r>) -> (Level, Parts<'r>) {
        match part {
            Part::Text(_) => (Level::Atom, vec![(part, Level::Binder)]),
            Part::Number(n) => (
                if *n < Integer::ZERO {
                    Level::Sum
                } else {
                    Level::Atom
                },
                vec![(part, Level::Binder)],
            ),
            Part::Value(Value::Integer(n), _) => self.open(Part::Number(&n.value)),
            Part::Value(Value::Truth(value), _) => truth(*value),
            Part::Value(Value::Closure(closure), depth) => (
                Level::Atom,
                self.closure(closure, Part::Term(closure.body), depth),
            ),
            Part::Term(term) => self.open_term(&self.program.terms[term]),
            Part::Hole(index) => match (self.contexts.get(index), &self.focus) {
                (Some(context), _) => self.open_context(context, Part::Hole(index + 1)),
                (None, Focus::Term(term)) => self.open(Part::Term(*term)),
                (None, Focus::Function(x, e)) => self.function(*x, *e),
                (None, Focus::Value(value)) => self.open(Part::Value(value, 0)),
            },
        }
    }

    fn open_term<'r>(&'r self, term: &'r Term) -> (Level, Parts<'r>) {
        match *term {
            Term::Integer(ref n) => self.open(Part::Number(n)),
            Term::Truth(value) => truth(value),
            Term::If(e1, e2, e3) => conditional(Part::Term(e1), e2, e3),
            Term::Variable(x) => (Level::Atom, vec![self.name(x)]),
            Term::Function(x, e) => self.function(x, e),
            Term::Apply(e1, e2) => application(Part::Term(e1), Part::Term(e2)),
            Term::Arithmetic(operator, e1, e2) => {
                operation(operator, Part::Term(e1), Part::Term(e2))
            }
            Term::Let(x, e1, e2) => {
                let [e1, e2] = [e1, e2].map(|e| (Part::Term(e), Level::Binder));
                (
                    Level::Binder,
                    vec![
                        text("let "),
                        self.name(x),
                        text(" = "),
                        e1,
                        text(" in "),
                        e2,
                    ],
                )
            }
        }
    }

    fn open_context<'r>(&'r self, context: &'r Context, hole: Part<'r>) -> (Level, Parts<'r>) {
        match context {
            Context::Function { argument, .. } => application(hole, Part::Term(*argument)),
            Context::Argument { function, .. } => application(Part::Value(function, 0), hole),
            Context::Condition {
                then, otherwise, ..
            } => conditional(hole, *then, *otherwise),
            Context::Left {
                operator, right, ..
            } => operation(*operator, hole, Part::Term(*right)),
            Context::Right { operator, left, .. } => {
                operation(*operator, Part::Value(left, 0), hole)
            }
            Context::Body {
                closure, argument, ..
            } => {
                let mut parts = self.closure(closure, hole, 0);
                parts.extend([text(" "), (Part::Value(argument, 0), Level::Atom)]);
                (Level::Application, parts)
            }
        }
    }

    fn name(&self, name: Symbol) -> (Part<'_>, Level) {
        text(&self.program.names[name])
    }

    fn function(&self, x: Symbol, e: TermId) -> (Level, Parts<'_>) {
        (
            Level::Binder,
            vec![
                text("λ"),
                self.name(x),
                text(". "),
                (Part::Term(e), Level::Binder),
            ],
        )
    }

    /// `closure(x, body, [y ↦ 1])`
    fn closure<'r>(&'r self, closure: &'r Closure, body: Part<'r>, depth: usize) -> Parts<'r> {
        let mut parts = vec![
            text("closure("),
            self.name(closure.parameter),
            text(", "),
            (body, Level::Binder),
            text(", ["),
        ];
        let mut shown = Vec::new();
        for (index, (name, value)) in bindings(&closure.environment).enumerate() {
            let separator = text(if index == 0 { "" } else { ", " });
            if index == BINDINGS_SHOWN || depth == DEPTH_SHOWN {
                parts.extend([separator, text("…")]);
                break;
            }
            if !shown.contains(&name) {
                shown.push(name);
                parts.extend([
                    separator,
                    self.name(name),
                    text(" ↦ "),
                    (Part::Value(value, depth + 1), Level::Binder),
                ]);
            }
        }
        parts.push(text("])"));
        parts
    }
}

fn application<'r>(function: Part<'r>, argument: Part<'r>) -> (Level, Parts<'r>) {
    (
        Level::Application,
        vec![
            (function, Level::Application),
            text(" "),
            (argument, Level::Atom),
        ],
    )
}

fn operation<'r>(operator: Operator, left: Part<'r>, right: Part<'r>) -> (Level, Parts<'r>) {
    let (level, on_left, on_right) = match operator.precedence() {
        Precedence::Product => (Level::Product, Level::Product, Level::Application),
        Precedence::Sum => (Level::Sum, Level::Sum, Level::Product),
        _ => (Level::Comparison, Level::Sum, Level::Sum),
    };
    (
        level,
        vec![
            (left, on_left),
            text(" "),
            text(spelling(operator)),
            text(" "),
            (right, on_right),
        ],
    )
}

fn truth(value: bool) -> (Level, Parts<'static>) {
    (
        Level::Atom,
        vec![text(if value { "true" } else { "false" })],
    )
}

fn conditional(condition: Part<'_>, then: TermId, otherwise: TermId) -> (Level, Parts<'_>) {
    let [condition, then, otherwise] =
        [condition, Part::Term(then), Part::Term(otherwise)].map(|part| (part, Level::Binder));
    (
        Level::Atom,
        vec![
            text("if("),
            condition,
            text(", "),
            then,
            text(", "),
            otherwise,
            text(")"),
        ],
    )
}
