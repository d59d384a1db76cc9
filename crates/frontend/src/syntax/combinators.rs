//! The parser combinators from which every language's rules are made.
//!
//! A *rule* is a value that parses tokens, and a *combinator* makes a rule from smaller ones:
//!
//! ```text
//! token("print").ignore_then(expression).map(StatementKind::Print)
//! ```
//!
//! takes `print`, then an expression, and builds a node from the latter. `then`, `or`, `map` and
//! the like are chumsky's. The rules here note what they expected in the [`State`], from which
//! errors are explained, so chumsky's own errors are empty.

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra};
use chumsky::prelude::*;
use comm_isa::{Integer, Span};

use super::stack::with_room;
use super::state::{Nesting, State};
use super::token::{NAME, NUMBER, Token};
use crate::ast::{Expression, Name, Place, Statement, StatementKind};

pub(crate) type Extra<'t> = Full<EmptyErr, SimpleState<State<'t>>, ()>;
/// The tokens and the state, as a hand-written rule sees them.
pub(crate) type Input<'t, 'p> = InputRef<'t, 'p, &'t [Token], Extra<'t>>;
/// What `map_with` is told of the tokens that a rule has just matched.
pub(crate) type Matched<'t, 'p> = MapExtra<'t, 'p, &'t [Token], Extra<'t>>;
/// A rule whose type is erased. Without these, the types grow until the build crawls.
pub(crate) type BoxedRule<'t, T> = Boxed<'t, 't, &'t [Token], T, Extra<'t>>;

/// A parser of tokens that gives a `T`.
pub(crate) trait Rule<'t, T>: Parser<'t, &'t [Token], T, Extra<'t>> + Clone + 't {}

impl<'t, T, P: Parser<'t, &'t [Token], T, Extra<'t>> + Clone + 't> Rule<'t, T> for P {}

/// The index of the next token.
pub(super) fn position(input: &Input<'_, '_>) -> usize {
    *input.cursor().inner()
}

/// The text that a rule has just taken. If it took nothing, this is the next token.
pub(crate) fn span_of(matched: &mut Matched<'_, '_>) -> Span {
    let taken: SimpleSpan = matched.span();
    let last = taken.end.max(taken.start + 1) - 1;
    let tokens = matched.state().tokens;
    tokens[taken.start].span.to(tokens[last].span)
}

// Rules that take a token.

/// Takes the next token if `accept` makes something of it. If not, `expected` is what was wanted.
pub(crate) fn take<'t, T: 't>(
    expected: &'static str,
    accept: impl Fn(&'t Token, &mut State<'t>) -> Option<T> + Clone + 't,
) -> impl Rule<'t, T> {
    custom(move |input: &mut Input<'t, '_>| {
        let next = position(input);
        let state: &mut State<'t> = input.state();
        if state.may_take(next)
            && let Some(value) = accept(&state.tokens[next], state)
        {
            input.skip();
            return Ok(value);
        }
        state.expect(next, expected);
        Err(EmptyErr::default())
    })
}

/// A keyword or a symbol.
pub(crate) fn token<'t>(kind: &'static str) -> impl Rule<'t, Span> {
    take(kind, move |next, _| {
        (next.kind == kind).then_some(next.span)
    })
}

/// A token that is accepted, but that no error message offers.
pub(crate) fn tolerated<'t>(kind: &'static str) -> impl Rule<'t, Span> {
    lookahead(move |next| next[0].kind == kind).ignore_then(token(kind))
}

/// `";"? "else"`, since people put a `;` there.
pub(crate) fn else_keyword<'t>() -> impl Rule<'t, Span> {
    let spare_semicolon =
        lookahead(|next| next[0].kind == ";" && next[1].kind == "else").then(token(";"));
    spare_semicolon.or_not().ignore_then(tolerated("else"))
}

pub(crate) fn name<'t>() -> impl Rule<'t, Name> {
    take(NAME, |next, state| {
        if next.kind != NAME {
            return None;
        }
        let spelling = state.text_of(next);
        Some(Name {
            symbol: state.names.intern(spelling),
            span: next.span,
        })
    })
}

/// Digits, or a parameter of a course file's program.
pub(crate) fn number<'t>() -> impl Rule<'t, Integer> {
    take(NUMBER, |next, state| match next.kind {
        NUMBER if state.text_of(next).starts_with(char::is_numeric) => {
            state.text_of(next).parse().ok()
        }
        // A language that would take a parameter for a variable marks it as a number.
        NUMBER | NAME => value_of_parameter(next, state),
        _ => None,
    })
}

fn value_of_parameter(name: &Token, state: &mut State<'_>) -> Option<Integer> {
    let spelling = state.text_of(name);
    let arguments = state.text.arguments;
    let (_, value) = arguments
        .iter()
        .find(|(parameter, _)| parameter == spelling)?;
    Some(state.report.copy_of(value, name.span))
}

