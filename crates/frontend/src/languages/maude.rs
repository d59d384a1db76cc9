//! What Simple and BORNEO share because both are defined in Maude.

use crate::syntax::Comment;

/// A comment in parentheses begins as a line comment does, so it is listed first.
pub(super) const MAUDE_COMMENTS: &[Comment] = &[
    Comment::Parenthesised("***("),
    Comment::Parenthesised("---("),
    Comment::Line("***"),
    Comment::Line("---"),
];
