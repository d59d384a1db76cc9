//! The answer about a Hoare triple, which is a program with assertions: proved, refuted or unknown,
//! with the lines that explain why.

use comm_frontend::{Diagnostic, Phrase, Span};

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
    /// Why the answer may not be to the question that was meant: the triple is true but says
    /// nothing, it relies on a convention such as that `x / 0` is 0, or an assertion was probably
    /// misread.
    pub warnings: Vec<Diagnostic>,
    /// The lines of `explanation` before options such as `--set` were put in the command line's
    /// words.
    #[doc(hidden)]
    pub phrases: Vec<Phrase>,
    /// In an outline that is proved, the first step that needs an assignment's effect which no
    /// assertion states. That is a note to an author, and a mistake in homework.
    #[doc(hidden)]
    pub gap: Option<Diagnostic>,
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
    pub(super) fn new(finding: Finding, place: Option<Span>) -> Self {
        Self {
            finding,
            explanation: Vec::new(),
            place,
            start: None,
            warnings: Vec::new(),
            phrases: Vec::new(),
            gap: None,
        }
    }

    /// Adds a line to the explanation.
    pub(super) fn say(&mut self, line: impl Into<Phrase>) {
        let line = line.into();
        self.explanation.push(line.to_string());
        self.phrases.push(line);
    }

    pub(super) fn say_all(&mut self, lines: Vec<impl Into<Phrase>>) {
        for line in lines {
            self.say(line);
        }
    }
}
