//! The answer to a question about programs.

use comm_frontend::Phrase;
use comm_isa::Span;

use crate::{FaultReport, State};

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
    /// The assertion, the operation or the loop that fails or is open.
    pub place: Option<Span>,
    /// What `explanation` was worded from.
    #[doc(hidden)]
    pub phrase: Phrase,
}

impl Verdict {
    pub(crate) fn new(word: &'static str, lines: &[impl Clone + Into<Phrase>]) -> Self {
        let mut phrase = Phrase::default();
        for line in lines {
            phrase += line.clone();
            phrase += "\n";
        }
        Self {
            word,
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
