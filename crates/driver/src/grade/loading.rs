//! Reads a student's file as the *model*, the teacher's solution, was read, and puts what the
//! compiler says of it in the words of a `Row` of the gradebook.

use std::path::Path;

use comm_frontend::{Diagnostic, Options, Severity};
use comm_isa::Source;

use super::row::{Miss, MissCause, Row};
use crate::{Kind, Outcome, Program, Reading, Staged, load_one, without_txt};

pub(super) struct Loader {
    /// A file whose name shows no language is read as this.
    kind: Option<Kind>,
    options: Options,
}

impl Loader {
    pub fn like(model: &Program) -> Self {
        Self {
            kind: model.language().map(Kind::Source),
            options: model.options.clone(),
        }
    }

    pub fn load(&self, file: &str, bytes: &[u8]) -> Staged<Program> {
        let mut reading = Reading {
            options: self.options.clone(),
            ..Reading::default()
        };
        if shows_no_language(file) {
            reading.kind = self.kind;
        }
        load_one(file, bytes, &reading)
    }
}

fn shows_no_language(file: &str) -> bool {
    Kind::of_path(&without_txt(Path::new(file))).is_none()
}

/// The warnings about a file that was accepted, a line each.
pub(super) fn warnings(file: &str, outcome: &Outcome) -> Vec<String> {
    let mut warnings = Vec::new();
    if shows_no_language(file) {
        warnings.push("its name shows no language, so it is read in the model's".into());
    }
    for message in &outcome.messages {
        warnings.push(with_line(&message.diagnostic, &message.source));
    }
    warnings
}

/// `line 3: division by zero`
pub(super) fn with_line(diagnostic: &Diagnostic, source: &Source) -> String {
    let title = &diagnostic.title;
    match line_of(diagnostic, source) {
        Some(line) => format!("line {line}: {title}"),
        None => title.clone(),
    }
}

pub(super) fn line_of(diagnostic: &Diagnostic, source: &Source) -> Option<usize> {
    Some(source.line_of(diagnostic.place()?.start))
}

/// The row of a file that is no program, with its first error.
pub(super) fn rejected(file: &str, outcome: &Outcome) -> Row {
    let mut miss = Miss::new(MissCause::Error, String::new());
    let mut messages = outcome.messages.iter();
    if let Some(message) = messages.find(|message| message.diagnostic.severity == Severity::Error) {
        let error = &message.diagnostic;
        miss.happened = match &error.hint {
            Some(hint) => format!("{}; {hint}", error.title),
            None => error.title.clone(),
        };
        miss.line = line_of(error, &message.source);
    }
    let mut row = Row::new(file);
    row.failure = Some(miss);
    row
}
