//! SmallC's words and symbols.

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
