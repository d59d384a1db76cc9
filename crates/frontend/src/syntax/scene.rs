//! The place at which a parser failed, for those that explain it.

use comm_isa::Span;

use super::lexer::{END, Token};
use super::text::Text;

/// The furthest token at which a rule failed.
#[derive(Default)]
pub(crate) struct Failure {
    pub position: usize,
    /// Kinds of token, and descriptions such as "an expression".
    pub expected: Vec<&'static str>,
    /// The token that began the innermost construct around it.
    pub opener: Option<usize>,
}

/// The tokens around a failure.
pub(crate) struct Scene<'s, 't> {
    pub tokens: &'t [Token],
    pub text: Text<'t>,
    pub failure: &'s Failure,
    /// The first token of the statement that failed.
    pub item: Option<usize>,
}

impl<'t> Scene<'_, 't> {
    /// The token this far from the one that did not fit. Before the first, it is the last.
    pub fn token(&self, offset: isize) -> Token {
        let tokens = self.tokens;
        *tokens
            .get(self.failure.position.wrapping_add_signed(offset))
            .unwrap_or(&tokens[tokens.len() - 1])
    }

    pub fn text(&self, offset: isize) -> &'t str {
        self.token(offset).text(self.text.whole)
    }

    /// The text between the token that did not fit and the one before it.
    pub fn gap(&self) -> (usize, &'t str) {
        let start = self.token(-1).span.end as usize;
        let end = if self.token(0).kind == END {
            self.text.part.end
        } else {
            self.token(0).span.start
        };
        (
            start,
            self.text.whole.get(start..end as usize).unwrap_or_default(),
        )
    }

    pub fn expects(&self, kind: &str) -> bool {
        self.failure.expected.contains(&kind)
    }

    /// How far back the innermost construct around the failure begins.
    pub fn opener(&self) -> Option<isize> {
        self.failure
            .opener
            .map(|opener| opener as isize - self.failure.position as isize)
    }

    /// How far back the statement that failed begins.
    pub fn statement(&self) -> Option<isize> {
        self.item
            .map(|item| item as isize - self.failure.position as isize)
    }

    pub fn span(&self, first: isize, last: isize) -> Span {
        self.token(first).span.to(self.token(last).span)
    }
}
