//! comm as a library: it takes a program's text or bytecode, and reports what happened to it.
//! The commands and the playground are built on it.
//!
//! ```
//! use comm_driver::{Program, RunOptions};
//!
//! let program = Program::new("power.comm", "p := 1 ; while 0 < n do p := 2 * p ; n := n - 1 done")?;
//! let outcome = program.run(&RunOptions::default().set("n", 100), &mut std::io::stdout());
//! assert_eq!(outcome.value("p").unwrap().to_string(), "1267650600228229401496703205376");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`load()`] finds the [`Program`]s in a file's bytes. A program is [`Compiled`] for the virtual
//! machine, or [`Checked`] to be run by the rules of its language's semantics. Every way ends in an
//! [`Outcome`], the report from which text and JSON are made. What the program prints goes to a
//! `Write` as it is printed, and is not kept.

#![forbid(unsafe_code)]

mod engines;
mod equiv;
mod exploration;
mod explore;
mod fault;
mod globals;
mod grade;
mod inputs;
mod json;
mod kind;
mod load;
mod machine;
mod options;
mod outcome;
mod program;
mod prove;
mod rules;
mod settings;
mod sheet;
mod state;
mod status;
mod steps;
mod text;
mod verdict;

pub use comm_frontend::{Diagnostic, Language, Severity};
pub use comm_isa::{Integer, Source, Span};
pub use comm_semantics::{Means, Observation, Question, SmtSolver, Strategy};
pub use comm_vm::{Bounds, Limits, Order, Progress, Schedule, Scheduling};
pub use engines::EngineUsage;
pub use equiv::compare;
pub use exploration::{Ending, Exploration, Move};
#[doc(hidden)]
pub use fault::FaultCause;
pub use fault::{Call, FaultReport};
pub use grade::{
    Case, Cell, Gradebook, Grading, InputNames, Miss, Model, Row, SetTriple, Student, parse_case,
};
pub use inputs::inputs_of;
pub use json::JsonStream;
pub use kind::{Kind, without_txt};
pub use load::{Reading, distribute, load, load_one, size_limit};
pub use machine::Compiled;
#[doc(hidden)]
pub use machine::PromptCode;
pub use options::{Engine, RunOptions};
pub use outcome::{Counts, Message, Outcome, Staged};
pub use program::Program;
pub use rules::Checked;
pub use settings::Setting;
pub use sheet::{Format, Sheet};
pub use state::{State, Variable};
pub use status::Status;
pub use steps::StepFormat;
pub use verdict::{Verdict, Witness, WitnessRun};
