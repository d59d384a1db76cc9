//! Terms that have no value in mathematics, and get one here by convention: `2^(-1)`, `(-1)!`, `x / 0`.
//!
//! The logic is simpler if every term has a value. But a triple that is true only because `2^(-1)` is 1
//! is not what its author meant. So each assertion is also read in Kleene's three-valued logic, where a
//! comparison of such a term is neither true nor false. `n < 0 ∨ p = 2^n` is still *surely* true at
//! `n = -1`, and `p = 2^n` alone is not.

use comm_frontend::Span;
use comm_logic::{Formula, Function, Kind, Polynomial, Terms};

/// A place at which a term may need a convention.
#[derive(Clone)]
pub(crate) struct Convention {
    pub span: Span,
    /// The condition under which the term has a value in mathematics, such as `n ≥ 0` for `2^n`.
    pub bound: Formula,
    /// The convention, as a clause.
    pub rule: &'static str,
}

impl Convention {
    /// `None` if the function has a value for these arguments in every state.
    pub(super) fn of(function: Function, arguments: &[Polynomial], span: Span) -> Option<Self> {
        let (bound, rule) = match (function, arguments) {
            (Function::Power, [_, exponent]) => (
                Formula::at_least_zero(exponent),
                "a power with a negative exponent is 1",
            ),
            (Function::Factorial, [n]) => (
                Formula::at_least_zero(n),
                "the factorial of a negative number is 1",
            ),
            (Function::Quotient, [_, divisor]) => {
                (!&Formula::zero(divisor), "a division by zero gives 0")
            }
            (Function::Remainder, [_, divisor]) => (
                !&Formula::zero(divisor),
                "`x % 0`, a division by zero, gives `x`",
            ),
            // A sum of no terms is 0 everywhere, and needs no convention.
            (Function::Sum, [_, first, last]) => (
                Formula::at_most(first, &last.plus(1)),
                "a sum with a negative number of terms is 0",
            ),
            _ => return None,
        };
        (bound != Formula::TRUE).then_some(Self { span, bound, rule })
    }
}

/// An assertion's meaning, both with the conventions and in the three-valued logic.
#[derive(Clone)]
pub(crate) struct Truth {
    /// With the conventions.
    pub holds: Formula,
    /// That it is true without them, and that it is false without them.
    pub surely: Formula,
    pub surely_not: Formula,
}

impl Truth {
    /// A comparison, whose terms have values where `defined` holds.
    pub(super) fn of(holds: Formula, defined: &Formula) -> Self {
        Self {
            surely: defined.and(&holds),
            surely_not: defined.and(&!&holds),
            holds,
        }
    }

    pub(super) fn negated(self) -> Self {
        Self {
            holds: !&self.holds,
            surely: self.surely_not,
            surely_not: self.surely,
        }
    }

    /// A conjunction is surely true if all its parts are, and surely false if any is.
    pub(super) fn all(parts: &[Self]) -> Self {
        let holds = Formula::all(parts.iter().map(|part| part.holds.clone()));
        let surely = Formula::all(parts.iter().map(|part| part.surely.clone()));
        let surely_not = Formula::any(parts.iter().map(|part| part.surely_not.clone()));
        Self {
            holds,
            surely,
            surely_not,
        }
    }

    /// By De Morgan's law.
    pub(super) fn any(parts: &[Self]) -> Self {
        let negations: Vec<Self> = parts.iter().cloned().map(Self::negated).collect();
        Self::all(&negations).negated()
    }

    pub(super) fn implies(&self, conclusion: &Self) -> Self {
        Self::any(&[self.clone().negated(), conclusion.clone()])
    }
}

/// What a true formula needs, if it is to be true without the conventions. This is for the
/// invariants that the prover has guessed, which were never read from a text and so have no
/// [`Truth`].
pub(crate) fn well_defined(terms: &Terms<'_>, formula: &Formula) -> Formula {
    match formula {
        Formula::All(parts) => Formula::all(parts.iter().map(|part| well_defined(terms, part))),
        Formula::Any(parts) => {
            let needs: Vec<Formula> = parts.iter().map(|part| well_defined(terms, part)).collect();
            if needs.iter().all(|need| *need == Formula::TRUE) {
                return Formula::TRUE;
            }
            Formula::any(parts.iter().zip(&needs).map(|(part, need)| need.and(part)))
        }
        comparison => {
            let mut bounds = Vec::new();
            for atom in terms.atoms_in(comparison.polynomials()) {
                // A bound on the index of a sum, from inside its general term, means nothing outside it.

                if let Kind::Apply(function, arguments) = &*terms.kind(atom)
                    && let Some(convention) = Convention::of(*function, arguments, Span::default())
                    && !terms
                        .atoms_in(convention.bound.polynomials())
                        .contains(&Terms::INDEX)
                {
                    bounds.push(convention.bound);
                }
            }
            Formula::all(bounds)
        }
    }
}
