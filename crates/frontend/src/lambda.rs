//! LAMBDA's tree. Terms refer to each other by number, so a long chain is never walked by recursion.

#![allow(missing_docs)]

use comm_isa::{Integer, Span};

use crate::ast::{Names, Operator, Symbol};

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
    Variable(Symbol),
    Function(Symbol, TermId),
    Apply(TermId, TermId),
    /// The name, its value, and the term that it is bound in.
    Let(Symbol, TermId, TermId),
    Arithmetic(Operator, TermId, TermId),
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

/// The symbol of one of LAMBDA's three operators.
pub fn spelling(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        _ => "*",
    }
}
