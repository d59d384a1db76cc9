//! Runs the parser of a whole text, a `Rule`, on that text's tokens.
//!
//! The rule works on a [`State`], which collects names and errors. The report is moved into that
//! state for the run, and moved back afterwards.

use chumsky::Parser;
use chumsky::extra::SimpleState;

use super::combinators::{Rule, token};
use super::explain::report_failure;
use super::grammar::Tokens;
use super::state::State;
use super::token::END;
use crate::ast::Names;
use crate::diagnostic::Report;

/// What a rule made of a whole text.
pub(crate) struct Parsed<T> {
    pub value: T,
    pub names: Names,
    /// The most levels of nesting at any place in the text.
    pub depth: usize,
}

/// Runs `rule` on all the tokens. Returns `None` if `report` then has an error.
pub(crate) fn parse_tokens<'t, T>(
    lexed: &'t Tokens<'t>,
    rule: impl Rule<'t, T>,
    report: &mut Report,
) -> Option<Parsed<T>> {
    let mut state = SimpleState(State::new(lexed, std::mem::take(report)));
    let whole_text = rule.then_ignore(token(END));
    let value = whole_text
        .parse_with_state(&lexed.tokens, &mut state)
        .into_output();
    let SimpleState(mut state) = state;
    if value.is_none() {
        report_failure(&mut state, None);
    }
    *report = state.report;
    if !report.errors.is_empty() {
        return None;
    }
    Some(Parsed {
        value: value?,
        names: state.names,
        depth: state.deepest,
    })
}
