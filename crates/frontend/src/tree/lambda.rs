//! LAMBDA's tree. Terms refer to each other by number, so a long chain is never walked by recursion.

#![allow(missing_docs)]

use comm_isa::{Integer, Span};

use crate::ast::{Names, Operator, Symbol};
use crate::diagnostic::quoted;
use crate::diagnostic::suggest::closest;
use crate::{Phrase, Remedy};

pub struct LambdaProgram {
    pub names: Names,
    pub terms: Terms,
    pub root: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TermId(u32);

#[derive(Debug)]
pub enum Term {
    Integer(Integer),
    Truth(bool),
    Variable(Symbol),
    Function(Symbol, TermId),
    Apply(TermId, TermId),
    /// The name, its value, and the term that it is bound in.
    Let(Symbol, TermId, TermId),
    /// A comparison too.
    Arithmetic(Operator, TermId, TermId),
    If(TermId, TermId, TermId),
}

#[derive(Debug, Default)]
pub struct Terms(Vec<(Term, Span)>);

impl Terms {
    pub(crate) fn add(&mut self, term: Term, span: Span) -> TermId {
        self.0.push((term, span));
        TermId(self.0.len() as u32 - 1)
    }

    pub fn span(&self, term: TermId) -> Span {
        self.0[term.0 as usize].1
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, term: TermId) -> &Term {
        &self.0[term.0 as usize].0
    }
}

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

pub(crate) const RECURSION: &str =
    "give the function itself as an argument: `let f = λself n. … self self (n - 1) … in f f 5`";

impl LambdaProgram {
    /// What to do about the variable at `span`, which has no value. `bound` are the names that have one there.
    pub fn advice_on_free(&self, variable: Symbol, span: Span, bound: &[&str]) -> Phrase {
        let name = &self.names[variable];
        let is_in_own_definition = self.terms.0.iter().any(|(term, _)| match *term {
            Term::Let(defined, value, _) => {
                defined == variable
                    && self
                        .terms
                        .span(value)
                        .range()
                        .contains(&(span.start as usize))
            }
            _ => false,
        });
        let letters: Vec<&str> = name.split_inclusive(|_| true).collect();
        match name {
            _ if is_in_own_definition => format!("a `let` is not recursive, so {RECURSION}").into(),
            "lambda" | "fun" | "fn" => {
                "a function is written `λx. e`, `\\x. e` or `x -> e`, with no keyword".into()
            }
            "if" | "then" | "else" => {
                "write `if(condition, then, else)` or `if … then … else …`".into()
            }
            _ if letters.iter().all(|letter| bound.contains(letter)) => format!(
                "{} is one name: to apply one variable to another, write {}",
                quoted(name),
                quoted(&letters.join(" "))
            )
            .into(),
            _ => {
                let meant = closest(name, bound.iter().copied())
                    .map(|meant| format!("did you mean `{meant}`? If not, "));
                Phrase::from(meant.unwrap_or_default())
                    + format!("bind it with `let {name} = … in …`, or ")
                    + Remedy::GiveValue { name: name.into() }
            }
        }
    }
}
