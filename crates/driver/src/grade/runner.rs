//! Runs one program once for grading, and captures what it prints. The teacher's solution and the
//! students' are both run through here.
//!
//! A program runs on the machine, or if it cannot be compiled, by the *rules* of its semantics. A
//! *setting* is the value of one input. An `Outcome` is the report on a run, and is also the error
//! of `Staged` when a program is rejected.

use std::io::{self, Write};

use comm_frontend::Language;

use super::cases::Case;
use super::lambda;
use crate::globals::{Globals, unquoted};
use crate::{Checked, Compiled, Engine, Outcome, Program, RunOptions, Setting, Staged, Status};

/// A program that is ready to run: compiled, or for LAMBDA, which has no compiler, checked.
pub(super) enum Runner {
    Machine(Box<Compiled>),
    Rules(Box<Checked>),
    /// LAMBDA too, but its result is its normal form.
    NormalOrder(Box<Checked>),
}

/// One run, with what it printed.
#[derive(Clone)]
pub(super) struct Ran {
    pub outcome: Outcome,
    pub output: String,
    /// It was stopped for printing too much.
    pub has_flooded: bool,
    /// If it printed a normal form, a spelling of that without the names of bound variables.
    pub canonical: Option<String>,
}

impl Ran {
    /// Whether it ran out of steps, bits or memory.
    pub fn has_met_limit(&self) -> bool {
        self.outcome.status == Status::Limit && !self.has_flooded
    }

    /// A variable's value at the end of the run. An input that the program lacks keeps the case's value.
    pub fn last_value(&self, name: &str, case: &Case) -> Option<String> {
        if let Some(state) = &self.outcome.state {
            let mut variables = state.variables().iter();
            if let Some(own) = variables.find(|variable| unquoted(variable.name()) == name) {
                return Some(own.to_string());
            }
        }
        let input = case
            .iter()
            .find(|setting| unquoted(&setting.name) == name && setting.values.len() == 1)?;
        Some(input.values[0].to_string())
    }

    pub fn steps(&self) -> u64 {
        self.outcome
            .counts
            .and_then(|counts| counts.steps)
            .unwrap_or(0)
    }
}

/// Output that refuses to grow beyond `room` bytes.
struct Bounded {
    bytes: Vec<u8>,
    room: usize,
    is_full: bool,
}

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_full |= self.bytes.len() + bytes.len() > self.room;
        if self.is_full {
            Err(io::ErrorKind::QuotaExceeded.into())
        } else {
            self.bytes.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Runner {
    pub fn new(program: &Program, settings: &[Setting]) -> Staged<Self> {
        match program.language() {
            Some(Language::Lambda) => Ok(Self::Rules(program.check(settings)?.into())),
            _ => Ok(Self::Machine(program.compile(settings)?.into())),
        }
    }

    /// A runner for another program, which reduces LAMBDA in the same order as this one.
    pub fn alike(&self, program: &Program, settings: &[Setting]) -> Staged<Self> {
        match Self::new(program, settings)? {
            Self::Rules(checked) if matches!(self, Self::NormalOrder(_)) => {
                Ok(Self::NormalOrder(checked))
            }
            runner => Ok(runner),
        }
    }

    pub fn outcome(&self) -> &Outcome {
        match self {
            Self::Machine(compiled) => &compiled.outcome,
            Self::Rules(checked) | Self::NormalOrder(checked) => &checked.outcome,
        }
    }

    pub fn outcome_mut(&mut self) -> &mut Outcome {
        match self {
            Self::Machine(compiled) => &mut compiled.outcome,
            Self::Rules(checked) | Self::NormalOrder(checked) => &mut checked.outcome,
        }
    }

    pub fn globals(&self) -> Globals<'_> {
        match self {
            Self::Machine(compiled) => Globals::of_module(&compiled.module),
            Self::Rules(checked) | Self::NormalOrder(checked) => {
                Globals::of_subject(&checked.subject)
            }
        }
    }

    /// How many cells its globals take.
    pub fn cells(&self) -> u64 {
        let globals = self.globals().all;
        globals.iter().map(|global| global.cells() as u64).sum()
    }

    pub fn has_threads(&self) -> bool {
        match self {
            Self::Machine(compiled) => compiled.module.has_threads(),
            Self::Rules(_) | Self::NormalOrder(_) => false,
        }
    }

    /// Whether its result is what it prints, and not its final state.
    pub fn prints(&self) -> bool {
        match self {
            Self::Machine(compiled) => !compiled.module.shows_state,
            Self::Rules(_) | Self::NormalOrder(_) => true,
        }
    }

    /// `room` is the most bytes that it may print.
    pub fn run(&self, mut options: RunOptions, room: usize) -> Ran {
        // Most cases are short, and would be over before machine code was ready.
        options.engine = Engine::Fast;
        let mut output = Bounded {
            bytes: Vec::new(),
            room,
            is_full: false,
        };
        let mut canonical = None;
        let outcome = match self {
            Self::Machine(compiled) => Ok(compiled.run(&options, &mut output)),
            Self::Rules(checked) => lambda::evaluate(checked, &options, &mut output),
            Self::NormalOrder(checked) => {
                lambda::normalize(checked, &options, &mut output).map(|normalized| {
                    canonical = Some(normalized.canonical);
                    normalized.outcome
                })
            }
        };
        Ran {
            outcome: outcome.unwrap_or_else(|early| *early),
            canonical,
            output: String::from_utf8_lossy(&output.bytes).into_owned(),
            has_flooded: output.is_full,
        }
    }
}
