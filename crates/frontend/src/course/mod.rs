//! The programs inside a Maude or Prolog file.

mod goals;
mod maude;
mod prolog;

use comm_isa::{Integer, Source, Span, parse_integer};

use crate::diagnostic::{counted, quoted};
use crate::suggest::did_you_mean;
use crate::syntax::Token;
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
    definitions: Vec<Definition>,
    commands: Vec<Command>,
    /// Programs that are run only when they are asked for by name.
    passed_over: Vec<Definition>,
    warnings: Vec<Diagnostic>,
}

/// A program with a name.
#[derive(Clone, Debug)]
struct Definition {
    name: String,
    parameters: Vec<String>,
    language: Language,
    text: Span,
    warning: Option<Diagnostic>,
}

/// A request to run a program.
#[derive(Clone, Debug)]
struct Command {
    title: String,
    text: Span,
    /// The language of `text`; `None` if `title` names a definition.
    language: Option<Language>,
}

impl CourseFile {
    /// Finds the programs, without parsing them.
    ///
    /// # Errors
    /// If there are none; the error says what was looked for.
    pub fn new(source: Source, format: CourseFormat) -> Result<Self, Diagnostic> {
        let mut file = Self {
            source,
            definitions: Vec::new(),
            commands: Vec::new(),
            passed_over: Vec::new(),
            warnings: Vec::new(),
        };
        let looked_for = match format {
            CourseFormat::Maude => maude::scan(&mut file),
            CourseFormat::Prolog => prolog::scan(&mut file),
        };
        match file.definitions.is_empty() && file.commands.is_empty() {
            true => {
                Err(Diagnostic::error("this file holds no program").hint(format!("looked for {looked_for}")))
            }
            false => Ok(file),
        }
    }

    /// What the file itself asks to run, in order, each with a title.
    pub fn commands(&self) -> impl Iterator<Item = (&str, Result<Unit, Diagnostic>)> {
        self.commands.iter().map(|command| (&*command.title, self.unit_of(command)))
    }

    /// A warning for each program that [`Self::commands`] passes over.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What [`Self::select`] takes: each command, and each definition that no command runs.
    /// A program without a name goes by its command's number.
    pub fn choices(&self) -> Vec<String> {
        let mut seen = std::collections::HashSet::new();
        let mut choices = Vec::new();
        for (index, command) in self.commands.iter().enumerate() {
            let choice =
                if command.language.is_some() { (index + 1).to_string() } else { command.title.clone() };
            if seen.insert(choice.clone()) {
                seen.insert(split_term(&choice).0.to_owned());
                choices.push(choice);
            }
        }
        let unused = self.definitions.iter().filter(|definition| seen.insert(definition.name.clone()));
        choices.extend(unused.map(Definition::signature));
        choices
    }

    /// The program that `NAME`, `NAME(77, 21)` or a command's number stands for.
    ///
    /// # Errors
    /// If there is no such program, or the arguments do not fit it.
    pub fn select(&self, choice: &str) -> Result<Unit, Diagnostic> {
        match choice.parse::<usize>().ok().and_then(|number| self.commands.get(number.checked_sub(1)?)) {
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
        let is_listed = self.definitions.iter().any(|definition| definition.name == name);
        let candidates = if is_listed { &self.definitions } else { &self.passed_over };
        let named = || candidates.iter().filter(|definition| definition.name == name);
        let fitting = || named().filter(|definition| definition.parameters.len() == arguments.len());
        let Some(definition) = fitting().rfind(|it| it.text.start <= offset).or_else(|| fitting().next())
        else {
            return Err(match named().next() {
                Some(other) => Diagnostic::error(format!(
                    "{} takes {}",
                    quoted(name),
                    counted(other.parameters.len(), "argument")
                ))
                .hint(format!("it is defined as `{}`", other.signature())),
                None => Diagnostic::error(format!("this file defines no program {}", quoted(name)))
                    .or_hint(did_you_mean(name, self.definitions.iter().map(|definition| &*definition.name))),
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
        let arguments = definition.parameters.iter().zip(arguments).map(bind).collect::<Result<_, _>>()?;
        Ok(Unit {
            warning: definition.warning.clone(),
            ..self.unit(definition.language, definition.text, arguments)
        })
    }

    fn unit(&self, language: Language, part: Span, arguments: Vec<(String, Integer)>) -> Unit {
        Unit { part, arguments, ..Unit::new(self.source.clone(), language) }
    }
}

impl Definition {
    fn signature(&self) -> String {
        if self.parameters.is_empty() {
            self.name.clone()
        } else {
            format!("{}({})", self.name, self.parameters.join(", "))
        }
    }
}

/// `f(1, 2)` as `f` and its arguments.
fn split_term(term: &str) -> (&str, Vec<&str>) {
    match term.trim().strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some((name, arguments)) => {
            (name.trim(), arguments.split(',').map(str::trim).filter(|it| !it.is_empty()).collect())
        }
        None => (term.trim(), Vec::new()),
    }
}

/// Cuts tokens at each full stop that has space, a comment or the file's end after it.
fn sentences<'t>(tokens: &'t [Token], text: &str) -> Vec<&'t [Token]> {
    let tokens = &tokens[..tokens.len() - 1];
    let mut sentences = Vec::new();
    let mut start = 0;
    for (at, token) in tokens.iter().enumerate() {
        if token.text(text) == "." && tokens.get(at + 1).is_none_or(|next| next.span.start > token.span.end) {
            sentences.push(&tokens[start..at]);
            start = at + 1;
        }
    }
    sentences.push(&tokens[start..]);
    sentences
}

/// The index of the `)` that matches the `(` which begins `tokens`.
fn matching_parenthesis(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i32::from(token.kind == "(") - i32::from(token.kind == ")");
        depth == 0
    })
}

fn span_of(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.to(tokens.last()?.span))
}
