//! As much of Maude's and Prolog's syntax as it takes to find a program.

use comm_isa::Span;

use crate::syntax::Token;

/// `f(1, 2)` as `f` and its arguments.
pub(super) fn split_term(term: &str) -> (&str, Vec<&str>) {
    match term
        .trim()
        .strip_suffix(')')
        .and_then(|rest| rest.split_once('('))
    {
        Some((name, arguments)) => (
            name.trim(),
            arguments
                .split(',')
                .map(str::trim)
                .filter(|it| !it.is_empty())
                .collect(),
        ),
        None => (term.trim(), Vec::new()),
    }
}

/// Cuts tokens at each full stop that has space, a comment or the file's end after it.
pub(super) fn sentences<'t>(tokens: &'t [Token], text: &str) -> Vec<&'t [Token]> {
    let tokens = &tokens[..tokens.len() - 1];
    let mut sentences = Vec::new();
    let mut start = 0;
    for (at, token) in tokens.iter().enumerate() {
        if token.text(text) == "."
            && tokens
                .get(at + 1)
                .is_none_or(|next| next.span.start > token.span.end)
        {
            sentences.push(&tokens[start..at]);
            start = at + 1;
        }
    }
    sentences.push(&tokens[start..]);
    sentences
}

/// The index of the `)` that matches the `(` which begins `tokens`.
pub(super) fn matching_parenthesis(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i32::from(token.kind == "(") - i32::from(token.kind == ")");
        depth == 0
    })
}

pub(super) fn span_of(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.to(tokens.last()?.span))
}
