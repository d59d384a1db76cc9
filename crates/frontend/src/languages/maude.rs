//! Maude's comments and names.
//!
//! Maude is a tool in which courses define languages. Programs in those (BORNEO, Simple and one
//! style of IMP) are written inside Maude files, and so follow its lexical rules.

use crate::syntax::{Comment, NAME, NUMBER, Token, touches};

/// A comment in parentheses begins as a line comment does, so it is listed first.
pub(super) const MAUDE_COMMENTS: &[Comment] = &[
    Comment::Parenthesised("***("),
    Comment::Parenthesised("---("),
    Comment::Line("***"),
    Comment::Line("---"),
];

/// A name of more tokens than this is cut short, which keeps a search for names linear.
const LONGEST_WORD: usize = 16;

/// The tokens of the name that begins `tokens`. To Maude, `sum-loop` and `sum++` are one word each.
pub(crate) fn maude_word<'t>(tokens: &'t [Token], text: &str) -> &'t [Token] {
    let continues = |pair: &&[Token]| {
        let is_in_word =
            pair[1].is_any(&[NAME, NUMBER]) || ["-", "+", "'", "?"].contains(&pair[1].text(text));
        is_in_word && touches(&pair[0], &pair[1])
    };
    let joints = tokens
        .windows(2)
        .take(LONGEST_WORD)
        .take_while(continues)
        .count();
    &tokens[..tokens.len().min(joints + 1)]
}
