//! The steps that every language takes from text to tree: lex, then parse. Each is followed by
//! the warnings that need only the tokens.
//!
//! The language supplies a [`Grammar`], which has its words and symbols, and a `Rule`, which is a
//! parser of tokens. Errors and warnings are collected in the [`Report`].

use chumsky::Parser;

use crate::ast::{Expression, Program};
use crate::diagnostic::Report;
use crate::syntax::{Grammar, Parsed, Rule, Text, Tokens, parse_tokens, tolerated};
use crate::warn;

pub(super) fn lex<'t>(
    text: Text<'t>,
    grammar: &'static Grammar,
    report: &mut Report,
) -> Tokens<'t> {
    let lexed = Tokens::new(text, grammar, report);
    warn::skipped::operators_as_comments(text, &lexed.tokens, grammar, report);
    lexed
}

/// Runs `rule` on all the tokens. Returns `None` if `report` then has an error.
pub(super) fn parse<'t, T>(
    lexed: &'t Tokens<'t>,
    rule: impl Rule<'t, T>,
    report: &mut Report,
) -> Option<Parsed<T>> {
    let parsed = parse_tokens(lexed, rule, report)?;
    let has_only_end = lexed.tokens.len() == 1;
    if has_only_end && lexed.assertions.is_empty() {
        warn::skipped::only_comments(lexed.text, lexed.grammar, report);
    }
    warn::joined::touching_tokens(lexed.text.whole, &lexed.tokens, lexed.grammar, report);
    Some(parsed)
}

/// Parses a program, and gives it the names and the depth that the parser has recorded.
pub(super) fn parse_program<'t>(
    lexed: &'t Tokens<'t>,
    rule: impl Rule<'t, Program>,
    report: &mut Report,
) -> Option<Program> {
    let parsed = parse(lexed, rule, report)?;
    let mut program = parsed.value;
    program.names = parsed.names;
    program.depth = parsed.depth;
    Some(program)
}

/// Parses a bare expression, and makes it the result of an empty `program`.
pub(super) fn parse_result<'t>(
    lexed: &'t Tokens<'t>,
    expression: impl Rule<'t, Expression>,
    mut program: Program,
    report: &mut Report,
) -> Option<Program> {
    let result = expression.then_ignore(tolerated(";").or_not());
    let parsed = parse(lexed, result, report)?;
    program.result = Some(parsed.value);
    program.names = parsed.names;
    program.depth = parsed.depth;
    Some(program)
}
