//! The answer about a triple.

use comm_frontend::Span;

use crate::State;

/// The answer of [`prove`](crate::prove), with its grounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The answer.
    pub finding: Finding,
    /// Why, in lines for a reader.
    pub explanation: Vec<String>,
    /// The assertion, the operation or the loop that fails or is open.
    pub place: Option<Span>,
    /// The variables from which the program goes wrong, if it does.
    pub start: Option<State>,
}

/// Whether a triple, or its written proof, is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// It is.
    Proved,
    /// It is not.
    Refuted,
    /// Neither could be shown.
    Unknown,
}

impl Proof {
    pub(super) fn new(finding: Finding, explanation: Vec<String>) -> Self {
        Self {
            finding,
            explanation,
            place: None,
            start: None,
        }
    }
}
