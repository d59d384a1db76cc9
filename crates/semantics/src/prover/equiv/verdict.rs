//! The question whether two programs are equivalent, and the answer.
//!
//! They are if they behave alike from every *start*: every way to give their globals first values.
//! An [`Observation`] can narrow which starts count and which results.

use comm_frontend::{Diagnostic, Phrase};

use crate::{State, Stuck};

/// What must be the same, and from which starts. By default, the output and every global, from every start.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Observation {
    /// The globals whose last values count beside the output. `None` is all of them.
    pub variables: Option<Vec<String>>,
    /// An assertion that the start meets, without its braces.
    pub assumption: Option<String>,
    /// The globals that a user would give values to. Each may start with any value, even if its declaration
    /// gives it one. The others start as in a run: at 0 if either program's language says so, unless the
    /// assumption speaks of them. With `None`, every global may start with any value but a declared one.
    pub inputs: Option<Vec<String>>,
    /// What is printed does not count.
    #[doc(hidden)]
    pub ignores_output: bool,
    /// The second program says what is right. A start from which it faults or never ends does not count.
    #[doc(hidden)]
    pub is_second_a_model: bool,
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
        /// Why that may say less than it seems to.
        warnings: Vec<Diagnostic>,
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
        /// What `tried` was worded from.
        #[doc(hidden)]
        phrases: Vec<Phrase>,
    },
}

impl Verdict {
    pub(super) fn unknown(phrases: Vec<Phrase>) -> Self {
        let tried = phrases.iter().map(Phrase::to_string).collect();
        Self::Unknown { tried, phrases }
    }

    pub(super) fn equivalent(proof: impl Into<String>) -> Self {
        Self::Equivalent {
            proof: proof.into(),
            warnings: Vec::new(),
        }
    }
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
    /// It is a λ-term that was reduced by normal order, and the output is its normal form.
    pub is_normal_form: bool,
}
