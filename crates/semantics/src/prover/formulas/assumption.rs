//! An assertion that is given apart from any program, as with `--assume`.

use comm_frontend::{Diagnostic, Span, read_claim};
use comm_logic::{Atom, Formula, Terms};

use super::reader::Reader;

/// A variable that an assumption may speak of, and its first value.
pub(crate) struct Input<'i> {
    pub name: &'i str,
    pub atom: Atom,
}

/// Whether the user means this variable by what they typed. Simple's `'total` answers to `total` too.
pub(crate) fn answers_to(variable: &str, typed: &str) -> bool {
    variable == typed || variable.strip_prefix('\'') == Some(typed)
}

/// An error's places are in `text`.
pub(crate) fn assumption(
    text: &str,
    inputs: &[Input<'_>],
    terms: &Terms<'_>,
) -> Result<Formula, Diagnostic> {
    let names = |typed: &str| {
        let input = inputs.iter().find(|input| answers_to(input.name, typed))?;
        Some(input.atom)
    };
    let claim = read_claim(text, Span::new(0, text.len()), &|typed| {
        names(typed).is_some()
    })?;
    Reader::new(terms, text, &names).formula(&claim)
}
