//! The answer of `commc prove` (do a program's assertions hold?) or of `commc equiv` (do two
//! programs behave alike?). `prove.rs` and `equiv.rs` make it, and the commands and the playground
//! show it.
//!
//! A *witness* is the evidence for a no: a starting state from which things go wrong. A `Phrase` is
//! text whose advice can be worded for the command line or for the web page.

use comm_frontend::Phrase;
use comm_isa::Span;

use crate::{FaultReport, State, Status};

/// An answer, with its grounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The answer in one word, such as `equivalent`.
    pub word: &'static str,
    /// Why, in lines for a reader.
    pub explanation: String,
    /// For a no, the runs that show it.
    pub witness: Option<Witness>,
    /// The assertion, the operation or the loop that fails, or could not be proved.
    pub place: Option<Span>,
    /// What `explanation` was worded from.
    #[doc(hidden)]
    pub phrase: Phrase,
}

/// What a verdict's word and the exit code are both made from.
#[derive(Clone, Copy)]
pub(crate) enum Answer {
    Proved,
    Refuted,
    Equivalent,
    Different,
    Unknown,
}

impl Answer {
    fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Equivalent => "equivalent",
            Self::Different => "different",
            Self::Unknown => "unknown",
        }
    }

    pub fn status(self) -> Status {
        match self {
            Self::Proved | Self::Equivalent => Status::Success,
            Self::Refuted | Self::Different => Status::Different,
            Self::Unknown => Status::Unknown,
        }
    }
}

impl Verdict {
    pub(crate) fn new(answer: Answer, lines: Vec<Phrase>) -> Self {
        let mut phrase = Phrase::default();
        for line in lines {
            phrase += line;
            phrase += "\n";
        }
        Self {
            word: answer.word(),
            explanation: phrase.to_string(),
            phrase,
            witness: None,
            place: None,
        }
    }
}

/// A starting state, and what happened from it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The starting state.
    pub start: State,
    /// A run of each program that was compared.
    pub runs: Vec<WitnessRun>,
}

/// What one program did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WitnessRun {
    /// The name of the program's file.
    pub file: String,
    /// The lines that it printed.
    pub output: Vec<String>,
    /// Its last state.
    pub state: State,
    /// What stopped it, if anything did.
    pub fault: Option<FaultReport>,
    /// It was proved never to end. The output and the state are then those of its first steps.
    pub never_ends: bool,
}
