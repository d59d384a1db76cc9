//! Describes a language to the lexer and the error messages, which all the languages share.
//!
//! Each language has a [`Grammar`]. Despite its name it has no productions, which are in the
//! language's parser. It has the words and symbols (the *lexicon*), and the texts that hints quote.

use super::failure::ErrorContext;
use super::lexer::{Lexicon, tokenize};
use super::text::Text;
use super::token::{NAME, Token, UNKNOWN};
use crate::ast::Assertion;
use crate::diagnostic::{Diagnostic, Report};

/// All that the shared lexer and the shared error messages know of a language.
pub(crate) struct Grammar {
    pub lexicon: Lexicon,
    /// Goes over the tokens after lexing, to settle what depends on their neighbours, such as words
    /// that are keywords only in some places.
    pub refine: fn(&mut Tokens<'_>, &mut Report),
    /// The symbol of assignment.
    pub assign: &'static str,
    /// Without statements, advice about loops and assignments would mislead.
    pub has_statements: bool,
    pub has_procedures: bool,
    pub hints: &'static [Hint],
    pub phrases: Phrases,
    /// Recognises the errors that are peculiar to this language. Parsing stops after one.
    pub diagnose: fn(&ErrorContext<'_, '_>) -> Option<Diagnostic>,
    /// How many braces around a whole program do not count as nesting.
    pub outer_braces: usize,
}

/// Advice for words or symbols that people bring from other languages, where they do not fit.
pub(crate) struct Hint {
    pub words: &'static [&'static str],
    pub advice: &'static str,
}

/// How a language writes what every language has, for hints to quote.
#[derive(Clone, Copy)]
pub(crate) struct Phrases {
    /// The language's own name.
    pub name: &'static str,
    /// What begins a comment.
    pub comment: &'static str,
    /// What follows an assignment.
    pub terminator: &'static str,
    /// The quotient of `a` and `b`.
    pub division: &'static str,
    /// The remainder of `a` and `b`.
    pub remainder: &'static str,
    /// The outline of a loop.
    pub repetition: &'static str,
    /// The outline of an `if`.
    pub conditional: &'static str,
    /// A sentence on how to show a value.
    pub output: &'static str,
    /// A sentence on how to declare a variable.
    pub declaration: &'static str,
    /// A sentence on how to write a procedure, or to do without.
    pub procedures: &'static str,
    /// A sentence on what a whole program looks like.
    pub program: &'static str,
}

impl Grammar {
    /// An assignment, as this language writes it.
    pub fn assignment(&self, place: &str, value: &str) -> String {
        format!("{place} {} {value}{}", self.assign, self.phrases.terminator)
    }

    /// The error that this language has no such construct.
    pub(super) fn lacks(&self, construct: &str) -> Diagnostic {
        Diagnostic::error(format!("{} has no {construct}", self.phrases.name))
    }

    /// What [`hints`](Self::hints) has to say about a token that does not fit.
    pub(super) fn advice_on(&self, token: Token, whole: &str) -> Option<&'static str> {
        let word = match token.kind {
            NAME | UNKNOWN => token.text(whole),
            kind => kind,
        };
        let hint = self.hints.iter().find(|hint| hint.words.contains(&word))?;
        Some(hint.advice)
    }

    /// The keywords, with those that are keywords only in places.
    pub(super) fn keywords(&self) -> impl Iterator<Item = &'static str> + use<> {
        let reserved = self.lexicon.keywords.iter();
        reserved.chain(self.lexicon.soft_keywords).copied()
    }

    pub(super) fn is_keyword_in_any_case(&self, word: &str) -> bool {
        self.keywords()
            .any(|keyword| keyword.eq_ignore_ascii_case(word))
    }

    /// The keyword from which `word` differs in letter case alone.
    pub(super) fn keyword_in_other_case(&self, word: &str) -> Option<&'static str> {
        self.keywords()
            .find(|&keyword| keyword.eq_ignore_ascii_case(word) && keyword != word)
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

impl<'t> Tokens<'t> {
    pub fn new(text: Text<'t>, grammar: &'static Grammar, report: &mut Report) -> Self {
        let mut lexed = Self {
            text,
            grammar,
            tokens: tokenize(text.whole, text.part, &grammar.lexicon),
            assertions: Vec::new(),
        };
        (grammar.refine)(&mut lexed, report);
        lexed
    }
}
