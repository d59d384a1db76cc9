//! Turns a request from the playground's page into what the driver needs: a loaded program, and the
//! options to run it with. Every job starts from a `Work`.
//!
//! The page has a *field* for each input, and what is typed there becomes a *setting* such as
//! `n=5`. A *course file* is a Maude or Prolog file that holds several programs. On failure,
//! `Staged` carries an `Outcome`, the report with the message to show.

use std::path::Path;

use comm_driver::{
    Checked, Compiled, Diagnostic, Engine, Kind, Language, Order, Outcome, Program, Reading,
    RunOptions, Setting, Source, Staged, Status, Strategy,
};

use crate::prepared::{self, Prepared};
use crate::protocol::{self, Input, Request};

/// One request, with the file that it is about.
pub struct Work<'w> {
    pub request: &'w Request,
    pub file: &'w [u8],
}

impl<'w> Work<'w> {
    pub fn new(request: &'w Request, file: &'w [u8]) -> Self {
        Self { request, file }
    }

    pub fn kind(&self) -> Option<Kind> {
        Kind::named(Path::new(&self.request.name).extension()?.to_str()?)
    }

    /// A success about which there is nothing to say.
    pub fn quiet(&self) -> Outcome {
        Outcome::new(Source::new(&self.request.name, ""))
    }

    pub fn programs(&self) -> Staged<Vec<Program>> {
        let mut reading = Reading::default();
        reading.options.optimize = self.request.optimizes;
        let choice = self.request.program.trim();
        if matches!(self.kind(), Some(Kind::Course(_))) && !choice.is_empty() {
            reading.program = Some(choice.to_owned());
        }
        comm_driver::load(&self.request.name, self.file, &reading)
    }

    /// Of a course file's programs, the chosen one or else the first.
    pub fn program(&self) -> Staged<Program> {
        Ok(self.programs()?.swap_remove(0))
    }

    /// The program ready to run in whichever way it can, and the options to run it with.
    pub fn prepared(&self, program: &Program) -> Staged<(Prepared, RunOptions)> {
        let prepared = Prepared::new(program, &self.readable_settings())?;
        let options = self.options(&prepared.inputs())?;
        Ok((prepared, options))
    }

    /// The program compiled for the machine, with its options. This fails for LAMBDA, which has no
    /// compiler.
    pub fn compiled(&self) -> Staged<(Compiled, RunOptions)> {
        let compiled = self.program()?.compile(&self.readable_settings())?;
        let options = self.options(&prepared::globals(&compiled))?;
        Ok((compiled, options))
    }

    /// The program checked for a run by the rules of its semantics, with its options.
    pub fn checked(&self) -> Staged<(Checked, RunOptions)> {
        let checked = self.program()?.check(&self.readable_settings())?;
        let options = self.options(&prepared::variables(&checked))?;
        Ok((checked, options))
    }

    /// What the fields hold, whether or not the program has such variables. This is known before compiling.
    pub fn readable_settings(&self) -> Vec<Setting> {
        let names = self.request.inputs.keys();
        names.filter_map(|name| self.setting(name).ok()?).collect()
    }

    /// A field may outlive its variable while the text is edited, so only those of `inputs` count.
    fn options(&self, inputs: &[Input]) -> Staged<RunOptions> {
        let mut options = RunOptions::default();
        options.engine = Engine::Fast;
        options.keeps_state = false;
        options.strategy = self.strategy();
        options.scheduling.atomic_statements = self.request.atomic_statements;
        if !self.request.schedule.trim().is_empty() {
            let schedule = self.request.schedule.parse();
            let schedule = schedule.map_err(|cause| self.unreadable("the schedule", cause))?;
            options.scheduling.order = Order::Replayed(schedule);
        }
        for Input { name, .. } in inputs {
            match self.setting(name) {
                Ok(setting) => options.settings.extend(setting),
                Err(cause) => return Err(self.unreadable(&format!("the input `{name}`"), cause)),
            }
        }
        Ok(options)
    }

    /// The choice may outlive a change of language, so it counts only for LAMBDA.
    fn strategy(&self) -> Option<Strategy> {
        if self.kind() != Some(Kind::Source(Language::Lambda)) {
            return None;
        }
        Some(match self.request.strategy? {
            protocol::Strategy::Normal => Strategy::Normal,
            protocol::Strategy::Name => Strategy::Name,
            protocol::Strategy::Value => Strategy::Value,
        })
    }

    /// What an input's field holds, or `None` if it is empty.
    fn setting(&self, name: &str) -> Result<Option<Setting>, &'static str> {
        match self.request.inputs.get(name) {
            Some(typed) if !typed.trim().is_empty() => format!("{name}={typed}").parse().map(Some),
            _ => Ok(None),
        }
    }

    fn unreadable(&self, what: &str, cause: impl Into<String>) -> Box<Outcome> {
        let error = Diagnostic::error(format!("{what} cannot be read")).hint(cause);
        self.quiet().failed(Status::Usage, error)
    }
}
