//! What we tell the author of a program. `render.rs` draws it.

pub(crate) mod command_line;
pub(crate) mod phrase;
pub(crate) mod remedy;
mod render;
pub(crate) mod suggest;

use std::fmt;

use comm_isa::{Integer, Span};

use phrase::Phrase;
use remedy::Wording;

/// Reporting stops at this many errors, and likewise for warnings.
const MOST_REPORTED: usize = 20;

/// Each use of a named constant copies it, so a short source could otherwise fill any memory.
const MOST_COPIED_BYTES: usize = 64 << 20;

/// Whether a diagnostic stops the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// One thing to tell the author.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub title: String,
    /// The place itself, then related places. Empty if it concerns the whole file.
    pub labels: Vec<Label>,
    /// What to do about it.
    pub hint: Option<String>,
    /// What the title was worded from, if another front end would word it otherwise.
    title_phrase: Option<Box<Phrase>>,
    /// Likewise for the hint.
    hint_phrase: Option<Box<Phrase>>,
}

/// A remark on a piece of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The piece.
    pub span: Span,
    /// The remark.
    pub message: String,
}

impl Diagnostic {
    /// An error without a place.
    pub fn error(title: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            title: title.into(),
            labels: Vec::new(),
            hint: None,
            title_phrase: None,
            hint_phrase: None,
        }
    }

    /// A warning without a place.
    pub fn warning(title: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(title)
        }
    }

    /// Adds a place.
    #[must_use]
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label {
            span,
            message: message.into(),
        });
        self
    }

    /// Sets the hint.
    #[must_use]
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            hint_phrase: None,
            ..self
        }
    }

    /// Sets the hint, if there is one and none is set.
    #[must_use]
    pub fn or_hint(self, hint: Option<String>) -> Self {
        Self {
            hint: self.hint.or(hint),
            ..self
        }
    }
}

/// Messages that name a remedy or a control. The public fields get the command line's words.
#[doc(hidden)]
impl Diagnostic {
    /// An error whose title is a phrase.
    pub fn phrased_error(title: Phrase) -> Self {
        let mut error = Self::error(title.to_string());
        error.title_phrase = Some(Box::new(title));
        error
    }

    /// A warning whose title is a phrase.
    pub fn phrased_warning(title: Phrase) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::phrased_error(title)
        }
    }

    /// Sets the hint to a phrase.
    #[must_use]
    pub fn advise(self, hint: impl Into<Phrase>) -> Self {
        let hint = hint.into();
        Self {
            hint: Some(hint.to_string()),
            hint_phrase: Some(Box::new(hint)),
            ..self
        }
    }

    /// The hint as a phrase.
    pub fn advice(&self) -> Option<Phrase> {
        match &self.hint_phrase {
            Some(phrase) => Some(Phrase::clone(phrase)),
            None => self.hint.clone().map(Phrase::from),
        }
    }

    /// The same diagnostic in another front end's words.
    #[must_use]
    pub fn worded(&self, wording: &dyn Wording) -> Self {
        let mut worded = self.clone();
        if let Some(title) = &self.title_phrase {
            worded.title = title.worded(wording);
        }
        if let Some(hint) = &self.hint_phrase {
            worded.hint = Some(hint.worded(wording));
        }
        worded
    }
}

/// The result of a program without errors.
#[derive(Debug)]
#[non_exhaustive]
pub struct Accepted<T> {
    /// What was asked for.
    pub value: T,
    /// What its author should know all the same.
    pub warnings: Vec<Diagnostic>,
}

impl<T> Accepted<T> {
    /// Changes the value, and keeps the warnings.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Accepted<U> {
        Accepted {
            value: change(self.value),
            warnings: self.warnings,
        }
    }
}

/// A program with errors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rejected {
    /// At least one error, with any warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

impl From<Diagnostic> for Rejected {
    fn from(error: Diagnostic) -> Self {
        Self {
            diagnostics: vec![error],
        }
    }
}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first_error = self
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.severity == Severity::Error);
        f.write_str(first_error.map_or("the program was rejected", |error| &error.title))
    }
}

impl std::error::Error for Rejected {}

/// The diagnostics of one program so far.
#[derive(Default)]
pub(crate) struct Report {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The first error is that the text ends too early.
    pub is_unfinished: bool,
    copied_bytes: usize,
}

impl Report {
    pub fn error(&mut self, error: Diagnostic) {
        if !self.is_full() {
            self.errors.push(error);
        }
    }

    /// `warning` is not called once there are enough.
    pub fn warn(&mut self, warning: impl FnOnce() -> Option<Diagnostic>) {
        if self.warnings.len() < MOST_REPORTED {
            self.warnings.extend(warning());
        }
    }

    /// Likewise, unless something has been said of that place already.
    pub fn warn_once_at(&mut self, warning: impl FnOnce() -> Option<Diagnostic>) {
        let place = |diagnostic: &Diagnostic| diagnostic.labels.first().map(|label| label.span);
        if self.warnings.len() < MOST_REPORTED
            && let Some(warning) = warning()
            && self
                .warnings
                .iter()
                .chain(&self.errors)
                .all(|earlier| place(earlier) != place(&warning))
        {
            self.warnings.push(warning);
        }
    }

    /// A copy of a named constant that is used at `span`; past the limit on those, 1 and an error.
    pub fn copy_of(&mut self, constant: &Integer, span: Span) -> Integer {
        if self.copied_bytes > MOST_COPIED_BYTES {
            return Integer::ONE;
        }
        self.copied_bytes += size_of_val(constant.as_sign_words().1).saturating_sub(16);
        if self.copied_bytes > MOST_COPIED_BYTES {
            let error = Diagnostic::error(
                "the uses of huge constants add up to more than the limit of 64 MiB",
            );
            self.error(
                error
                    .label(span, "this one passes it")
                    .hint("put the constant in a variable, and use that"),
            );
        }
        constant.clone()
    }

    pub fn first_error_offset(&self) -> Option<u32> {
        Some(self.errors.first()?.labels.first()?.span.start)
    }

    pub fn is_full(&self) -> bool {
        self.errors.len() >= MOST_REPORTED
    }

    pub fn finish<T>(self, value: Option<T>) -> Result<Accepted<T>, Rejected> {
        let (is_full, is_clean) = (self.is_full(), self.errors.is_empty());
        let mut diagnostics = [self.warnings, self.errors].concat();
        diagnostics
            .sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span.start));
        if is_full {
            diagnostics.push(Diagnostic::warning(format!(
                "stopped after {MOST_REPORTED} errors; there may be more"
            )));
        }
        match value {
            Some(value) if is_clean => Ok(Accepted {
                value,
                warnings: diagnostics,
            }),
            _ => Err(Rejected { diagnostics }),
        }
    }
}

/// The author's own text in backquotes, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let (start, rest) = text.split_at(text.floor_char_boundary(48));
    format!("`{start}{}`", if rest.is_empty() { "" } else { "…" })
}

/// `a, b or c`.
pub(crate) fn one_of(choices: &[String]) -> String {
    match choices {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// `1 argument`, `2 arguments`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
