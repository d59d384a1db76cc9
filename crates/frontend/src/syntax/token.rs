//! Tokens, and the kinds of token that all the languages share.
//!
//! The kind of a keyword or a symbol is its spelling, so a rule can ask for `token("while")`. Any
//! other kind is a constant, whose text is what a message calls it.

use comm_isa::Span;

pub(crate) const NAME: &str = "a name";
pub(crate) const NUMBER: &str = "a number";
pub(crate) const STRING: &str = "a quoted text";
/// The start of a comment that runs to the end of the text.
pub(crate) const UNCLOSED: &str = "an unclosed comment";
pub(crate) const UNKNOWN: &str = "an unknown symbol";
/// The last token of every text.
pub(crate) const END: &str = "the end of the program";

/// No token has these kinds. They are what a rule expects where many tokens would do.
pub(crate) const OPERATOR: &str = "an operator";
pub(crate) const EXPRESSION: &str = "an expression";

/// The tokens that open a construct, or one of its bodies.
pub(super) const OPENING: &[&str] = &["while", "if", "for", "do", "then", "{"];
/// The tokens that close a construct, or one of its bodies.
pub(super) const CLOSING: &[&str] = &["done", "end", "od", "fi", "else", "}", ")", ",", END];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    /// A keyword or symbol as the lexicon spells it, or one of the constants above.
    pub kind: &'static str,
    pub span: Span,
    /// No other token stands before it on its line.
    pub starts_line: bool,
}

impl Token {
    pub fn text<'t>(&self, whole: &'t str) -> &'t str {
        &whole[self.span.range()]
    }

    pub fn is_any(&self, kinds: &[&str]) -> bool {
        kinds.contains(&self.kind)
    }

    /// What this token adds to the number of open parentheses.
    pub fn parenthesis_change(&self) -> i32 {
        match self.kind {
            "(" => 1,
            ")" => -1,
            _ => 0,
        }
    }
}

/// Whether nothing stands between the two tokens, not even a space.
pub(crate) fn touches(token: &Token, next: &Token) -> bool {
    token.span.end == next.span.start && token.kind != END && next.kind != END
}

/// Whether an operand may end with this token, so that an operator could follow.
pub(crate) fn ends_operand(token: &Token) -> bool {
    token.is_any(&[NAME, NUMBER, ")", "]"])
}

/// The token before `position`, unless that is the first.
pub(crate) fn token_before(tokens: &[Token], position: usize) -> Option<Token> {
    tokens[..position].last().copied()
}

/// The kind of the last of these tokens. The start of a text counts as a `;`, since a statement
/// may begin after both.
pub(crate) fn last_kind(tokens: &[Token]) -> &'static str {
    tokens.last().map_or(";", |token| token.kind)
}
