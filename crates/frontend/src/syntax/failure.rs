//! The place at which a parser failed, and a view of the tokens around it.
//!
//! The parser's rules record in a [`Failure`] what they expected. The code that words a syntax
//! error then looks at it through an [`ErrorContext`]. A *position* is an index into the tokens.

use comm_isa::Span;

use super::text::Text;
use super::token::{END, Token, token_before, touches};

/// The furthest token at which a rule failed.
#[derive(Default)]
pub(crate) struct Failure {
    pub position: usize,
    /// Kinds of token, and descriptions such as "an expression".
    pub expected: Vec<&'static str>,
    /// The token that began the innermost construct around it.
    pub opener: Option<usize>,
}

/// The tokens around a failure, each known by its offset from the one that did not fit.
///
/// ```text
/// x := abs ( y )       The `(` does not fit, so `text(0)` is "(", `text(-1)` is "abs",
/// -3 -2 -1 0 1 2       and `statement()` is -3.
/// ```
pub(crate) struct ErrorContext<'s, 't> {
    pub(super) tokens: &'t [Token],
    pub(super) text: Text<'t>,
    pub(super) failure: &'s Failure,
    /// The position of the first token of the statement that failed.
    pub(super) statement_start: Option<usize>,
}

impl<'t> ErrorContext<'_, 't> {
    /// The token at this offset. Beyond either end of the text, it is [`END`].
    pub fn token(&self, offset: isize) -> Token {
        let position = self.failure.position.wrapping_add_signed(offset);
        let last = self.tokens.len() - 1;
        self.tokens[position.min(last)]
    }

    /// The token that did not fit.
    pub fn found(&self) -> Token {
        self.token(0)
    }

    /// The token before that, if there is one.
    pub fn previous(&self) -> Option<Token> {
        token_before(self.tokens, self.failure.position)
    }

    pub fn kind(&self, offset: isize) -> &'static str {
        self.token(offset).kind
    }

    pub fn text(&self, offset: isize) -> &'t str {
        self.text_in(self.token(offset).span)
    }

    pub fn text_in(&self, span: Span) -> &'t str {
        &self.text.whole[span.range()]
    }

    /// From the token at `first` to the token at `last`.
    pub fn span(&self, first: isize, last: isize) -> Span {
        self.token(first).span.to(self.token(last).span)
    }

    /// Whether nothing stands between the token at this offset and the next.
    pub fn touches_next(&self, offset: isize) -> bool {
        touches(&self.token(offset), &self.token(offset + 1))
    }

    /// What was skipped between the token that did not fit and the one before it.
    pub fn gap(&self) -> Option<Span> {
        let start = self.previous()?.span.end;
        let end = match self.kind(0) {
            END => self.text.part.end,
            _ => self.found().span.start,
        };
        Some(Span { start, end })
    }

    /// Whether a token of this kind would have fitted.
    pub fn expects(&self, kind: &str) -> bool {
        self.failure.expected.contains(&kind)
    }

    /// The offset at which the innermost construct around the failure begins.
    pub fn opener(&self) -> Option<isize> {
        Some(self.offset_of(self.failure.opener?))
    }

    /// The offset at which the statement that failed begins.
    pub fn statement(&self) -> Option<isize> {
        Some(self.offset_of(self.statement_start?))
    }

    fn offset_of(&self, position: usize) -> isize {
        position as isize - self.failure.position as isize
    }
}
