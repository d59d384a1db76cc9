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
mod equiv;
mod expression;
mod lambda;
mod outcome;
mod reduce;
mod small_step;
mod store;

use std::io::{self, Write};

use comm_frontend::ast::{Program, Shape, with_stack};
use comm_frontend::lambda::LambdaProgram;
use comm_frontend::{Accepted, Language, Options, Rejected, Unit};
pub use configuration::{CallFrame, Configuration};
pub use equiv::{Run, Verdict, compare};
pub use outcome::{Contents, Outcome, Reason, State, Stuck};

/// An integer of any size.
pub type Integer = dashu_int::IBig;

/// What a run starts with, and where it is stopped. Start from `Setup::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// Globals' starting values: one integer for all cells, or one for each. Other names are ignored.
    pub inputs: Vec<(String, Vec<Integer>)>,
    /// The most rules to apply. By default, no limit.
    pub max_steps: Option<u64>,
    /// The most bits in the magnitude of one integer: 2^24 by default.
    pub max_bits: u64,
    /// The most word operations on big integers, so that a search can bound its time.
    max_effort: u64,
}

impl Default for Setup {
    fn default() -> Self {
        Self { inputs: Vec::new(), max_steps: None, max_bits: 1 << 24, max_effort: u64::MAX }
    }
}

/// A checked program in any of the languages.
pub struct Subject(Tree);

enum Tree {
    Imperative(Program),
    Lambda(LambdaProgram),
}

impl Subject {
    /// Parses and checks a program.
    ///
    /// # Errors
    /// Its syntax errors or static errors.
    pub fn new(unit: &Unit, options: &Options) -> Result<Accepted<Self>, Rejected> {
        Ok(match unit.language() {
            Language::Lambda => unit.lambda_tree()?.map(|program| Self(Tree::Lambda(program))),
            _ => unit.tree(options)?.map(|program| Self(Tree::Imperative(program))),
        })
    }

    /// The names that [`Setup::inputs`] can give values to, each with its length if it is an array.
    pub fn inputs(&self) -> Vec<(&str, Option<u32>)> {
        match &self.0 {
            Tree::Lambda(program) => {
                lambda::free_variables(program).into_iter().map(|name| (name, None)).collect()
            }
            Tree::Imperative(program) => (program.globals.iter())
                .filter_map(|global| match global.shape {
                    Shape::Scalar(_) => Some((&program.names[global.name.symbol], None)),
                    Shape::Array(length) => Some((&program.names[global.name.symbol], Some(length))),
                    Shape::Constant(_) => None,
                })
                .collect(),
        }
    }

    /// Whether the program prints nothing, so that its result is its final state.
    pub fn shows_state(&self) -> bool {
        matches!(&self.0, Tree::Imperative(program) if program.shows_state)
    }

    /// Runs by the big-step rules, writing a line to `output` for each `print` and for the result.
    pub fn evaluate(&self, setup: &Setup, output: &mut dyn Write) -> Outcome {
        with_stack(|| match &self.0 {
            Tree::Imperative(program) => big_step::evaluate(program, setup, output),
            Tree::Lambda(program) => lambda::run(program, setup, output, None),
        })
    }

    /// Runs by the small-step rules, and shows each configuration, the first and the last included.
    /// An error from `show` stops the run as one from `output` does.
    pub fn trace(&self, setup: &Setup, output: &mut dyn Write, show: &mut Show<'_>) -> Outcome {
        with_stack(|| match &self.0 {
            Tree::Imperative(program) => small_step::trace(program, setup, output, show),
            Tree::Lambda(program) => lambda::run(program, setup, output, Some(show)),
        })
    }
}

/// Takes a configuration and, if no rule applies to it though it is not final, the reason.
pub type Show<'a> = dyn FnMut(&Configuration, Option<&Stuck>) -> io::Result<()> + 'a;
