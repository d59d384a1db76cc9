//! A record of the search for a proof, which `commc prove --verbose` prints.
//!
//! The search runs the program, and notes the states at each loop's *head*, where its test is
//! evaluated. From these it makes *guesses*: formulas that may be invariants. It drops each guess
//! that a run or a solver does not bear out. What is left is *inductive*: true as the loop begins,
//! and kept true by each round.

use comm_frontend::Span;
use comm_logic::{Formula, Substitution, Valuation};

use super::attempt::Coverage;
use super::commands::Obligation;
use super::strategies::Strategy;

/// The events in their order. A log that is not kept costs nothing.
pub(super) struct Log {
    events: Option<Vec<Event>>,
}

pub(super) enum Event {
    Trying(Strategy),
    OtherSolverJoins,
    /// A search for invariants begins.
    Searching {
        breadth: Breadth,
        coverage: Coverage,
    },
    /// The guesses that follow are for the loop at `span`, of whose head the runs showed so many states.
    Sampled {
        span: Span,
        states: usize,
    },
    Guessed {
        guess: Formula,
        origin: Origin,
    },
    /// A guess for the loop at `span` is given up.
    Dropped {
        span: Span,
        guess: Formula,
        flaw: Flaw,
    },
    /// These guesses are left, and are invariants of the loop at `span`.
    Inductive {
        span: Span,
        invariant: Vec<Formula>,
    },
    /// The guesses that are left do not imply this.
    Unproved(Obligation),
}

/// How much is guessed. Each has the guesses of those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Breadth {
    /// Only the loop's *hints*: formulas that come with it, such as the assertion before it.
    Hints,
    /// Equations, bounds, and variants of the assertions.
    Conjunctions,
    /// Also implications, which claim such a formula only where some condition holds.
    Implications,
}

/// Where a guess comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// `false` is the invariant of a loop that is never reached.
    Unreachable,
    Hint,
    Equation,
    Assertion,
    Congruence,
    LoopTest,
    Bound,
    VariantOfAssertion,
    /// It is made without evidence, as the runs showed too little to go by.
    Blind,
    Implication,
}

/// Why a guess is dropped.
pub(super) enum Flaw {
    /// The loop changes none of its variables, so it is known without being an invariant.
    Unchanging,
    /// It names a variable that does not exist yet at the loop.
    OutOfScope,
    /// A run came to the loop's head in this state.
    FalseInRun(Valuation),
    /// It need not hold when the loop begins.
    NotEstablished(Counterexample),
    /// A round that begins with it may end without it.
    NotPreserved(Counterexample),
    /// The solvers could neither show it nor refute it.
    Undecided,
    /// It is an invariant, but the proof does without it.
    Unneeded,
}

/// A state as terms in unknowns, and the solver's values for those.
pub(super) struct Counterexample {
    pub state: Substitution,
    pub model: Valuation,
}

impl Log {
    pub fn kept() -> Self {
        Self {
            events: Some(Vec::new()),
        }
    }

    pub fn discarded() -> Self {
        Self { events: None }
    }

    /// `event` is called only if the log is kept.
    pub fn record(&mut self, event: impl FnOnce() -> Event) {
        if let Some(events) = &mut self.events {
            events.push(event());
        }
    }

    pub fn events(&self) -> &[Event] {
        self.events.as_deref().unwrap_or_default()
    }
}
