//! What each piece of a text is, for an editor to colour. The parsers' own lexers decide.

use comm_isa::Span;

use crate::diagnostic::Report;
use crate::syntax::{END, Grammar, NAME, NUMBER, STRING, Text, Token, Tokens, UNCLOSED, UNKNOWN};

/// What a piece of text is. Names have no role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// A word that is a keyword where it stands.
    Keyword,
    /// A number or a quotation.
    Literal,
    /// An operator or a bracket.
    Symbol,
    /// Text that is skipped.
    Comment,
    /// A claim for the prover.
    Assertion,
}

pub(super) fn roles(whole: &str, grammar: &'static Grammar) -> Vec<(Span, Role)> {
    let text = Text {
        whole,
        part: Span::new(0, whole.len()),
        arguments: &[],
        inputs: &[],
        is_prompt: false,
    };
    let lexed = Tokens::new(text, grammar, &mut Report::default());
    let tokens = lexed.tokens.iter().filter(|token| token.kind != END);
    let mut pieces: Vec<_> = tokens
        .map(|token| (token.span, role_of(token, whole)))
        .collect();
    pieces.extend(
        lexed
            .assertions
            .iter()
            .map(|assertion| (assertion.span, Some(Role::Assertion))),
    );
    pieces.push((Span::new(whole.len(), whole.len()), None));
    pieces.sort();

    let mut roles = Vec::new();
    let mut gap_start = 0;
    for (span, role) in pieces {
        let gap = Span {
            start: gap_start,
            end: span.start.max(gap_start),
        };
        roles.extend(comment_in(gap, whole, grammar).map(|comment| (comment, Role::Comment)));
        roles.extend(role.map(|role| (span, role)));
        gap_start = span.end;
    }
    roles
}

fn role_of(token: &Token, whole: &str) -> Option<Role> {
    match token.kind {
        NAME | UNKNOWN => None,
        NUMBER | STRING => Some(Role::Literal),
        UNCLOSED => Some(Role::Comment),
        _ if token.text(whole).starts_with(char::is_alphabetic) => Some(Role::Keyword),
        _ => Some(Role::Symbol),
    }
}

/// The lexer keeps no comments, so they are found between the tokens.
fn comment_in(gap: Span, whole: &str, grammar: &Grammar) -> Option<Span> {
    let text = whole[gap.range()].trim_end();
    let openings = grammar
        .lexicon
        .comments
        .iter()
        .map(|comment| comment.opening())
        .chain(["//"]);
    let start = openings.filter_map(|opening| text.find(opening)).min()?;
    Some(Span::new(
        gap.start as usize + start,
        gap.start as usize + text.len(),
    ))
}
