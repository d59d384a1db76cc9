//! What is found in a *course file*: a Maude or Prolog file that has students' programs in it.
//!
//! A *definition* gives a program a name, and a *command* asks to run one. A program is *passed
//! over* if the file has others that are run in preference to it. Each is kept as a span of the
//! file, to be parsed later.

use std::sync::Arc;

use comm_isa::Span;

use crate::diagnostic::{counted, quoted};
use crate::languages::Macros;
use crate::{Diagnostic, Language, Phrase, Remedy, Severity};

/// Only this many of the programs that are passed over get a warning each.
const MOST_WARNINGS: usize = 20;

/// The most characters of a program that its title shows.
const TITLE_LENGTH: usize = 60;

#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    pub definitions: Vec<Definition>,
    pub commands: Vec<Command>,
    /// Programs that are run only when they are asked for by name.
    pub passed_over: Vec<Definition>,
    pub warnings: Vec<Diagnostic>,
    /// In a Maude file, the statements that its IMP programs may use by name.
    pub macros: Option<Arc<Macros>>,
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
    /// Why it seems to be in another language than `language`.
    pub objection: Option<Diagnostic>,
}

/// A request to run a program.
#[derive(Clone, Debug)]
pub(super) struct Command {
    pub title: String,
    pub text: Span,
    /// The language of `text`; `None` if `title` names a definition.
    pub language: Option<Language>,
}

impl Contents {
    /// Keeps programs for `--program` to pick, and warns that they are not run, for this `reason`.
    pub(super) fn pass_over(&mut self, programs: Vec<Definition>, reason: &str) {
        for program in programs.iter().take(MOST_WARNINGS) {
            self.warnings.push(program.passed_over_warning(reason));
        }
        if let Some(next) = programs.get(MOST_WARNINGS) {
            let rest = counted(programs.len() - MOST_WARNINGS, "more program");
            let warning = Diagnostic::warning(format!("the same goes for {rest}"));
            self.warnings
                .push(warning.label(next.text, "from this one on"));
        }
        self.passed_over.extend(programs);
    }
}

impl Command {
    /// A command that has the program itself, whose beginning serves as its title.
    pub(super) fn written_out(mut title: String, text: Span, language: Language) -> Self {
        if let Some((cut, _)) = title.char_indices().nth(TITLE_LENGTH) {
            title.replace_range(cut.., "…");
        }
        Self {
            title,
            text,
            language: Some(language),
        }
    }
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
            objection: None,
        }
    }

    fn passed_over_warning(&self, reason: &str) -> Diagnostic {
        let title = format!("the program in {} is not run", quoted(&self.name));
        if let Some(objection) = &self.objection
            && objection.severity == Severity::Error
        {
            return Diagnostic::warning(title).label(self.text, &objection.title);
        }
        let name = self.signature();
        Diagnostic::warning(title)
            .label(self.text, reason)
            .advise(Phrase::from("to run this one, ") + Remedy::ChooseNamedProgram { name })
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
