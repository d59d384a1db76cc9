//! What is found in a course file.

use comm_isa::Span;

use crate::{Diagnostic, Language};

#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    pub definitions: Vec<Definition>,
    pub commands: Vec<Command>,
    /// Programs that are run only when they are asked for by name.
    pub passed_over: Vec<Definition>,
    pub warnings: Vec<Diagnostic>,
}

/// A program with a name.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    pub language: Language,
    pub text: Span,
    /// What to say whenever it is compiled.
    pub warning: Option<Diagnostic>,
}

/// A request to run a program.
#[derive(Clone, Debug)]
pub(super) struct Command {
    pub title: String,
    pub text: Span,
    /// The language of `text`; `None` if `title` names a definition.
    pub language: Option<Language>,
}

impl Definition {
    /// A program without parameters.
    pub(super) fn new(name: String, language: Language, text: Span) -> Self {
        Self {
            name,
            parameters: Vec::new(),
            language,
            text,
            warning: None,
        }
    }

    /// `gcd(A, B)`, or only the name.
    pub(super) fn signature(&self) -> String {
        if self.parameters.is_empty() {
            self.name.clone()
        } else {
            format!("{}({})", self.name, self.parameters.join(", "))
        }
    }
}
