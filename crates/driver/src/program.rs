//! A [`Program`] as `load.rs` finds it in a file: source that is not parsed yet, or code that is
//! compiled already. `machine.rs` and `rules.rs` add the methods that run it.
//!
//! It carries an `Outcome`, the report that gathers its messages, which a failing method returns as
//! the error of `Staged`. A `Unit` is the frontend's handle on one program's text. A *course file*
//! is a Maude or Prolog file with programs inside, and a *setting* is a global's starting value.

use comm_frontend::{Diagnostic, Language, Options, Unit};
use comm_isa::Verified;

use crate::globals::Globals;
use crate::{Outcome, Setting, Staged, Status};

/// A program in source, assembly or bytecode.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) content: Content,
    pub(crate) options: Options,
    /// The code page that the file was read in, if it was not UTF-8.
    pub(crate) guessed_encoding: Option<&'static str>,
    /// Its file, its title, and what loading had to say.
    pub(crate) outcome: Outcome,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Source(Box<Unit>),
    Compiled(Verified),
    /// A course file's command that names no program.
    Missing(Diagnostic),
}

impl Program {
    /// Its title, if it comes from a course file.
    pub fn title(&self) -> Option<&str> {
        self.outcome.title.as_deref()
    }

    /// Its language, if it is source.
    pub fn language(&self) -> Option<Language> {
        if let Content::Source(unit) = &self.content {
            Some(unit.language())
        } else {
            None
        }
    }

    /// An outcome whose [`text`](Outcome::text) is the syntax tree.
    ///
    /// # Errors
    /// If the program is not source, or has a syntax error.
    pub fn outline(&self) -> Staged<Outcome> {
        let mut outcome = self.outcome.clone();
        let outline = outcome.accept(self.unit(&[])?.outline(&self.options))?;
        outcome.text = Some(outline.trim_start().to_owned());
        Ok(outcome)
    }

    /// The source, knowing which of its names are inputs.
    pub(crate) fn unit(&self, settings: &[Setting]) -> Staged<Unit> {
        match &self.content {
            Content::Source(unit) => {
                Ok(unit.with_inputs(settings.iter().map(|setting| &*setting.name)))
            }
            Content::Missing(error) => Err(self.outcome.failed(Status::Rejected, error.clone())),
            Content::Compiled(_) => Err(self.outcome.failed(
                Status::Usage,
                Diagnostic::error("this needs source, not bytecode or assembly"),
            )),
        }
    }

    /// The program with a text that was made from its own.
    pub(crate) fn with_unit(&self, unit: Unit) -> Self {
        let mut program = self.clone();
        program.outcome.source = unit.source().clone();
        program.content = Content::Source(Box::new(unit));
        program
    }

    /// Warns that the file's encoding was guessed, if a global's name is not ASCII. Only then could
    /// a wrong guess change a name that the user sees or types.
    pub(crate) fn warning_of_guess(&self, globals: &Globals<'_>) -> Option<Diagnostic> {
        let encoding = self.guessed_encoding?;
        let name = globals.names().find(|name| !name.is_ascii())?;
        let warning = Diagnostic::warning(format!(
            "the file is not UTF-8, so `{name}` was read as {encoding}"
        ));
        Some(warning.hint("if that name looks wrong, save the file as UTF-8"))
    }
}
