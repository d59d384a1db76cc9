//! Lists of statements, which is where parsing recovers from an error.

use chumsky::prelude::*;

use super::kit::{Input, Rule, position};
use super::{END, State, Token};

/// Tokens that open a construct, part it or close it.
pub(super) const OPENING: &[&str] = &["while", "if", "for", "do", "then", "{"];
pub(super) const CLOSING: &[&str] = &["done", "end", "od", "fi", "else", "}", ")", ",", END];

/// How to find one's way in a language's lists.
#[derive(Clone, Copy)]
pub(crate) struct Sequence {
    /// Whether an item plainly begins with these tokens, so that parsing may resume there.
    pub begins_item: fn(&[Token]) -> bool,
    pub may_be_empty: bool,
}

impl Sequence {
    /// Items, each with its separator, up to one of `endings` or the end of an enclosing list.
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
            let state = &mut input.state().0;
            match parsed {
                Ok(parsed) if state.may_take(end) => items.push(parsed),
                _ => {
                    if !needs_item && state.failure.position == start {
                        state.expect(start, endings[0]);
                    }
                    state.report_failure(Some(start));
                    let resume = self.resumption(state, start);
                    input.rewind(checkpoint);
                    (start..resume).for_each(|_| input.skip());
                }
            }
            needs_item = false;
        }
        items.shrink_to_fit();
        items
    }

    /// Where to go on after the item that began at `start` has failed.
    fn resumption(self, state: &mut State<'_>, start: usize) -> usize {
        let mut parentheses = 0;
        let mut at = start;
        while !state.is_halted && state.tokens[at].kind != END {
            let token = state.tokens[at];
            if at >= state.failure.position {
                let belongs_to_item = parentheses > 0 && [")", ","].contains(&token.kind);
                let follows_a_break = at > start
                    && match state.tokens[at - 1].kind {
                        ";" => parentheses <= 0 || token.starts_line,
                        previous => {
                            token.starts_line
                                || ["do", "then", "else", "{", "}"].contains(&previous)
                        }
                    };
                if (ends_a_list(state, at) && !belongs_to_item)
                    || (follows_a_break && (self.begins_item)(&state.tokens[at..]))
                {
                    break;
                }
            }
            parentheses += i32::from(token.kind == "(") - i32::from(token.kind == ")");
            state.structure_is_in_doubt |= OPENING.contains(&token.kind)
                || (CLOSING.contains(&token.kind) && token.kind != ")");
            at += 1;
        }
        state.structure_is_in_doubt |= parentheses != 0;
        at
    }
}

fn ends_a_list(state: &State<'_>, at: usize) -> bool {
    let kind = state.tokens[at].kind;
    // Only the nearest lists are asked, which keeps a statement's cost independent of its depth.
    kind == END
        || state
            .endings
            .iter()
            .rev()
            .take(8)
            .any(|endings| endings.contains(&kind))
}

/// The word that closes a construct: `proper`, or one of `tolerated`. If it is missing, this
/// reports so and goes on as if it were there.
pub(crate) fn close<'t>(
    proper: &'static str,
    tolerated: &'static [&'static str],
) -> impl Rule<'t, ()> {
    custom(move |input: &mut Input<'t, '_>| {
        let at = position(input);
        let state = &mut input.state().0;
        let kind = state.tokens[at].kind;
        if !state.may_take(at) {
            return Err(EmptyErr::default());
        }
        if kind == proper || tolerated.contains(&kind) {
            if let Some(&opener) = state.openers.last()
                && state.odd_pair.is_none()
                && (kind != proper || closes_further_left(state, opener, at))
            {
                state.odd_pair = Some((opener, at));
            }
            input.skip();
        } else {
            state.failure.expected.clear();
            state.expect(at, proper);
            state.report_failure(None);
        }
        Ok(())
    })
}

/// Whether both tokens begin their lines, and the closer is indented less.
fn closes_further_left(state: &State<'_>, opener: usize, closer: usize) -> bool {
    let indentation = |token: Token| {
        let before = &state.text.whole[..token.span.start as usize];
        token.starts_line.then(|| {
            before
                .bytes()
                .rev()
                .take_while(|byte| b" \t".contains(byte))
                .count()
        })
    };
    indentation(state.tokens[closer])
        .zip(indentation(state.tokens[opener]))
        .is_some_and(|(closer, opener)| closer < opener)
}
