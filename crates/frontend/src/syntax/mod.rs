//! What the six parsers are made of: one lexer, a kit of chumsky combinators, and one way to
//! explain a syntax error and carry on after it.
//!
//! No parser goes back over a token that it has taken, so parsing time is linear, and the first
//! token that nothing accepts is the place of the error.

mod explain;
mod expression;
mod kit;
mod lexer;
mod sequence;
mod shapes;
mod state;

use chumsky::Parser;
use chumsky::extra::SimpleState;
use comm_isa::{Integer, Span};
pub(crate) use expression::*;
pub(crate) use kit::*;
pub(crate) use lexer::{
    Comment, END, Lexicon, NAME, NUMBER, STRING, Token, UNCLOSED, balanced, string_length, tokenize,
};
pub(crate) use sequence::{Sequence, close};
pub(crate) use shapes::*;
pub(crate) use state::{MAX_NESTING, Nesting, State};

use crate::ast::Names;
use crate::diagnostic::Report;

/// The facts about a language that its errors are explained with.
pub(crate) struct Grammar {
    pub lexicon: Lexicon,
    /// Settles what the lexer cannot: words that are keywords only in some places, for one.
    pub refine: fn(Vec<Token>, &str, &mut Report) -> Vec<Token>,
    /// The symbol of assignment.
    pub assign: &'static str,
    /// Advice for a word or symbol that people bring from other languages, where it does not fit.
    pub hints: &'static [(&'static [&'static str], &'static str)],
    /// How many braces around a whole program do not count as nesting.
    pub outer_braces: usize,
}

/// The text to parse: a whole file, or one program of a course file with its parameters' values.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub whole: &'t str,
    pub part: Span,
    pub arguments: &'t [(String, Integer)],
}

/// The tokens of a text, for a parser to borrow.
pub(crate) struct Tokens<'t> {
    text: Text<'t>,
    grammar: &'static Grammar,
    tokens: Vec<Token>,
}

impl<'t> Tokens<'t> {
    pub fn new(text: Text<'t>, grammar: &'static Grammar, report: &mut Report) -> Self {
        let tokens = (grammar.refine)(tokenize(text.whole, text.part, &grammar.lexicon), text.whole, report);
        Self { text, grammar, tokens }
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
        parsed.filter(|_| report.errors.is_empty()).map(|parsed| (parsed, state.names))
    }
}
