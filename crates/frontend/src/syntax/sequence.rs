//! Parses lists of *items*, such as statements. This is where parsing recovers from an error.
//!
//! ```text
//! x := 1 + * 2 ; y := 3
//!          ^     ^ parsing resumes here
//!          the error is reported here
//! ```
//!
//! This is panic-mode recovery. After an error, tokens are skipped up to a *synchronisation
//! point*: the end of a list, or a place where a statement plainly begins.
//!
//! Skipping a word such as `while` or `done` puts the *structure in doubt*. From then on, errors
//! about closing words are not reported, as they may only follow from the first.

use chumsky::prelude::*;

use super::combinators::{Input, Rule, position};
use super::explain::report_failure;
use super::state::{Mismatch, State};
use super::token::{CLOSING, END, OPENING, Token};

/// Only this many of the enclosing lists are asked whether a token ends them, which keeps a
/// statement's cost independent of its depth.
const NEAREST_LISTS: usize = 8;

/// What a language's lists look like.
#[derive(Clone, Copy)]
pub(crate) struct Sequence {
    /// Whether an item plainly begins with these tokens, so that parsing may resume there.
    pub begins_item: fn(&[Token]) -> bool,
    pub may_be_empty: bool,
}

impl Sequence {
    /// Items, each with its separator, up to one of `endings` or the end of an enclosing list.
    /// The first of `endings` is the one that an error offers.
    pub fn until<'t, T: 't>(
        self,
        endings: &'static [&'static str],
        item: impl Rule<'t, T>,
    ) -> impl Rule<'t, Vec<T>> {
        custom(move |input: &mut Input<'t, '_>| {
            input.state().endings.push(endings);
            let items = self.items(input, endings, &item);
            input.state().endings.pop();
            if input.state().is_halted {
                Err(EmptyErr::default())
            } else {
                Ok(items)
            }
        })
    }

    fn items<'t, T>(
        self,
        input: &mut Input<'t, '_>,
        endings: &[&'static str],
        item: &impl Rule<'t, T>,
    ) -> Vec<T> {
        let mut items = Vec::new();
        let mut needs_item = !self.may_be_empty;
        while !input.state().is_halted {
            let start = position(input);
            if !needs_item && ends_a_list(input.state(), start) {
                break;
            }
            let checkpoint = input.save();
            let parsed = input.parse(item);
            let end = position(input);
            let state: &mut State<'t> = input.state();
            match parsed {
                // If a rule failed beyond the item's end, the item was only the start of an error.
                Ok(parsed) if state.may_take(end) => items.push(parsed),
                _ => {
                    if !needs_item && state.failure.position == start {
                        // The list could have ended here instead.
                        state.expect(start, endings[0]);
                    }
                    report_failure(state, Some(start));
                    let resume = self.synchronise(state, start);
                    input.rewind(checkpoint);
                    for _ in start..resume {
                        input.skip();
                    }
                }
            }
            needs_item = false;
        }
        items.shrink_to_fit();
        items
    }

    /// The position at which to go on after the item that began at `start` has failed.
    fn synchronise(self, state: &mut State<'_>, start: usize) -> usize {
        let mut open_parentheses = 0;
        let mut position = start;
        while !state.is_halted && state.tokens[position].kind != END {
            let token = state.tokens[position];
            if position >= state.failure.position {
                let belongs_to_item = open_parentheses > 0 && token.is_any(&[")", ","]);
                if ends_a_list(state, position) && !belongs_to_item {
                    break;
                }
                let follows_break = position > start
                    && is_break(state.tokens[position - 1], token, open_parentheses);
                if follows_break && (self.begins_item)(&state.tokens[position..]) {
                    break;
                }
            }
            open_parentheses += token.parenthesis_change();
            // Parentheses are counted, so skipping a pair of them does no harm.
            if token.is_any(OPENING) || (token.is_any(CLOSING) && token.kind != ")") {
                state.structure_is_in_doubt = true;
            }
            position += 1;
        }
        if open_parentheses != 0 {
            state.structure_is_in_doubt = true;
        }
        position
    }
}

/// Whether a statement could begin between these two tokens.
fn is_break(previous: Token, next: Token, open_parentheses: i32) -> bool {
    match previous.kind {
        _ if next.starts_line => true,
        ";" => open_parentheses <= 0,
        "do" | "then" | "else" | "{" | "}" => true,
        _ => false,
    }
}

fn ends_a_list(state: &State<'_>, position: usize) -> bool {
    let token = &state.tokens[position];
    let mut nearest = state.endings.iter().rev().take(NEAREST_LISTS);
    token.kind == END || nearest.any(|endings| token.is_any(endings))
}

/// The word that closes a construct: `proper`, or one of `tolerated`. If it is missing, this
/// reports so and goes on as if it were there.
pub(crate) fn close<'t>(
    proper: &'static str,
    tolerated: &'static [&'static str],
) -> impl Rule<'t, ()> {
    custom(move |input: &mut Input<'t, '_>| {
        let next = position(input);
        let state: &mut State<'t> = input.state();
        if !state.may_take(next) {
            return Err(EmptyErr::default());
        }
        let closer = state.tokens[next];
        if closer.kind == proper || closer.is_any(tolerated) {
            note_mismatch(state, closer, proper);
            input.skip();
        } else {
            state.failure.expected.clear();
            state.expect(next, proper);
            report_failure(state, None);
        }
        Ok(())
    })
}

/// Remembers the first closer that is not the proper word, or is indented less than its opener.
fn note_mismatch(state: &mut State<'_>, closer: Token, proper: &str) {
    if state.first_mismatch.is_some() {
        return;
    }
    let Some(&opener_position) = state.openers.last() else {
        return;
    };
    let opener = state.tokens[opener_position];
    let text = state.text.whole;
    let is_further_left = closer.starts_line
        && opener.starts_line
        && blanks_before(closer, text) < blanks_before(opener, text);
    if closer.kind != proper || is_further_left {
        state.first_mismatch = Some(Mismatch { opener, closer });
    }
}

fn blanks_before(token: Token, text: &str) -> usize {
    let before = &text[..token.span.start as usize];
    before.len() - before.trim_end_matches([' ', '\t']).len()
}
