//! What IMP says to those who write another language's syntax.
//!
//! `HINTS` has advice for single tokens at which the parser fails, and `PHRASES` has IMP's way to
//! write common things, for the shared messages to quote.

use crate::diagnostic::Diagnostic;
use crate::syntax::{ErrorContext, Hint, Phrases};

pub(super) const HINTS: &[Hint] = &[
    Hint {
        words: &["="],
        advice: "only a variable can be assigned to, and a condition compares with `==`",
    },
    Hint {
        words: &[":="],
        advice: "IMP assigns with a single `=`",
    },
    Hint {
        words: &["!=", "\\=", "<>"],
        advice: "write `not(a == b)`",
    },
    Hint {
        words: &["=>"],
        advice: "write `>=`",
    },
    Hint {
        words: &["&", "|", "and", "or", "not"],
        advice: "conditions are combined as `and(a, b)`, `or(a, b)` and `not(a)`, or by `&&`, `||` and `!`",
    },
    Hint {
        words: &["//", "div"],
        advice: "division is written `/`; after an operand, a comment begins with `%`",
    },
    Hint {
        words: &["mod"],
        advice: "IMP has no remainder: write `a - a / b * b`",
    },
    Hint {
        words: &["-"],
        advice: "only a number can have a minus sign: write `0 - x`",
    },
    Hint {
        words: &["then", "do", "if", "while"],
        advice: "write `if(condition, then, else)` and `while(condition, body)`",
    },
    Hint {
        words: &["int"],
        advice: "declarations stand outside every branch and loop",
    },
    Hint {
        words: &["pass"],
        advice: "the statement that does nothing is `skip`",
    },
    Hint {
        words: &["#"],
        advice: "a comment begins with `%`",
    },
];

pub(super) const PHRASES: Phrases = Phrases {
    name: "IMP",
    comment: "%",
    terminator: "",
    division: "a / b",
    remainder: "a - a / b * b",
    repetition: "while(condition, body)",
    conditional: "if(condition, then, else)",
    output: "the result is the expression after the program: `{ … }, x`",
    declaration: "a variable needs no declaration, and starts as 0; `int x, y;` is allowed",
    procedures: "write its statements in place; of our languages, only BORNEO has procedures",
    program: "a program is just its statements, and then perhaps `, x` for its result",
};

/// Recognises `if(condition, then)`, which lacks a branch. The parser has failed at the `)`, which
/// is offset 0, and the *opener* is the `(` that is still open there.
pub(super) fn diagnose(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let is_in_if = context.text(context.opener()? - 1) == "if";
    let ends_early = context.text(0) == ")" && context.expects(",");
    if !is_in_if || !ends_early {
        return None;
    }
    let error = Diagnostic::error("`if(…)` takes a condition and two branches")
        .label(context.found().span, "the second branch is missing")
        .hint("for a branch that does nothing, write `skip`: `if(condition, then, skip)`");
    Some(error)
}
