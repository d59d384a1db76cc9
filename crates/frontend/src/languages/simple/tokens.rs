//! The table by which the shared lexer reads the language Simple.
//!
//! Simple is defined in the tool Maude, and so has Maude's comments and quoted names.

use crate::languages::maude::MAUDE_COMMENTS;
use crate::syntax::{Lexeme, Lexicon, NAME, quotation};

pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "skip", "if", "then", "else", "while", "for", "equals", "not", "and", "zero?", "even?",
    ],
    soft_keywords: &[],
    symbols: &["=", ";", ".", "(", ")", "{", "}", "+", "-", "*", "/"],
    comments: MAUDE_COMMENTS,
    unicode: true,
    special: maude_word,
};

/// `zero?`, `even?`, a quoted name, or a string in a course file.
fn maude_word(text: &str) -> Option<Lexeme> {
    for test in ["zero?", "even?"] {
        if text.starts_with(test) {
            return Some(Lexeme::new(test, test.len()));
        }
    }
    if text.starts_with('"') {
        return quotation(text);
    }
    quoted_name(text)
}

/// A name such as `'running-total`. A hyphen is part of it only if a letter follows.
fn quoted_name(text: &str) -> Option<Lexeme> {
    let mut rest = text.strip_prefix('\'')?;
    loop {
        let word_length = LEXICON.word_length(rest);
        if word_length == 0 {
            return None;
        }
        rest = &rest[word_length..];
        match rest.strip_prefix('-') {
            Some(next_word) if next_word.starts_with(char::is_alphabetic) => rest = next_word,
            _ => return Some(Lexeme::new(NAME, text.len() - rest.len())),
        }
    }
}
