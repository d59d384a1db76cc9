//! The question about two programs, and the answer.

use crate::{State, Stuck};

/// What must be the same, and from which starts. By default, the output and every global, from every start.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Observation {
    /// The globals whose last values count beside the output. `None` is all of them.
    pub variables: Option<Vec<String>>,
    /// An assertion that the start meets, without its braces.
    pub assumption: Option<String>,
}

/// The answer of [`compare`](crate::compare).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// They are equivalent.
    #[non_exhaustive]
    Equivalent {
        /// How that was shown.
        proof: String,
    },
    /// They are not.
    #[non_exhaustive]
    Different {
        /// A starting state that tells them apart.
        start: State,
        /// What each did from it.
        runs: Box<[Run; 2]>,
    },
    /// Neither could be shown.
    #[non_exhaustive]
    Unknown {
        /// What was tried, a sentence each.
        tried: Vec<String>,
    },
}

/// What one program did from a starting state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The lines that it printed.
    pub output: Vec<String>,
    /// The globals of both programs. Those that it does not have are as they started.
    pub state: State,
    /// Its fault, if any.
    pub stuck: Option<Stuck>,
    /// It was proved never to end. The output and the state are then those of its first steps.
    pub never_ends: bool,
}
