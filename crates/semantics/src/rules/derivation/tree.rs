//! The types of a *derivation*, the tree that shows by which rules a program comes to its result.
//! `statements.rs` builds it, and the driver writes it out for `commc eval --tree`.
//!
//! Each node is an *inference*, and its children are the *premises* that it follows from. That of
//! `x := 1 + 2` concludes in a state with `x ↦ 3`, from the premise that `1 + 2` has the value 3.

use crate::Outcome;
use crate::rules::rule_names::RuleName;
use crate::rules::summary::Summary;

/// One use of a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The rule's name.
    pub rule: &'static str,
    /// The statement or the expression, with `…` for the bodies in it.
    pub phrase: String,
    /// The state that it starts in, as in `[x ↦ 1]`.
    pub state: String,
    /// What it comes to.
    pub conclusion: Conclusion,
    /// What that follows from.
    pub premises: Vec<Inference>,
    /// How many rounds of its loop are left out just before it.
    pub rounds_left_out: u64,
    /// A large state's text is abridged, so two states may read alike. This number then tells them
    /// apart. It is `None` if the text is whole.
    #[doc(hidden)]
    pub state_version: Option<u64>,
    /// The same, for the state in its conclusion.
    #[doc(hidden)]
    pub conclusion_version: Option<u64>,
}

impl Inference {
    /// One that has no premises yet, and is stuck until it is given a conclusion.
    pub(super) fn new(rule: RuleName, phrase: String, state: Summary) -> Self {
        Self {
            rule,
            phrase,
            state: state.text,
            conclusion: Conclusion::Stuck,
            premises: Vec::new(),
            rounds_left_out: 0,
            state_version: state.version,
            conclusion_version: None,
        }
    }

    /// The state that it starts in.
    pub(super) fn start(&self) -> Summary {
        Summary {
            text: self.state.clone(),
            version: self.state_version,
        }
    }

    /// The number of inferences in it, itself included.
    pub(super) fn size(&self) -> usize {
        1 + self.premises.iter().map(Self::size).sum::<usize>()
    }
}

/// What a statement or an expression comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Conclusion {
    /// A statement's last state.
    State(String),
    /// An expression's value.
    Value(String),
    /// The run was stopped inside it.
    Stuck,
}

/// A run with its derivation.
#[non_exhaustive]
pub struct Derivation {
    /// How the run ended.
    pub outcome: Outcome,
    /// The program's inference, and its result's. `None` if there would be too many.
    pub roots: Option<Vec<Inference>>,
}
