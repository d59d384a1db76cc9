//! The tree of LAMBDA, the lambda calculus with integers, and the advice on its unbound variables.
//!
//! A program's terms are kept in one list, and refer to each other by their numbers in it. So even
//! a very deep tree is dropped without recursion. This is `λx. x + 1`, whose root is 3:
//!
//! ```text
//! 0: Variable(x)    1: Integer(1)    2: Arithmetic(Add, 0, 1)    3: Function(x, 2)
//! ```

#![allow(missing_docs)]

use std::collections::HashMap;

use comm_isa::{Integer, Span};

use crate::ast::{Name, Names, Operator, Symbol};
use crate::diagnostic::quoted;
use crate::diagnostic::suggest::closest;
use crate::{Phrase, Remedy};

pub struct LambdaProgram {
    pub names: Names,
    pub terms: Terms,
    pub body: Body,
}

pub enum Body {
    /// LAMBDA's programs are one term.
    Term(TermId),
    /// A file of the Programming Languages Zoo's `lambda`.
    Commands(Vec<Command>),
}

/// What stands at the top level of one of the Zoo's files.
pub enum Command {
    /// `name := term ;`
    Define(Name, TermId),
    /// `term ;`
    Reduce(TermId),
    /// `:constant name`. The others are the directives of their names.
    Constant(Name),
    Lazy,
    Eager,
    Shallow,
    Deep,
    Context,
    Help,
    Quit,
}

/// A term's number in [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TermId(u32);

impl TermId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub enum Term {
    Integer(Integer),
    Truth(bool),
    Variable(Symbol),
    /// The parameter and the body.
    Function(Symbol, TermId),
    /// The function and its argument.
    Apply(TermId, TermId),
    /// The name, its value, and the term that it is bound in.
    Let(Symbol, TermId, TermId),
    /// An arithmetic operator or a comparison, and its left and right operands.
    Arithmetic(Operator, TermId, TermId),
    /// The condition, the term for true, and the term for false.
    If(TermId, TermId, TermId),
}

/// All the terms of one program.
#[derive(Debug, Default)]
pub struct Terms {
    terms: Vec<Term>,
    /// Where each term stands in the source.
    spans: Vec<Span>,
}

/// Terms may be nested deeply, so a walk keeps its own stack of these. The last comes first.
enum Visit {
    Term(TermId),
    Bind(Symbol),
    Unbind(Symbol),
}

impl Terms {
    pub(crate) fn add(&mut self, term: Term, span: Span) -> TermId {
        let id = TermId(self.terms.len() as u32);
        self.terms.push(term);
        self.spans.push(span);
        id
    }

    pub fn span(&self, term: TermId) -> Span {
        self.spans[term.index()]
    }

    /// The variables of `root` that no `λ` or `let` in it binds, each at its first appearance.
    /// In `(λx. x + y) x`, they are `y` and the last `x`.
    pub fn free_variables(&self, root: TermId) -> Vec<Name> {
        let mut free = Vec::new();
        // The number of binders of each name around the term that is visited.
        let mut binders: HashMap<Symbol, usize> = HashMap::new();
        let mut visits = vec![Visit::Term(root)];
        while let Some(visit) = visits.pop() {
            match visit {
                Visit::Bind(name) => *binders.entry(name).or_default() += 1,
                Visit::Unbind(name) => *binders.entry(name).or_default() -= 1,
                Visit::Term(term) => match self[term] {
                    Term::Variable(symbol) if *binders.entry(symbol).or_default() == 0 => {
                        free.push(Name {
                            symbol,
                            span: self.span(term),
                        });
                        // From here on it counts as bound, and so is listed once.
                        binders.insert(symbol, 1);
                    }
                    _ => self.push_parts(term, &mut visits),
                },
            }
        }
        free
    }

    /// Has a walk visit the parts of `term` next, from the left.
    fn push_parts(&self, term: TermId, visits: &mut Vec<Visit>) {
        match self[term] {
            Term::Variable(_) | Term::Integer(_) | Term::Truth(_) => {}
            Term::If(e1, e2, e3) => visits.extend([e3, e2, e1].map(Visit::Term)),
            Term::Function(x, e) => {
                visits.extend([Visit::Unbind(x), Visit::Term(e), Visit::Bind(x)])
            }
            Term::Let(x, e1, e2) => visits.extend([
                Visit::Unbind(x),
                Visit::Term(e2),
                Visit::Bind(x),
                Visit::Term(e1),
            ]),
            Term::Apply(e1, e2) | Term::Arithmetic(_, e1, e2) => {
                visits.extend([Visit::Term(e2), Visit::Term(e1)])
            }
        }
    }

    /// Whether `span` lies in the value that some `let` gives to `variable`.
    fn is_in_definition_of(&self, variable: Symbol, span: Span) -> bool {
        let offset = span.start as usize;
        self.terms.iter().any(|term| match *term {
            Term::Let(defined, value, _) => {
                defined == variable && self.span(value).range().contains(&offset)
            }
            _ => false,
        })
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, term: TermId) -> &Term {
        &self.terms[term.index()]
    }
}

/// How LAMBDA writes an operator.
pub fn spelling(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
        Operator::Or | Operator::And | Operator::Remainder => {
            unreachable!("LAMBDA has no such operator")
        }
    }
}

/// How to write a recursive function, for the hints to a program that seems to attempt one.
pub(crate) const RECURSION: &str =
    "give the function itself as an argument: `let f = λself n. … self self (n - 1) … in f f 5`";

impl LambdaProgram {
    /// The names that can be given values from outside: the free variables, in order of first
    /// appearance. The Zoo's files have none, as they have no integers.
    pub fn inputs(&self) -> Vec<&str> {
        let Body::Term(root) = self.body else {
            return Vec::new();
        };
        let free = self.terms.free_variables(root);
        free.iter().map(|name| &self.names[name.symbol]).collect()
    }

    /// What to do about a *free* variable, one that nothing binds, at `span`.
    /// `bound` are the names that are bound there.
    pub fn advice_on_free(&self, variable: Symbol, span: Span, bound: &[&str]) -> Phrase {
        let name = &self.names[variable];
        if self.terms.is_in_definition_of(variable, span) {
            return format!("a `let` is not recursive, so {RECURSION}").into();
        }
        if matches!(name, "lambda" | "fun" | "fn") {
            return "a function is written `λx. e`, `\\x. e` or `x -> e`, with no keyword".into();
        }
        if matches!(name, "if" | "then" | "else") {
            return "write `if(condition, then, else)` or `if … then … else …`".into();
        }
        // Textbooks write `fx` for `f` applied to `x`.
        let letters: Vec<String> = name.chars().map(String::from).collect();
        if letters
            .iter()
            .all(|letter| bound.contains(&letter.as_str()))
        {
            let joined = quoted(name);
            let apart = quoted(&letters.join(" "));
            let advice =
                format!("{joined} is one name: to apply one variable to another, write {apart}");
            return advice.into();
        }
        let suggestion = match closest(name, bound.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`? If not, "),
            None => String::new(),
        };
        Phrase::from(suggestion)
            + format!("bind it with `let {name} = … in …`, or ")
            + Remedy::GiveValue { name: name.into() }
    }
}
