//! What Simple says to those who write another language's syntax.
//!
//! `HINTS` has advice for single tokens at which the parser fails, and `PHRASES` has Simple's way
//! to write common things, for the shared messages to quote.

use crate::diagnostic::Diagnostic;
use crate::syntax::{ErrorContext, Hint, Phrases};

pub(super) const HINTS: &[Hint] = &[
    Hint {
        words: &["="],
        advice: "only a name can be assigned to, and a condition compares with `equals`",
    },
    Hint {
        words: &["==", "!="],
        advice: "Simple compares with `a equals b` and `not (a equals b)`",
    },
    Hint {
        words: &["<", ">", "<=", ">="],
        advice: "Simple's only conditions are `equals`, `zero?(e)` and `even?(e)`",
    },
    Hint {
        words: &[":="],
        advice: "Simple assigns with a single `=`",
    },
    Hint {
        words: &["%", "rem", "mod"],
        advice: "Simple has no remainder: use `even?(n)`, or `a - (a / b) * b`",
    },
    Hint {
        words: &["or", "||"],
        advice: "Simple has no `or`: write `not (not a and not b)`",
    },
    Hint {
        words: &["&&", "!"],
        advice: "conditions are combined by `and` and `not`",
    },
    Hint {
        words: &["pass"],
        advice: "the statement that does nothing is `skip`",
    },
    Hint {
        words: &["#", "//", "/*"],
        advice: "a comment begins with `***` or `---`",
    },
];

pub(super) const PHRASES: Phrases = Phrases {
    name: "Simple",
    comment: "---",
    terminator: "",
    division: "a / b",
    remainder: "a - (a / b) * b",
    repetition: "while … { … }",
    conditional: "if … then … else …",
    output: "the expression at the end of the program is its result",
    declaration: "a variable needs no declaration: assign to it",
    procedures: "write its statements in place; of our languages, only BORNEO has procedures",
    program: "a program is just its statements, and then its result",
};

/// Recognises a closing word such as `end`, which Simple lacks. It is read as a variable, so the
/// parser may fail up to two tokens after it. Offsets count from the token that did not fit.
pub(super) fn diagnose(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let offset = (-2..=0).find(|&offset| is_closing_word(context, offset))?;
    let error = Diagnostic::error(format!("Simple has no `{}`", context.text(offset)))
        .label(context.token(offset).span, "this is read as a variable")
        .hint("a branch or a loop's body is one statement, or several in `{ … }`");
    Some(error)
}

fn is_closing_word(context: &ErrorContext<'_, '_>, offset: isize) -> bool {
    let is_assigned = context.text(offset + 1) == "=";
    ["end", "fi", "done", "od"].contains(&context.text(offset)) && !is_assigned
}
