//! What SmallC says to those who write another language's syntax.
//!
//! `HINTS` has advice for single tokens at which the parser fails, and `PHRASES` has SmallC's way
//! to write common things, for the shared messages to quote. `diagnose` recognises two habits from
//! C. It counts tokens from the one that did not fit, which is `context.text(0)`.

use crate::diagnostic::Diagnostic;
use crate::syntax::{ErrorContext, Hint, NAME, Phrases};

pub(super) const HINTS: &[Hint] = &[
    Hint {
        words: &["="],
        advice: "only a variable or an element can be assigned to, and a condition compares with `==`",
    },
    Hint {
        words: &[":="],
        advice: "SmallC assigns with a single `=`",
    },
    Hint {
        words: &["<=", ">=", "!="],
        advice: "SmallC has only `<`, `>` and `==`: for `a <= b`, write `not a > b`",
    },
    Hint {
        words: &["/"],
        advice: "division is written `div`",
    },
    Hint {
        words: &["%", "mod"],
        advice: "SmallC has no remainder: write `a - a div b * b`",
    },
    Hint {
        words: &["&&", "||", "!"],
        advice: "conditions are combined by `and`, `or` and `not`",
    },
    Hint {
        words: &["var", "final", "array"],
        advice: "all declarations stand before the first command",
    },
    Hint {
        words: &[","],
        advice: "each variable has a declaration of its own",
    },
    Hint {
        words: &["#"],
        advice: "a comment begins with `//`",
    },
];

pub(super) const PHRASES: Phrases = Phrases {
    name: "SmallC",
    comment: "//",
    terminator: ";",
    division: "a div b",
    remainder: "a - a div b * b",
    repetition: "while (…) { … }",
    conditional: "if (…) { … } else { … }",
    output: "a SmallC program's result is its final state: keep the value in a variable",
    declaration: "declarations are `var x;`, `var x = 1;`, `final n = 5;` and `array a[5];`",
    procedures: "write its commands in place; of our languages, only BORNEO has procedures",
    program: "a program is its declarations and then its commands, with no heading",
};

pub(super) fn diagnose(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    include(context).or_else(|| initialiser_list(context))
}

/// `#include`
fn include(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    if context.text(0) != "#" || context.text(1) != "include" {
        return None;
    }
    let error =
        Diagnostic::error("SmallC has no `#include`").label(context.span(0, 1), "this is C");
    Some(error.hint(PHRASES.program))
}

/// `a = {1, 2}`, `var a = [1, 2]` and `array a[2] = …`
fn initialiser_list(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let start = context.statement()?;
    // The parser has failed either at the list, or at the `=` before it.
    let list = if context.text(-1) == "=" && opens_list(context.text(0)) {
        context.token(0)
    } else if context.text(0) == "="
        && (opens_list(context.text(1)) || context.text(start) == "array")
    {
        context.token(1)
    } else {
        return None;
    };
    let name = match context.kind(start) {
        NAME => context.text(start),
        _keyword => context.text(start + 1),
    };
    let hint = format!(
        "declare it as `array {name}[…];`, and after the declarations assign each element: `{name}[0] = …;`"
    );
    let error = Diagnostic::error("an array cannot be given a list of values");
    Some(error.label(list.span, "here").hint(hint))
}

fn opens_list(symbol: &str) -> bool {
    symbol == "{" || symbol == "["
}
