//! Comparisons with a root, such as `k - 1 < √n ≤ k`.
//!
//! A root is a real number, and the logic knows only integers. But a comparison of one with an integer
//! can be said without it: `√n ≤ k` is `k ≥ 0 ∧ n ≤ k²`. So a root may stand as one term of a
//! comparison, alone or in `⌊ ⌋` or `⌈ ⌉`, and nowhere else.

use comm_frontend::ast::Operator;
use comm_frontend::claim::{Claim, ClaimKind, Operation};
use comm_logic::{Formula, Polynomial, Terms};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Degree {
    Square,
    Cube,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rounding {
    None,
    Down,
    Up,
}

/// A square or cube root in an assertion. The *radicand*, under the root sign, is a syntax tree
/// ([`Claim`]) at first, and a [`Polynomial`] once that has been read.
pub(super) struct Root<Radicand> {
    pub degree: Degree,
    pub rounding: Rounding,
    pub radicand: Radicand,
}

impl<'c> Root<&'c Claim> {
    /// `None` unless the claim is a root, or one that is rounded.
    pub fn in_claim(claim: &'c Claim) -> Option<Self> {
        let ClaimKind::Apply(operation, operands) = &claim.kind else {
            return None;
        };
        let radicand = operands.first()?;
        let exact = |degree| Self {
            degree,
            rounding: Rounding::None,
            radicand,
        };
        let rounding = match operation {
            Operation::SquareRoot => return Some(exact(Degree::Square)),
            Operation::CubeRoot => return Some(exact(Degree::Cube)),
            Operation::Floor => Rounding::Down,
            Operation::Ceiling => Rounding::Up,
            _ => return None,
        };
        let mut root = Self::in_claim(radicand)?;
        // Rounding an integer again changes nothing.
        if root.rounding == Rounding::None {
            root.rounding = rounding;
        }
        Some(root)
    }
}

impl Root<Polynomial> {
    /// The formula that compares this root, on the left, with `bound`.
    pub fn compared(&self, terms: &Terms<'_>, relation: Operator, bound: &Polynomial) -> Formula {
        let at_least = self.at_least(terms, bound);
        let at_most = self.at_most(terms, bound);
        match relation {
            Operator::GreaterOrEqual => at_least,
            Operator::LessOrEqual => at_most,
            Operator::Less => !&at_least,
            Operator::Greater => !&at_most,
            Operator::Equal => at_least.and(&at_most),
            Operator::NotEqual => !&at_least.and(&at_most),
            _ => unreachable!("{relation:?} is no comparison"),
        }
    }

    fn at_least(&self, terms: &Terms<'_>, bound: &Polynomial) -> Formula {
        match self.rounding {
            Rounding::None | Rounding::Down => self.exactly_at_least(terms, bound),
            Rounding::Up => !&self.exactly_at_most(terms, &bound.plus(-1)),
        }
    }

    fn at_most(&self, terms: &Terms<'_>, bound: &Polynomial) -> Formula {
        match self.rounding {
            Rounding::None | Rounding::Up => self.exactly_at_most(terms, bound),
            Rounding::Down => !&self.exactly_at_least(terms, &bound.plus(1)),
        }
    }

    /// A square root is never negative, so it is at least any bound that is not positive.
    fn exactly_at_least(&self, terms: &Terms<'_>, bound: &Polynomial) -> Formula {
        let by_powers = Formula::at_most(&self.power_of(terms, bound), &self.radicand);
        match self.degree {
            Degree::Square => Formula::any([Formula::at_least_zero(&-bound), by_powers]),
            Degree::Cube => by_powers,
        }
    }

    fn exactly_at_most(&self, terms: &Terms<'_>, bound: &Polynomial) -> Formula {
        let by_powers = Formula::at_most(&self.radicand, &self.power_of(terms, bound));
        match self.degree {
            Degree::Square => Formula::at_least_zero(bound).and(&by_powers),
            Degree::Cube => by_powers,
        }
    }

    fn power_of(&self, terms: &Terms<'_>, base: &Polynomial) -> Polynomial {
        let square = terms.product(base, base);
        match self.degree {
            Degree::Square => square,
            Degree::Cube => terms.product(&square, base),
        }
    }
}
