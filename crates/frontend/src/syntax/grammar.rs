//! The facts about a language that its text is read and its errors are explained with.

use super::lexer::{Lexicon, Token};
use super::scene::Scene;
use super::text::Text;
use crate::Diagnostic;
use crate::ast::Assertion;
use crate::diagnostic::Report;

/// The facts about a language that its errors are explained with.
pub(crate) struct Grammar {
    pub lexicon: Lexicon,
    /// Settles what the lexer cannot: words that are keywords only in some places, for one.
    pub refine: fn(&mut Tokens<'_>, &mut Report),
    /// The symbol of assignment.
    pub assign: &'static str,
    /// Advice for a word or symbol that people bring from other languages, where it does not fit.
    pub hints: &'static [(&'static [&'static str], &'static str)],
    pub phrases: Phrases,
    /// Recognises a construct of another language, where that is a slip in this one alone.
    pub habit: fn(&Scene<'_, '_>) -> Option<Diagnostic>,
    /// How many braces around a whole program do not count as nesting.
    pub outer_braces: usize,
}

impl Grammar {
    pub fn assignment(&self, place: &str, value: &str) -> String {
        format!("{place} {} {value}{}", self.assign, self.phrases.terminator)
    }

    pub(super) fn keywords(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.lexicon
            .keywords
            .iter()
            .chain(self.lexicon.soft_keywords)
            .copied()
    }

    pub(super) fn is_keyword_in_any_case(&self, word: &str) -> bool {
        self.keywords()
            .any(|keyword| keyword.eq_ignore_ascii_case(word))
    }

    pub(super) fn is_misspelt_keyword(&self, word: &str) -> bool {
        word.len() > 3 && crate::diagnostic::suggest::closest(word, self.keywords()).is_some()
            || self
                .keywords()
                .any(|it| it.eq_ignore_ascii_case(word) && it != word)
    }
}

/// The tokens of a text, for a parser to borrow.
pub(crate) struct Tokens<'t> {
    pub text: Text<'t>,
    pub grammar: &'static Grammar,
    pub tokens: Vec<Token>,
    /// What `refine` has taken out of the tokens.
    pub assertions: Vec<Assertion>,
}

/// How a language writes what every language has, for hints to quote.
#[derive(Clone, Copy)]
pub(crate) struct Phrases {
    pub name: &'static str,
    pub comment: &'static str,
    /// What follows an assignment.
    pub terminator: &'static str,
    pub division: &'static str,
    pub remainder: &'static str,
    pub repetition: &'static str,
    pub conditional: &'static str,
    /// These are whole sentences.
    pub output: &'static str,
    pub declaration: &'static str,
    pub procedures: &'static str,
    pub program: &'static str,
}
