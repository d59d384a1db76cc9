//! One error or warning, with its places and its hint.
//!
//! A title or a hint that names an option, such as `--set`, must read otherwise in the playground
//! than on the command line. So it is also kept as a [`Phrase`], in which the option is still data,
//! and each *front end* (user interface) can put it in its own words.

use comm_isa::Span;

use super::phrase::Phrase;
use super::remedy::Wording;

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
    /// Likewise for the hint. To replace a hint, call [`Self::hint`], which drops this too.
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

    /// Where its first label points.
    #[doc(hidden)]
    pub fn place(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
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
