//! Reads what an assertion claims, in the notation of mathematics: `0 ≤ r < d ∧ a = q·d + r`.

mod parser;
mod tokens;

use comm_isa::Span;

use crate::claim::Claim;
use crate::diagnostic::Diagnostic;
use crate::syntax::tokenize;

/// A round bound on the size of one assertion, and so on the prover's work for it.
const MOST_TOKENS: usize = 2000;

/// Reads `part` of the text. `is_variable` tells the product `n(n + 1)` from a call.
///
/// # Errors
/// The first place that cannot be read.
pub fn read_claim(
    text: &str,
    part: Span,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Claim, Diagnostic> {
    let tokens = tokenize(text, part, &tokens::LEXICON);
    if tokens.len() > MOST_TOKENS {
        let error = Diagnostic::error("this assertion has more than 2,000 symbols");
        return Err(error.label(part, "it is too long to prove"));
    }
    parser::Parser::new(text, tokens, is_variable).assertion(part)
}
