//! The lecture notes' rules, run on the syntax tree.
//!
//! This crate is the oracle that the compiler and the engines are tested against, so it shares the
//! parsers with them, and nothing that evaluates.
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

mod arithmetic;
mod big_step;
mod configuration;
mod derivation;
mod equiv;
mod expression;
mod inputs;
mod lambda;
mod outcome;
mod proof;
mod reduce;
mod setup;
#[cfg(test)]
mod sketches;
mod small_step;
mod store;
mod subject;
mod threads;
mod triple;

pub use comm_logic::SmtSolver;
pub use configuration::Show;
pub use configuration::{CallFrame, Configuration};
pub use derivation::{Conclusion, Derivation, Inference};
pub use equiv::{Observation, Run, Verdict, compare, compare_as};
pub use inputs::starts;
pub use outcome::{Contents, Outcome, Reason, State, Stuck};
pub use proof::means::Means;
pub use setup::{Integer, Setup};
pub use subject::Subject;
pub use triple::{Finding, Proof, Question, prove};
