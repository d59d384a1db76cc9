//! The parser's position in the tokens of one assertion, a formula such as `0 ≤ r < d`.
//!
//! A *word* is a name that is no variable of the program. Only a word can have a meaning of its
//! own, in any letter case: `Odd` is a test, unless the program has a variable of that name.

use comm_isa::Span;

use crate::ast::Operator;
use crate::syntax::{END, NAME, Operators, Token, operator_spelled};

pub(super) struct Cursor<'t> {
    pub text: &'t str,
    /// The last is [`END`].
    pub tokens: Vec<Token>,
    /// The index of the next token.
    pub position: usize,
    pub is_variable: &'t dyn Fn(&str) -> bool,
}

impl Cursor<'_> {
    pub fn peek(&self) -> Token {
        self.ahead(0)
    }

    /// The token that comes so many after the next.
    pub fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    pub fn advance(&mut self) -> Token {
        let token = self.peek();
        if token.kind != END {
            self.position += 1;
        }
        token
    }

    /// Takes the next token if it is one of `kinds`.
    pub fn take(&mut self, kinds: &[&str]) -> bool {
        let is_wanted = self.peek().is_any(kinds);
        if is_wanted {
            self.advance();
        }
        is_wanted
    }

    /// Takes the next token if it is this word, in any letter case.
    pub fn take_word(&mut self, wanted: &str) -> bool {
        let is_wanted = self.word(self.peek()).is_some_and(|word| word == wanted);
        if is_wanted {
            self.advance();
        }
        is_wanted
    }

    pub fn take_operator(&mut self, operators: Operators) -> Option<Operator> {
        let next = self.peek();
        // `div` and `mod` are lexed as names.
        let operator = match next.kind {
            NAME => operator_spelled(operators, &self.reserved_spelling(next))?,
            kind => operator_spelled(operators, kind)?,
        };
        self.advance();
        Some(operator)
    }

    /// The token in lower case, if it is a name and no variable of the program.
    pub fn word(&self, token: Token) -> Option<String> {
        let spelling = token.text(self.text);
        let is_word = token.kind == NAME && !(self.is_variable)(spelling);
        is_word.then(|| spelling.to_lowercase())
    }

    /// What to look a name up by among operators and functions: `MOD` is `mod`, unless it is a variable.
    pub fn reserved_spelling(&self, name: Token) -> String {
        self.word(name)
            .unwrap_or_else(|| name.text(self.text).to_owned())
    }

    /// From the token `start` to the one that has just been taken.
    pub fn span_since(&self, start: Token) -> Span {
        start.span.to(self.previous().span)
    }

    /// The tokens between the `(` that comes next and its `)`.
    pub fn parenthesised(&self) -> &[Token] {
        let inside = &self.tokens[self.position + 1..];
        let mut depth = 0;
        for (count, token) in inside.iter().enumerate() {
            match token.kind {
                ")" if depth == 0 => return &inside[..count],
                ")" => depth -= 1,
                "(" => depth += 1,
                _ => {}
            }
        }
        inside
    }
}
