//! What the six parsers are made of: one lexer, a kit of chumsky combinators, and one way to
//! explain a syntax error and carry on after it.
//!
//! No parser goes back over a token that it has taken, so parsing time is linear, and the first
//! token that nothing accepts is the place of the error.

mod explain;
mod expression;
mod habits;
mod kit;
mod lexer;
mod sequence;
mod shapes;
mod state;

use chumsky::Parser;
use chumsky::extra::SimpleState;
use comm_isa::{Integer, Span};
pub(crate) use expression::*;
pub(crate) use habits::{Phrases, Scene};
pub(crate) use kit::*;
pub(crate) use lexer::{
    Comment, END, Lexicon, NAME, NUMBER, STRING, Token, UNCLOSED, UNKNOWN, balanced, ends_operand,
    string_length, tokenize, touches,
};
pub(crate) use sequence::{Sequence, close};
pub(crate) use shapes::*;
pub(crate) use state::{MAX_NESTING, Nesting, State};

use crate::ast::{Assertion, Names};
use crate::diagnostic::Report;
use crate::{Diagnostic, warn};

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

    fn keywords(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.lexicon.keywords.iter().chain(self.lexicon.soft_keywords).copied()
    }

    fn is_keyword_in_any_case(&self, word: &str) -> bool {
        self.keywords().any(|keyword| keyword.eq_ignore_ascii_case(word))
    }

    fn is_misspelt_keyword(&self, word: &str) -> bool {
        word.len() > 3 && crate::suggest::closest(word, self.keywords()).is_some()
            || self.keywords().any(|it| it.eq_ignore_ascii_case(word) && it != word)
    }
}

/// The text to parse: a whole file, or one program of a course file with its parameters' values.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub whole: &'t str,
    pub part: Span,
    pub arguments: &'t [(String, Integer)],
    /// The names that get their values from outside.
    pub inputs: &'t [String],
    /// It is one entry at the prompt, and so only a part of what the user writes.
    pub is_prompt: bool,
}

/// The tokens of a text, for a parser to borrow.
pub(crate) struct Tokens<'t> {
    pub text: Text<'t>,
    grammar: &'static Grammar,
    pub tokens: Vec<Token>,
    /// What `refine` has taken out of the tokens.
    pub assertions: Vec<Assertion>,
}

impl<'t> Tokens<'t> {
    pub fn new(text: Text<'t>, grammar: &'static Grammar, report: &mut Report) -> Self {
        let tokens = tokenize(text.whole, text.part, &grammar.lexicon);
        let mut tokens = Self { text, grammar, tokens, assertions: Vec::new() };
        (grammar.refine)(&mut tokens, report);
        warn::skipped::operators_as_comments(text, &tokens.tokens, grammar, report);
        tokens
    }

    /// Runs `rule` on all the tokens. The result is `None` if there was an error.
    pub fn parse<T>(&'t self, rule: impl Rule<'t, T>, report: &mut Report) -> Option<(T, Names)> {
        let mut state =
            SimpleState(State::new(&self.tokens, self.text, self.grammar, std::mem::take(report)));
        let parsed = rule.then_ignore(token(END)).parse_with_state(&self.tokens, &mut state).into_output();
        let SimpleState(mut state) = state;
        if parsed.is_none() {
            state.report_failure(None);
        }
        *report = state.report;
        let parsed = parsed.filter(|_| report.errors.is_empty())?;
        if self.tokens.len() == 1 && self.assertions.is_empty() {
            warn::skipped::only_comments(self.text, self.grammar, report);
        }
        warn::joined::touching_tokens(self.text.whole, &self.tokens, self.grammar, report);
        Some((parsed, state.names))
    }
}
