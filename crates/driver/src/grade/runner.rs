//! One program on one case.

use std::io::{self, Write};

use comm_frontend::Language;

use crate::{
    Checked, Compiled, Engine, Kind, Limits, Outcome, Program, RunOptions, Setting, Staged,
    settings,
};

/// A program in the form that runs soonest.
pub(super) enum Runner {
    Machine(Box<Compiled>),
    Rules(Box<Checked>),
}

pub(super) struct Ran {
    pub outcome: Outcome,
    pub output: String,
    pub has_flooded: bool,
}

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

impl Program {
    pub(super) fn source_kind(&self) -> Option<Kind> {
        self.language().map(Kind::Source)
    }
}

impl Runner {
    pub fn new(program: &Program, settings: &[Setting]) -> Staged<Self> {
        match program.language() {
            Some(Language::Lambda) => Ok(Self::Rules(program.check(settings)?.into())),
            _ => Ok(Self::Machine(program.compile(settings)?.into())),
        }
    }

    pub fn outcome(&self) -> &Outcome {
        match self {
            Self::Machine(compiled) => &compiled.outcome,
            Self::Rules(checked) => &checked.outcome,
        }
    }

    pub fn globals(&self) -> Vec<(&str, Option<u32>)> {
        match self {
            Self::Machine(compiled) => settings::globals_of(&compiled.module),
            Self::Rules(checked) => checked.subject.inputs(),
        }
    }

    pub fn prints(&self) -> bool {
        !matches!(self, Self::Machine(compiled) if compiled.module.shows_state)
    }

    /// `room` is the most bytes that it may print.
    pub fn run(
        &self,
        settings: Vec<Setting>,
        limits: Limits,
        room: usize,
        keeps_state: bool,
    ) -> Ran {
        let options = RunOptions {
            settings,
            limits,
            engine: Engine::Fast,
            keeps_state,
            ..RunOptions::default()
        };
        let mut output = Bounded {
            bytes: Vec::new(),
            room,
            is_full: false,
        };
        let outcome = match self {
            Self::Machine(compiled) => compiled.run(&options, &mut output),
            Self::Rules(checked) => checked
                .evaluate(&options, &mut output)
                .unwrap_or_else(|early| *early),
        };
        Ran {
            outcome,
            output: String::from_utf8_lossy(&output.bytes).into_owned(),
            has_flooded: output.is_full,
        }
    }
}
