//! The combinators that take tokens. They note what they expected in the [`State`], from which
//! errors are explained, so chumsky's own errors are empty.

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra};
use chumsky::prelude::*;
use comm_isa::{Integer, MAX_CELLS, Span};

use super::lexer::{NAME, NUMBER, Token};
use super::{Nesting, State};
use crate::Diagnostic;
use crate::ast::{Name, Statement, StatementKind};

pub(crate) type Extra<'t> = Full<EmptyErr, SimpleState<State<'t>>, ()>;
pub(crate) type Input<'t, 'p> = InputRef<'t, 'p, &'t [Token], Extra<'t>>;
pub(crate) type Parsed<'t, 'p> = MapExtra<'t, 'p, &'t [Token], Extra<'t>>;

/// A parser of tokens that gives a `T`.
pub(crate) trait Rule<'t, T>: Parser<'t, &'t [Token], T, Extra<'t>> + Clone + 't {}

impl<'t, T, P: Parser<'t, &'t [Token], T, Extra<'t>> + Clone + 't> Rule<'t, T> for P {}

pub(super) fn position(input: &Input<'_, '_>) -> usize {
    *input.cursor().inner()
}

/// Takes the next token if `accept` makes something of the tokens from there on.
pub(crate) fn take<'t, T: 't>(
    expected: &'static str,
    accept: impl Fn(&'t [Token], &mut State<'t>) -> Option<T> + Clone + 't,
) -> impl Rule<'t, T> {
    custom(move |input: &mut Input<'t, '_>| {
        let at = position(input);
        let state = &mut input.state().0;
        let taken = if state.may_take(at) {
            accept(&state.tokens[at..], state)
        } else {
            None
        };
        match taken {
            Some(_) => input.skip(),
            None => state.expect(at, expected),
        }
        taken.ok_or_else(EmptyErr::default)
    })
}

/// A keyword or a symbol.
pub(crate) fn token<'t>(kind: &'static str) -> impl Rule<'t, Span> {
    take(kind, move |next, _| {
        (next[0].kind == kind).then_some(next[0].span)
    })
}

/// A token that is accepted, but that no error message offers.
pub(crate) fn tolerated<'t>(kind: &'static str) -> impl Rule<'t, Span> {
    ahead(move |_, next| next[0].kind == kind).ignore_then(token(kind))
}

/// `else`, with the `;` that people put before it.
pub(crate) fn else_keyword<'t>() -> impl Rule<'t, Span> {
    let spare_semicolon =
        ahead(|_, next| next[0].kind == ";" && next[1].kind == "else").then(token(";"));
    spare_semicolon.or_not().ignore_then(tolerated("else"))
}

/// Takes nothing, and succeeds if `holds` of the tokens before and after this point.
pub(crate) fn ahead<'t>(
    holds: impl Fn(&[Token], &[Token]) -> bool + Clone + 't,
) -> impl Rule<'t, ()> {
    custom(move |input: &mut Input<'t, '_>| {
        let at = position(input);
        let (before, after) = input.state().tokens.split_at(at);
        if holds(before, after) {
            Ok(())
        } else {
            Err(EmptyErr::default())
        }
    })
}

