//! What an assertion says. Numbers and truths share the tree, as they do in programs.

#![allow(missing_docs)]

use comm_isa::{Integer, Span};

use super::operator::{Operator, Precedence};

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

/// The functions and connectives that do not form chains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Negate,
    Power,
    Factorial,
    Abs,
    Min,
    Max,
    Gcd,
    /// The real roots, which need not be integers.
    SquareRoot,
    CubeRoot,
    Floor,
    Ceiling,
    Even,
    Odd,
    Divides,
    Not,
    Implies,
    Iff,
}

impl Claim {
    /// Whether it is true or false by its form, and no number.
    pub fn is_truth(&self) -> bool {
        use Operation::{Divides, Even, Iff, Implies, Not, Odd};
        match &self.kind {
            ClaimKind::Truth(_) => true,
            ClaimKind::Chain(_, links) => links
                .iter()
                .any(|(operator, _)| operator.precedence() <= Precedence::Comparison),
            ClaimKind::Apply(operation, _) => {
                matches!(operation, Even | Odd | Divides | Not | Implies | Iff)
            }
            ClaimKind::Integer(_) | ClaimKind::Name(_) | ClaimKind::Dots => false,
        }
    }

    /// It and all that is inside it, inner ones first.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::new();
        self.collect_parts(&mut parts);
        parts
    }

    fn collect_parts<'c>(&'c self, parts: &mut Vec<&'c Self>) {
        match &self.kind {
            ClaimKind::Chain(first, links) => {
                first.collect_parts(parts);
                for (_, operand) in links {
                    operand.collect_parts(parts);
                }
            }
            ClaimKind::Apply(_, operands) => {
                for operand in operands {
                    operand.collect_parts(parts);
                }
            }
            _ => {}
        }
        parts.push(self);
    }
}
