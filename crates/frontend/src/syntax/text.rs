//! The input of a parser.
//!
//! It is often only a part of a file, since a *course file*, written for Maude or Prolog, holds
//! several programs, which may have parameters.

use comm_isa::{Integer, Span};

/// The text to parse: a whole file, or one program of a course file with its parameters' values.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    /// The file. Every span counts from its start.
    pub whole: &'t str,
    /// The piece of it to parse.
    pub part: Span,
    /// Each parameter's name and value.
    pub arguments: &'t [(String, Integer)],
    /// The names that get their values from outside.
    pub inputs: &'t [String],
    /// It is one entry at the prompt, and so only a part of what the user writes.
    pub is_prompt: bool,
}

impl<'t> Text<'t> {
    /// A whole file, with nothing given from outside.
    pub fn all_of(whole: &'t str) -> Self {
        Self {
            whole,
            part: Span::new(0, whole.len()),
            arguments: &[],
            inputs: &[],
            is_prompt: false,
        }
    }
}
