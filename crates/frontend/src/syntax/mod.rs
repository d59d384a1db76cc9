//! What the six parsers are made of: one lexer, a kit of chumsky combinators, and one way to
//! explain a syntax error and carry on after it.
//!
//! No parser goes back over a token that it has taken, so parsing time is linear, and the first
//! token that nothing accepts is the place of the error.

mod explain;
mod expression;
mod grammar;
mod habits;
mod kit;
mod lexer;
mod scene;
mod sequence;
mod shapes;
mod stack;
mod state;
mod text;

use chumsky::Parser;
use chumsky::extra::SimpleState;

use crate::ast::{Expression, Names, Program};
use crate::diagnostic::Report;
use crate::warn;

pub(crate) use expression::*;
pub(crate) use grammar::Phrases;
pub(crate) use grammar::{Grammar, Tokens};
pub(crate) use kit::*;
pub(crate) use lexer::{
    Comment, END, Lexicon, NAME, NUMBER, STRING, Token, UNCLOSED, UNKNOWN, balanced, ends_operand,
    string_length, tokenize, touches,
};
pub(crate) use scene::Scene;
pub(crate) use sequence::{Sequence, close};
pub(crate) use shapes::*;
pub use stack::switch_stacks_with;
pub(crate) use state::{MAX_NESTING, Nesting, State};
pub(crate) use text::Text;

impl<'t> Tokens<'t> {
    pub fn new(text: Text<'t>, grammar: &'static Grammar, report: &mut Report) -> Self {
        let tokens = tokenize(text.whole, text.part, &grammar.lexicon);
        let mut tokens = Self {
            text,
            grammar,
            tokens,
            assertions: Vec::new(),
        };
        (grammar.refine)(&mut tokens, report);
        warn::skipped::operators_as_comments(text, &tokens.tokens, grammar, report);
        tokens
    }

    pub fn parse_program(
        &'t self,
        rule: impl Rule<'t, Program>,
        report: &mut Report,
    ) -> Option<Program> {
        let (mut program, names, depth) = self.parse(rule, report)?;
        program.names = names;
        program.depth = depth;
        Some(program)
    }

    /// A bare expression, as the result of `empty`.
    pub fn parse_result(
        &'t self,
        expression: impl Rule<'t, Expression>,
        mut empty: Program,
        report: &mut Report,
    ) -> Option<Program> {
        let (result, names, depth) =
            self.parse(expression.then_ignore(tolerated(";").or_not()), report)?;
        empty.result = Some(result);
        empty.names = names;
        empty.depth = depth;
        Some(empty)
    }

    /// Runs `rule` on all the tokens. Unless there is an error, also returns their names and their depth of nesting.
    pub fn parse<T>(
        &'t self,
        rule: impl Rule<'t, T>,
        report: &mut Report,
    ) -> Option<(T, Names, usize)> {
        let mut state = SimpleState(State::new(
            &self.tokens,
            self.text,
            self.grammar,
            std::mem::take(report),
        ));
        let parsed = rule
            .then_ignore(token(END))
            .parse_with_state(&self.tokens, &mut state)
            .into_output();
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
        Some((parsed, state.names, state.deepest))
    }
}
