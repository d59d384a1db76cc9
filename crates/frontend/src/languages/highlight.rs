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
    let mut roles = Vec::new();
    let mut gap_start = 0;
    for Piece { span, role } in pieces(whole, grammar) {
        let gap = Span {
            start: gap_start,
            end: span.start.max(gap_start),
        };
        if let Some(comment) = comment_in(gap, whole, grammar) {
            roles.push((comment, Role::Comment));
        }
        if let Some(role) = role {
            roles.push((span, role));
        }
        gap_start = span.end;
    }
    let last_gap = Span::new(gap_start as usize, whole.len());
    if let Some(comment) = comment_in(last_gap, whole, grammar) {
        roles.push((comment, Role::Comment));
    }
    roles
}

/// A token or an assertion.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    span: Span,
    role: Option<Role>,
}

/// All that the lexer keeps of a text, in order.
fn pieces(whole: &str, grammar: &'static Grammar) -> Vec<Piece> {
    let lexed = Tokens::new(Text::all_of(whole), grammar, &mut Report::default());
    let mut pieces = Vec::new();
    for token in lexed.tokens.iter().filter(|token| token.kind != END) {
        pieces.push(Piece {
            span: token.span,
            role: role_of(token, whole),
        });
    }
    for assertion in &lexed.assertions {
        pieces.push(Piece {
            span: assertion.span,
            role: Some(Role::Assertion),
        });
    }
    pieces.sort();
    pieces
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
    let comments = grammar.lexicon.comments.iter();
    // IMP's lexicon lacks `//`, which is a comment there only in places.
    let openings = comments.map(|comment| comment.opening()).chain(["//"]);
    let start = openings.filter_map(|opening| text.find(opening)).min()?;
    Some(Span::new(
        gap.start as usize + start,
        gap.start as usize + text.len(),
    ))
}
