//! From a request to the driver's programs and options.

use std::path::Path;

use comm_driver::{
    Checked, Compiled, Diagnostic, Engine, Kind, Language, Order, Outcome, Program, Reading,
    RunOptions, Setting, Source, Staged, Status,
};

use crate::protocol::{Input, Request};

/// Beyond this many globals, none gets a field.
const MOST_FIELDS: usize = 200;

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

    pub fn compiled(&self) -> Staged<(Compiled, RunOptions)> {
        let program = self.program()?;
        let options = self.options(&program)?;
        Ok((program.compile(&options.settings)?, options))
    }

    pub fn checked(&self) -> Staged<(Checked, RunOptions)> {
        let program = self.program()?;
        let options = self.options(&program)?;
        Ok((program.check(&options.settings)?, options))
    }

    /// A field may outlive its variable while the text is edited, so only the program's own count.
    pub fn options(&self, program: &Program) -> Staged<RunOptions> {
        let mut options = RunOptions::default();
        options.engine = Engine::Fast;
        options.keeps_state = false;
        options.scheduling.atomic_statements = self.request.atomic_statements;
        if !self.request.schedule.trim().is_empty() {
            let unreadable = |cause| {
                self.quiet().failed(
                    Status::Usage,
                    Diagnostic::error("the schedule cannot be read").hint(cause),
                )
            };
            options.scheduling.order =
                Order::Replayed(self.request.schedule.parse().map_err(unreadable)?);
        }
        if self.request.inputs.is_empty() {
            return Ok(options);
        }
        for Input { name, .. } in inputs(program)? {
            let Some(typed) = self
                .request
                .inputs
                .get(&name)
                .filter(|typed| !typed.trim().is_empty())
            else {
                continue;
            };
            let setting = format!("{name}={typed}")
                .parse::<Setting>()
                .map_err(|cause| {
                    let error =
                        Diagnostic::error(format!("the input `{name}` cannot be read")).hint(cause);
                    self.quiet().failed(Status::Usage, error)
                })?;
            options.settings.push(setting);
        }
        Ok(options)
    }
}

/// LAMBDA has no compiler, and runs by its rules.
pub fn is_compiled(program: &Program) -> bool {
    program.language() != Some(Language::Lambda)
}

/// The globals that can be given a value.
pub fn inputs(program: &Program) -> Staged<Vec<Input>> {
    if !is_compiled(program) {
        let checked = program.check(&[])?;
        let free = checked.subject.inputs().into_iter().take(MOST_FIELDS);
        return Ok(free
            .map(|(name, length)| Input {
                name: name.into(),
                length,
                initial: None,
                is_expected: true,
            })
            .collect());
    }
    let module = program.compile(&[])?.module;
    if module.globals.len() > MOST_FIELDS {
        return Ok(Vec::new());
    }
    let expected = comm_driver::inputs_of(&module);
    let inputs = module.globals.iter().map(|global| Input {
        name: global.name.clone(),
        length: global.length,
        initial: global.initial.as_ref().map(ToString::to_string),
        is_expected: expected.contains(&&*global.name),
    });
    Ok(inputs.collect())
}
