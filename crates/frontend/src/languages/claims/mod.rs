//! Reads what an assertion claims, in the notation of mathematics: `0 ≤ r < d ∧ a = q·d + r`.
//!
//! An *assertion* is a formula that the author writes between commands, for the prover to check.
//! Its *claim* is that formula's syntax tree.

mod carets;
mod cursor;
mod exponent;
mod gaps;
mod glossary;
mod messages;
mod parser;
mod tokens;

use comm_isa::Span;

use crate::claim::Claim;
use crate::diagnostic::{Accepted, Diagnostic};
pub use glossary::Glossary;

/// Reads `part` of the text. `is_variable` tells the product `n(n + 1)` from a call, and the
/// variable `odd` from the word.
///
/// # Errors
/// The first place that cannot be read.
pub fn read_claim(
    text: &str,
    part: Span,
    glossary: &Glossary,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Accepted<Claim>, Diagnostic> {
    parser::parse(text, part, glossary, is_variable)
}
