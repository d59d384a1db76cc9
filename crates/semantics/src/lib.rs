//! What programs mean, in two rooms: `rules` runs the lecture notes' rules on the syntax tree, and
//! `prover` proves triples and equivalences.
//!
//! The rules are the oracle that the compiler and the engines are tested against, so this crate shares
//! the parsers with them, and nothing that evaluates.
//!
//! ```
//! use comm_frontend::{Language, Options, Source, Unit};
//! use comm_semantics::{Setup, Subject};
//!
//! let unit = Unit::new(Source::new("sum.imp", "{x = 1 + 2}, x"), Language::Imp);
//! let subject = Subject::new(&unit, &Options::default())?.value;
//! let mut output = Vec::new();
//! assert!(subject.evaluate(&Setup::default(), &mut output).stuck.is_none());
//! assert_eq!(output, b"3\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod prover;
mod rules;

pub use comm_logic::SmtSolver;
#[doc(hidden)]
pub use prover::{Departure, Side, departure, states_a_triple};
pub use prover::{
    Finding, Means, Observation, Proof, Question, Run, Verdict, assumption_warnings, compare,
    compare_as, prove, starts,
};
#[doc(hidden)]
pub use prover::{NamedValues, Sample, Sampler, branch_starts};
pub use rules::configuration::{CallFrame, Configuration, Show};
pub use rules::derivation::{Conclusion, Derivation, Inference};
pub use rules::normal::NormalForm;
pub use rules::outcome::{Contents, Outcome, Reason, State, Stuck};
pub use rules::setup::{Integer, Setup};
pub use rules::strategy::Strategy;
pub use rules::subject::Subject;
