//! The programs inside a Maude or Prolog file.
//!
//! A course gives a language's semantics as a Maude or Prolog file, and students write their programs
//! into it. Such a file has *definitions*, which name programs, and *commands*, which run them.
//! Only where each program lies is found here. Its own language's parser reads it later.

mod constructors;
mod contents;
mod goals;
mod k_imp;
mod maude;
mod prolog;
mod strays;
mod terms;

use std::collections::HashSet;

use comm_isa::{Integer, Source, Span, parse_integer};
use contents::{Command, Contents, Definition};
use terms::Application;

use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{counted, quoted};
use crate::{Diagnostic, Language, Unit};

/// An offset past every definition.
const END_OF_FILE: u32 = u32::MAX;

/// The tool whose file it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CourseFormat {
    /// Maude, with BORNEO, Simple or IMP programs.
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
        let (contents, looked_for) = match format {
            CourseFormat::Maude => (maude::scan(source.text()), maude::LOOKED_FOR),
            CourseFormat::Prolog => (prolog::scan(source.text()), prolog::LOOKED_FOR),
        };
        if contents.definitions.is_empty() && contents.commands.is_empty() {
            let error = Diagnostic::error("this file holds no program");
            return Err(error.hint(format!("looked for {looked_for}")));
        }
        Ok(Self { source, contents })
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
        let mut seen = HashSet::new();
        let mut choices = Vec::new();
        for (index, command) in self.contents.commands.iter().enumerate() {
            let choice = if command.language.is_some() {
                (index + 1).to_string()
            } else {
                command.title.clone()
            };
            if seen.insert(choice.clone()) {
                // `gcd(77, 21)` runs the definition `gcd`, which then is not listed by itself.
                seen.insert(Application::parse(&choice).name.to_owned());
                choices.push(choice);
            }
        }
        for definition in &self.contents.definitions {
            if seen.insert(definition.name.clone()) {
                choices.push(definition.signature());
            }
        }
        choices
    }

    /// The program that `NAME`, `NAME(77, 21)` or a command's number stands for.
    ///
    /// # Errors
    /// If there is no such program, or the arguments do not fit it.
    pub fn select(&self, choice: &str) -> Result<Unit, Diagnostic> {
        if let Ok(number @ 1..) = choice.parse::<usize>()
            && let Some(command) = self.contents.commands.get(number - 1)
        {
            return self.unit_of(command);
        }
        self.instantiate(choice, END_OF_FILE)
    }

    fn unit_of(&self, command: &Command) -> Result<Unit, Diagnostic> {
        match command.language {
            Some(language) => Ok(self.unit(language, command.text)),
            None => self
                .instantiate(&command.title, command.text.start)
                .map_err(|error| error.label(command.text, "run here")),
        }
    }

    /// The program that a term such as `gcd(77, 21)` stands for, at `offset` in the file.
    fn instantiate(&self, term: &str, offset: u32) -> Result<Unit, Diagnostic> {
        let term = Application::parse(term);
        let definition = self.definition_for(&term, offset)?;
        let mut unit = self.unit(definition.language, definition.text);
        unit.warning = definition.warning.clone();
        unit.objection = definition.objection.clone();
        for (parameter, argument) in definition.parameters.iter().zip(&term.arguments) {
            let value = integer_argument(argument, term.name)?;
            unit.arguments.push((parameter.clone(), value));
        }
        Ok(unit)
    }

    /// Of several definitions that fit, takes the last before `offset`, or else the first after it.
    fn definition_for(
        &self,
        term: &Application<'_>,
        offset: u32,
    ) -> Result<&Definition, Diagnostic> {
        let mut candidates = named(term.name, &self.contents.definitions);
        if candidates.is_empty() {
            candidates = named(term.name, &self.contents.passed_over);
        }
        let Some(&first_named) = candidates.first() else {
            return Err(self.no_such_program(term.name));
        };
        candidates.retain(|definition| definition.parameters.len() == term.arguments.len());
        let Some(first_fitting) = candidates.first() else {
            return Err(wrong_argument_count(first_named));
        };
        let last_before = candidates
            .iter()
            .rfind(|definition| definition.text.start <= offset);
        Ok(last_before.unwrap_or(first_fitting))
    }

    fn no_such_program(&self, name: &str) -> Diagnostic {
        let definitions = self.contents.definitions.iter();
        let known = definitions.map(|definition| &*definition.name);
        Diagnostic::error(format!("this file defines no program {}", quoted(name)))
            .or_hint(did_you_mean(name, known))
    }

    fn unit(&self, language: Language, part: Span) -> Unit {
        let mut unit = Unit::new(self.source.clone(), language);
        unit.part = part;
        if language == Language::Imp {
            unit.macros = self.contents.macros.clone();
        }
        unit
    }
}

fn named<'d>(name: &str, definitions: &'d [Definition]) -> Vec<&'d Definition> {
    let all = definitions.iter();
    all.filter(|definition| definition.name == name).collect()
}

fn wrong_argument_count(definition: &Definition) -> Diagnostic {
    let name = quoted(&definition.name);
    let expected = counted(definition.parameters.len(), "argument");
    Diagnostic::error(format!("{name} takes {expected}"))
        .hint(format!("it is defined as `{}`", definition.signature()))
}

fn integer_argument(argument: &str, program: &str) -> Result<Integer, Diagnostic> {
    parse_integer(argument).ok_or_else(|| {
        let argument = quoted(argument);
        let program = quoted(program);
        Diagnostic::error(format!(
            "the argument {argument} of {program} is not an integer"
        ))
    })
}
