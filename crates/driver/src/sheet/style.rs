//! The choices in how a *sheet* is written, which is a run set out as a table of steps or as a
//! *derivation*, the tree of the rules used. The user picks the format and the size, and the
//! program's language picks the notation.
//!
//! A *configuration* is a program with its state. A *judgement* says what a *phrase*, a statement
//! or an expression, comes to in a state. An *inference* is one node of a derivation.

use comm_frontend::Language;

/// What a table or a derivation is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned text.
    #[default]
    Text,
    /// Markdown.
    Markdown,
    /// A whole LaTeX document.
    Latex,
}

/// The form and the size of a table or a derivation. Start from the default.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sheet {
    /// What it is written in.
    pub format: Format,
    /// The most steps or inferences: 1,000 by default.
    pub max_rows: usize,
}

impl Default for Sheet {
    fn default() -> Self {
        Self {
            format: Format::Text,
            max_rows: 1000,
        }
    }
}

/// A course's way to write configurations and judgements.
///
/// In the pattern of a judgement, `S` stands for the state, `P` for the phrase, and `R` for the result.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    /// The letter for a state.
    pub state: &'static str,
    /// The letter for what is run: a command or an expression.
    pub phrase: &'static str,
    /// A configuration, in those letters.
    pub configuration: &'static str,
    /// The pattern for a statement that ends in a state.
    pub execution: &'static str,
    /// The pattern for an expression that has a value.
    pub evaluation: &'static str,
}

impl Notation {
    pub fn of(language: Language) -> Self {
        let usual = Self {
            state: "σ",
            phrase: "c",
            configuration: "⟨c, σ⟩",
            execution: "⟨P, S⟩ ⇓ R",
            evaluation: "⟨P, S⟩ ⇓ R",
        };
        match language {
            Language::Comm => Self {
                state: "η",
                configuration: "(η, c)",
                execution: "(S, P) ⇓ R",
                evaluation: "S | P ↪ R",
                ..usual
            },
            Language::SmallC => Self {
                execution: "⟨P, S⟩ → R",
                evaluation: "⟨P, S⟩ → R",
                ..usual
            },
            Language::Lambda => Self {
                state: "ρ",
                phrase: "e",
                configuration: "ρ ⊢ e",
                ..usual
            },
            _ => usual,
        }
    }
}