/// `"-"? number`
pub(crate) fn signed_number<'t>() -> impl Rule<'t, Integer> {
    let negative = tolerated("-").ignore_then(number()).map(|number| -number);
    negative.or(number())
}

// Rules that take nothing. No rule may give a token back, so these choose between alternatives
// that begin alike.

/// Succeeds if `holds` of the tokens from here on. There is always at least one.
pub(crate) fn lookahead<'t>(holds: impl Fn(&[Token]) -> bool + Clone + 't) -> impl Rule<'t, ()> {
    custom(move |input: &mut Input<'t, '_>| {
        let next = position(input);
        succeed_if(holds(&input.state().tokens[next..]))
    })
}

/// Succeeds if `holds` of the token that was taken last.
pub(crate) fn lookbehind<'t>(holds: fn(&Token) -> bool) -> impl Rule<'t, ()> {
    custom(move |input: &mut Input<'t, '_>| {
        let next = position(input);
        succeed_if(input.state().tokens[..next].last().is_some_and(holds))
    })
}

fn succeed_if(condition: bool) -> Result<(), EmptyErr> {
    if condition {
        Ok(())
    } else {
        Err(EmptyErr::default())
    }
}

/// Succeeds if the next token is one of `kinds`.
pub(crate) fn next_is<'t>(kinds: &'static [&'static str]) -> impl Rule<'t, ()> {
    lookahead(move |next| next[0].is_any(kinds))
}

// Rules around other rules.

/// Where `rule` fails on its first token, errors say `description` in place of all its beginnings.
pub(crate) fn described<'t, T: 't>(
    description: &'static str,
    rule: impl Rule<'t, T>,
) -> impl Rule<'t, T> {
    custom(move |input: &mut Input<'t, '_>| {
        let start = position(input);
        let failure = &input.state().failure;
        let expected_by_others = if failure.position == start {
            failure.expected.len()
        } else {
            0
        };
        input.parse(&rule).inspect_err(|_| {
            let state = input.state();
            if state.failure.position == start {
                state.failure.expected.truncate(expected_by_others);
            }
            state.expect(start, description);
        })
    })
}

/// A statement of this kind, with its place in the text. Errors call it `description`.
pub(crate) fn spanned_statement<'t>(
    description: &'static str,
    kind: impl Rule<'t, StatementKind>,
) -> impl Rule<'t, Statement> {
    let statement = kind.map_with(|kind, matched| Statement {
        kind,
        span: span_of(matched),
    });
    described(description, statement).boxed()
}

/// `assignment = place sign expression`
pub(crate) fn assignment<'t>(
    place: impl Rule<'t, Place>,
    sign: impl Rule<'t, Span>,
    expression: impl Rule<'t, Expression>,
) -> impl Rule<'t, StatementKind> {
    place
        .then_ignore(sign)
        .then(expression)
        .map(|(place, value)| StatementKind::Assign(place, value))
}

/// `opener rest`, where an error points at the opener if the construct is not closed.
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

/// `opener rest`, for a construct that may contain itself, and so counts toward the nesting limit.
pub(crate) fn nested<'t, O: 't, T: 't>(
    nesting: Nesting,
    opener: impl Rule<'t, O>,
    rest: impl Rule<'t, T>,
) -> impl Rule<'t, T> {
    let inside = one_level_deeper(nesting, Begins::AtPreviousToken, rest);
    match nesting {
        // Nothing closes an operand.
        Nesting::Operand => opener.ignore_then(inside).boxed(),
        _ => opened(opener, inside).boxed(),
    }
}

/// A construct that counts toward the nesting limit, and takes its own first token.
pub(crate) fn nested_here<'t, T: 't>(nesting: Nesting, rule: impl Rule<'t, T>) -> impl Rule<'t, T> {
    one_level_deeper(nesting, Begins::AtNextToken, rule)
}

/// `"(" inside ")"`
pub(crate) fn parenthesised<'t, T: 't>(inside: impl Rule<'t, T>) -> impl Rule<'t, T> {
    nested(
        Nesting::Brackets,
        token("("),
        inside.then_ignore(token(")")),
    )
}

/// Where a nested construct begins, for the error that it is too deep to point at.
#[derive(Clone, Copy)]
enum Begins {
    AtPreviousToken,
    AtNextToken,
}

fn one_level_deeper<'t, T: 't>(
    nesting: Nesting,
    begins: Begins,
    rest: impl Rule<'t, T>,
) -> impl Rule<'t, T> {
    custom(move |input: &mut Input<'t, '_>| {
        let next = position(input);
        let start = match begins {
            Begins::AtPreviousToken => next - 1,
            Begins::AtNextToken => next,
        };
        if !input.state().may_take(next) || !input.state().enter(nesting, start) {
            return Err(EmptyErr::default());
        }
        let parsed = with_room(input.state().depth(), || input.parse(&rest));
        input.state().leave(nesting);
        parsed
    })
}