/// Takes nothing, and succeeds if the next token is one of `kinds`.
pub(crate) fn before<'t>(kinds: &'static [&'static str]) -> impl Rule<'t, ()> {
    ahead(move |_, next| kinds.contains(&next[0].kind))
}

pub(crate) fn name<'t>() -> impl Rule<'t, Name> {
    take(NAME, |next, state| {
        let (token, spelling) = (next[0], state.text_of(&next[0]));
        (token.kind == NAME).then(|| Name {
            symbol: state.names.intern(spelling),
            span: token.span,
        })
    })
}

/// Digits, or a parameter of a course file's program.
pub(crate) fn number<'t>() -> impl Rule<'t, Integer> {
    take(NUMBER, |next, state| {
        match (next[0].kind, state.text_of(&next[0])) {
            (NUMBER, digits) => digits.parse().ok(),
            (NAME, word) => {
                let (_, value) = state.text.arguments.iter().find(|(name, _)| name == word)?;
                Some(state.report.copy_of(value, next[0].span))
            }
            _ => None,
        }
    })
}

pub(crate) fn signed_number<'t>() -> impl Rule<'t, Integer> {
    tolerated("-")
        .ignore_then(number())
        .map(|number| -number)
        .or(number())
}

/// The length of an array, after an error if it is impossible.
pub(crate) fn array_length(length: &Integer, span: Span, state: &mut State<'_>) -> u32 {
    u32::try_from(length)
        .ok()
        .filter(|length| (1..=MAX_CELLS).contains(length))
        .unwrap_or_else(|| {
            let title = format!("an array has from 1 to {MAX_CELLS} elements");
            state
                .report
                .error(Diagnostic::error(title).label(span, "this length is outside that limit"));
            1
        })
}

/// Where `rule` fails on its first token, errors say `description` in place of all its beginnings.
pub(crate) fn described<'t, T: 't>(
    description: &'static str,
    rule: impl Rule<'t, T>,
) -> impl Rule<'t, T> {
    custom(move |input: &mut Input<'t, '_>| {
        let start = position(input);
        let failure = &input.state().failure;
        let already_expected = if failure.position == start {
            failure.expected.len()
        } else {
            0
        };
        input.parse(&rule).inspect_err(|_| {
            let state = input.state();
            if state.failure.position == start {
                state.failure.expected.truncate(already_expected);
            }
            state.expect(start, description);
        })
    })
}

/// A construct that begins with `opener`, may contain itself, and counts toward the nesting limit.
pub(crate) fn nested<'t, O: 't, T: 't>(
    nesting: Nesting,
    opener: impl Rule<'t, O>,
    rest: impl Rule<'t, T>,
) -> impl Rule<'t, T> {
    let inside = counted(nesting, 1, rest);
    match nesting {
        Nesting::Operand => opener.ignore_then(inside).boxed(),
        _ => opened(opener, inside).boxed(),
    }
}

/// A construct that counts toward the nesting limit, and takes its own first token.
pub(crate) fn nested_here<'t, T: 't>(nesting: Nesting, rule: impl Rule<'t, T>) -> impl Rule<'t, T> {
    counted(nesting, 0, rule)
}

/// `rest` is what remains of a construct once `taken` of its tokens have been.
fn counted<'t, T: 't>(nesting: Nesting, taken: usize, rest: impl Rule<'t, T>) -> impl Rule<'t, T> {
    custom(move |input: &mut Input<'t, '_>| {
        let start = position(input) - taken;
        if !input.state().may_take(start + taken) || !input.state().enter(nesting, start) {
            return Err(EmptyErr::default());
        }
        let parsed = super::stack::deeper(input.state().depth(), || input.parse(&rest));
        input.state().leave(nesting);
        parsed
    })
}

/// A construct that begins with `opener`, at which an error points if it is not closed.
pub(crate) fn opened<'t, O: 't, T: 't>(
    opener: impl Rule<'t, O>,
    rest: impl Rule<'t, T>,
) -> impl Rule<'t, T> {
    opener.ignore_then(custom(move |input: &mut Input<'t, '_>| {
        let opener = position(input) - 1;
        input.state().openers.push(opener);
        let parsed = input.parse(&rest);
        input.state().openers.pop();
        parsed
    }))
}

/// `( inside )`
pub(crate) fn parenthesised<'t, T: 't>(inside: impl Rule<'t, T>) -> impl Rule<'t, T> {
    nested(
        Nesting::Brackets,
        token("("),
        inside.then_ignore(token(")")),
    )
}

/// The text that a rule has just taken.
pub(crate) fn span_of(parsed: &mut Parsed<'_, '_>) -> Span {
    let taken: SimpleSpan = parsed.span();
    let tokens = parsed.state().tokens;
    tokens[taken.start]
        .span
        .to(tokens[taken.end.max(taken.start + 1) - 1].span)
}

pub(crate) fn statement<'t>(
    description: &'static str,
    kind: impl Rule<'t, StatementKind>,
) -> impl Rule<'t, Statement> {
    described(
        description,
        kind.map_with(|kind, parsed| Statement {
            kind,
            span: span_of(parsed),
        }),
    )
    .boxed()
}
