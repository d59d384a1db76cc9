//! The programs inside a Maude or Prolog file.

mod contents;
mod goals;
mod maude;
mod prolog;
mod terms;

use comm_isa::{Integer, Source, Span, parse_integer};
use contents::{Command, Contents, Definition};
use terms::split_term;

use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{counted, quoted};
use crate::{Diagnostic, Language, Unit};

/// The tool whose file it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CourseFormat {
    /// Maude, with BORNEO or Simple programs.
    Maude,
    /// Prolog, with IMP or LAMBDA programs.
    Prolog,
}

/// The programs that a course file holds.
#[derive(Clone, Debug)]
pub struct CourseFile {
    source: Source,
    contents: Contents,
}

impl CourseFile {
    /// Finds the programs, without parsing them.
    ///
    /// # Errors
    /// If there are none; the error says what was looked for.
    pub fn new(source: Source, format: CourseFormat) -> Result<Self, Diagnostic> {
        let mut contents = Contents::default();
        let looked_for = match format {
            CourseFormat::Maude => maude::scan(source.text(), &mut contents),
            CourseFormat::Prolog => prolog::scan(source.text(), &mut contents),
        };
        let file = Self { source, contents };
        match file.contents.definitions.is_empty() && file.contents.commands.is_empty() {
            true => Err(Diagnostic::error("this file holds no program")
                .hint(format!("looked for {looked_for}"))),
            false => Ok(file),
        }
    }

    /// What the file itself asks to run, in order, each with a title.
    pub fn commands(&self) -> impl Iterator<Item = (&str, Result<Unit, Diagnostic>)> {
        self.contents
            .commands
            .iter()
            .map(|command| (&*command.title, self.unit_of(command)))
    }

    /// A warning for each program that [`Self::commands`] passes over.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.contents.warnings
    }

    /// What [`Self::select`] takes: each command, and each definition that no command runs.
    /// A program without a name goes by its command's number.
    pub fn choices(&self) -> Vec<String> {
        let mut seen = std::collections::HashSet::new();
        let mut choices = Vec::new();
        for (index, command) in self.contents.commands.iter().enumerate() {
            let choice = if command.language.is_some() {
                (index + 1).to_string()
            } else {
                command.title.clone()
            };
            if seen.insert(choice.clone()) {
                seen.insert(split_term(&choice).0.to_owned());
                choices.push(choice);
            }
        }
        let unused = self
            .contents
            .definitions
            .iter()
            .filter(|definition| seen.insert(definition.name.clone()));
        choices.extend(unused.map(Definition::signature));
        choices
    }

    /// The program that `NAME`, `NAME(77, 21)` or a command's number stands for.
    ///
    /// # Errors
    /// If there is no such program, or the arguments do not fit it.
    pub fn select(&self, choice: &str) -> Result<Unit, Diagnostic> {
        match choice
            .parse::<usize>()
            .ok()
            .and_then(|number| self.contents.commands.get(number.checked_sub(1)?))
        {
            Some(command) => self.unit_of(command),
            None => self.instantiate(choice, u32::MAX),
        }
    }

    fn unit_of(&self, command: &Command) -> Result<Unit, Diagnostic> {
        match command.language {
            Some(language) => Ok(self.unit(language, command.text, Vec::new())),
            None => self
                .instantiate(&command.title, command.text.start)
                .map_err(|error| error.label(command.text, "run here")),
        }
    }

    /// Of several definitions with one name, takes the last before `offset`.
    fn instantiate(&self, term: &str, offset: u32) -> Result<Unit, Diagnostic> {
        let (name, arguments) = split_term(term);
        let is_listed = self
            .contents
            .definitions
            .iter()
            .any(|definition| definition.name == name);
        let candidates = if is_listed {
            &self.contents.definitions
        } else {
            &self.contents.passed_over
        };
        let named = || {
            candidates
                .iter()
                .filter(|definition| definition.name == name)
        };
        let fitting =
            || named().filter(|definition| definition.parameters.len() == arguments.len());
        let Some(definition) = fitting()
            .rfind(|it| it.text.start <= offset)
            .or_else(|| fitting().next())
        else {
            return Err(match named().next() {
                Some(other) => Diagnostic::error(format!(
                    "{} takes {}",
                    quoted(name),
                    counted(other.parameters.len(), "argument")
                ))
                .hint(format!("it is defined as `{}`", other.signature())),
                None => Diagnostic::error(format!("this file defines no program {}", quoted(name)))
                    .or_hint(did_you_mean(
                        name,
                        self.contents
                            .definitions
                            .iter()
                            .map(|definition| &*definition.name),
                    )),
            });
        };
        let bind = |(parameter, argument): (&String, &str)| match parse_integer(argument) {
            Some(value) => Ok((parameter.clone(), value)),
            None => Err(Diagnostic::error(format!(
                "the argument {} of {} is not an integer",
                quoted(argument),
                quoted(name)
            ))),
        };
        let arguments = definition
            .parameters
            .iter()
            .zip(arguments)
            .map(bind)
            .collect::<Result<_, _>>()?;
        Ok(Unit {
            warning: definition.warning.clone(),
            ..self.unit(definition.language, definition.text, arguments)
        })
    }

    fn unit(&self, language: Language, part: Span, arguments: Vec<(String, Integer)>) -> Unit {
        Unit {
            part,
            arguments,
            ..Unit::new(self.source.clone(), language)
        }
    }
}
