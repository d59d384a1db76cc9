//! What comm says to those who write another language's syntax.
//!
//! `HINTS` has advice for single tokens at which the parser fails, and `PHRASES` has comm's way to
//! write common things, for the shared messages to quote. `diagnose` recognises longer mistakes
//! from the tokens around the failure: offset 0 is the one that did not fit, and -1 the one before
//! it.

use comm_isa::Span;

use crate::diagnostic::Diagnostic;
use crate::syntax::{ErrorContext, Hint, Phrases};

pub(super) const HINTS: &[Hint] = &[
    Hint {
        words: &["pass", "nop", "noop"],
        advice: "the command that does nothing is `skip`",
    },
    Hint {
        words: &["fi", "endif"],
        advice: "an `if` is closed by `end`",
    },
    Hint {
        words: &["od", "endwhile", "wend"],
        advice: "a `while` is closed by `done`",
    },
    Hint {
        words: &["begin"],
        advice: "commands are grouped by `(` and `)`",
    },
    Hint {
        words: &["=="],
        advice: "comm compares with a single `=`",
    },
    Hint {
        words: &[":="],
        advice: "`:=` assigns to a variable, as a command; a condition compares with `=`",
    },
    Hint {
        words: &["&&", "&", "||", "|", "!"],
        advice: "conditions are combined by `and`, `or` and `not`",
    },
    Hint {
        words: &["//", "/*"],
        advice: "a comment begins with `#`, and division is `/`",
    },
    Hint {
        words: &["=<", "=>"],
        advice: "write `<=` or `>=`",
    },
    Hint {
        words: &[":"],
        advice: "write `:=` to assign, `then` after an `if` and `do` after a `while`",
    },
    Hint {
        words: &["?"],
        advice: "choose between two values with `if … then … else … end`",
    },
    Hint {
        words: &["."],
        advice: "a program simply ends, without a full stop",
    },
    Hint {
        words: &["["],
        advice: "comm has no arrays; BORNEO and SmallC do",
    },
    Hint {
        words: &["\"", "'"],
        advice: "comm has only integers, and no text",
    },
];

pub(super) const PHRASES: Phrases = Phrases {
    name: "comm",
    comment: "#",
    terminator: "",
    division: "a / b",
    remainder: "a % b",
    repetition: "while … do … done",
    conditional: "if … then … else … end",
    output: "`print e` shows a value",
    declaration: "a variable needs no declaration; a local one is made by `new x := 0 in …`",
    procedures: "write its commands in place; of our languages, only BORNEO has procedures",
    program: "a program is just its commands, with nothing around them",
};

pub(super) fn diagnose(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    arrow_assignment(context).or_else(|| body_in_braces(context))
}

/// `x <- 1`
fn arrow_assignment(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let is_arrow = context.text(0) == "<" && context.text(1) == "-";
    if !is_arrow || !context.expects(":=") {
        return None;
    }
    let error =
        Diagnostic::error("`<-` does not assign").label(context.span(0, 1), "this is `<` and `-`");
    Some(error.hint("write `:=`"))
}

/// `while b { … }`. The braces were taken out as an assertion, so they lie between the tokens.
fn body_in_braces(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let previous = context.text(-1);
    let outline = if context.expects("do") || previous == "do" {
        PHRASES.repetition
    } else if context.expects("then") || previous == "then" || previous == "else" {
        PHRASES.conditional
    } else {
        return None;
    };
    let gap = context.gap()?;
    let skipped = context.text_in(gap).trim_start();
    if !skipped.starts_with('{') {
        return None;
    }
    let brace = gap.end as usize - skipped.len();
    let error = Diagnostic::error("a body is not put in braces")
        .label(
            Span::new(brace, brace + 1),
            "this begins an assertion, which is skipped",
        )
        .hint(format!("write `{outline}`"));
    Some(error)
}
