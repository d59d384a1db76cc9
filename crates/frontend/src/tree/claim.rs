//! What an assertion says. Numbers and truths share the tree, as they do in programs.

#![allow(missing_docs)]

use comm_isa::{Integer, Span};

use super::operator::Operator;

#[derive(Clone, Debug)]
pub struct Claim {
    pub kind: ClaimKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ClaimKind {
    Integer(Integer),
    Truth(bool),
    Name(String),
    /// `…`, as a term of a sum or a product.
    Dots,
    /// Operators of one precedence. Comparisons chain as in mathematics, and the others apply from the left.
    Chain(Box<Claim>, Vec<(Operator, Claim)>),
    Apply(Operation, Vec<Claim>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Negate,
    Power,
    Factorial,
    Abs,
    Min,
    Max,
    Gcd,
    Not,
    Implies,
    Iff,
}

impl Claim {
    /// It and all that is inside it, inner ones first.
    pub fn parts(&self) -> Vec<&Self> {
        let inner: Vec<&Self> = match &self.kind {
            ClaimKind::Chain(first, links) => std::iter::once(&**first)
                .chain(links.iter().map(|(_, it)| it))
                .collect(),
            ClaimKind::Apply(_, operands) => operands.iter().collect(),
            _ => Vec::new(),
        };
        inner
            .into_iter()
            .flat_map(Self::parts)
            .chain([self])
            .collect()
    }
}
