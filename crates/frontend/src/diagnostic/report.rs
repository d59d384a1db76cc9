//! The diagnostics of one program, and whether they let it run.
//!
//! The parser and the checks add errors and warnings to one [`Report`]. At the end it becomes
//! [`Accepted`] if there is a result and no error, and otherwise [`Rejected`].

use std::fmt;

use comm_isa::{Integer, Span};

use super::message::{Diagnostic, Severity};

/// Reporting stops at this many errors, and likewise for warnings.
const MOST_REPORTED: usize = 20;

/// Each use of a named constant copies it, so a short source could otherwise fill any memory.
const MOST_COPIED_BYTES: usize = 64 << 20;

/// An `Integer` holds this much in itself, so copying it takes no more memory.
const INLINE_BYTES: usize = 16;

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

    /// Adds the warning that `find` comes up with, if any. It is not called once there are enough.
    pub fn warn(&mut self, find: impl FnOnce() -> Option<Diagnostic>) {
        if self.warnings.len() < MOST_REPORTED {
            self.warnings.extend(find());
        }
    }

    /// As [`Self::warn`], but drops the warning if another diagnostic points at the same place.
    pub fn warn_once_at(&mut self, find: impl FnOnce() -> Option<Diagnostic>) {
        if self.warnings.len() >= MOST_REPORTED {
            return;
        }
        let Some(warning) = find() else { return };
        let mut earlier = self.warnings.iter().chain(&self.errors);
        if earlier.all(|other| other.place() != warning.place()) {
            self.warnings.push(warning);
        }
    }

    /// A copy of a named constant that is used at `span`. Once the copies pass their limit, there
    /// is one error, and later uses get 1 in place of a copy.
    pub fn copy_of(&mut self, constant: &Integer, span: Span) -> Integer {
        if self.copied_bytes > MOST_COPIED_BYTES {
            return Integer::ONE;
        }
        let (_sign, words) = constant.as_sign_words();
        self.copied_bytes += size_of_val(words).saturating_sub(INLINE_BYTES);
        if self.copied_bytes > MOST_COPIED_BYTES {
            let title = "the uses of huge constants add up to more than the limit of 64 MiB";
            let error = Diagnostic::error(title)
                .label(span, "this one passes it")
                .hint("put the constant in a variable, and use that");
            self.error(error);
        }
        constant.clone()
    }

    pub fn first_error_offset(&self) -> Option<u32> {
        Some(self.errors.first()?.place()?.start)
    }

    pub fn is_full(&self) -> bool {
        self.errors.len() >= MOST_REPORTED
    }

    /// Accepts `value` if there is one and no error. The diagnostics are put in the source's order.
    pub fn finish<T>(self, value: Option<T>) -> Result<Accepted<T>, Rejected> {
        let is_full = self.is_full();
        let is_clean = self.errors.is_empty();
        let mut diagnostics = [self.warnings, self.errors].concat();
        diagnostics.sort_by_key(|diagnostic| Some(diagnostic.place()?.start));
        if is_full {
            let title = format!("stopped after {MOST_REPORTED} errors; there may be more");
            diagnostics.push(Diagnostic::warning(title));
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
