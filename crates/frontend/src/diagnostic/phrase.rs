//! A message that the command line and the playground can each put in their own words.
//!
//! Besides text, it holds *remedies*, which are things that the reader can do, and *controls*,
//! which are the options or buttons that it mentions. Both stay data until a [`Wording`] is
//! applied.
//!
//! ```
//! use comm_frontend::{Limit, Phrase, Remedy};
//!
//! let hint = Phrase::from("choose smaller inputs, or ") + Remedy::RaiseLimit(Limit::Rows);
//! assert_eq!(hint.to_string(), "choose smaller inputs, or raise the limit with --max-rows");
//! ```

use std::fmt;
use std::ops::{Add, AddAssign};

use super::command_line::CommandLine;
use super::remedy::{Control, Remedy, Wording};

/// Text, remedies and controls in a row. `+` joins them, and it displays in the command line's words.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Phrase {
    parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Remedy(Remedy),
    Control(Control),
}

impl Phrase {
    /// The items, with `separator` between each two.
    pub fn joined(items: impl IntoIterator<Item = impl Into<Self>>, separator: &str) -> Self {
        let mut joined = Self::default();
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                joined += separator;
            }
            joined += item;
        }
        joined
    }

    /// The whole of it, in one front end's words.
    pub fn worded(&self, wording: &dyn Wording) -> String {
        let mut words = String::new();
        for part in &self.parts {
            match part {
                Part::Text(text) => words += text,
                Part::Remedy(remedy) => words += &wording.remedy(remedy),
                Part::Control(control) => words += &wording.control(control),
            }
        }
        words
    }

    /// The controls that it mentions, in order.
    pub fn controls(&self) -> impl Iterator<Item = &Control> {
        self.parts.iter().filter_map(|part| match part {
            Part::Control(control) => Some(control),
            Part::Text(_) | Part::Remedy(_) => None,
        })
    }

    /// Drops a final question mark, so that the sentence can go on.
    #[must_use]
    pub fn without_question_mark(mut self) -> Self {
        if let Some(Part::Text(text)) = self.parts.last_mut() {
            text.truncate(text.trim_end_matches('?').len());
        }
        self
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        let parts = vec![Part::Text(text)];
        Self { parts }
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        Self::from(text.to_owned())
    }
}

impl From<Remedy> for Phrase {
    fn from(remedy: Remedy) -> Self {
        let parts = vec![Part::Remedy(remedy)];
        Self { parts }
    }
}

impl From<Control> for Phrase {
    fn from(control: Control) -> Self {
        let parts = vec![Part::Control(control)];
        Self { parts }
    }
}

impl<T: Into<Phrase>> AddAssign<T> for Phrase {
    fn add_assign(&mut self, next: T) {
        self.parts.extend(next.into().parts);
    }
}

impl<T: Into<Phrase>> Add<T> for Phrase {
    type Output = Self;

    fn add(mut self, next: T) -> Self {
        self += next;
        self
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.worded(&CommandLine))
    }
}
