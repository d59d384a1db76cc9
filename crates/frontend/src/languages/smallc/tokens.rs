//! The words, symbols and comments of the language SmallC, as a table for the shared lexer.

use crate::syntax::{Comment, Lexicon};

pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "final", "var", "array", "if", "then", "else", "while", "div", "and", "or", "not",
    ],
    soft_keywords: &[],
    symbols: &[
        "=", ";", "(", ")", "[", "]", "{", "}", "+", "-", "*", "==", "<", ">", "?", ":",
    ],
    comments: &[Comment::Line("//"), Comment::Block("/*", "*/")],
    unicode: true,
    special: |_| None,
};
