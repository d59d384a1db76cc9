//! What BORNEO says to those who write another language's syntax.
//!
//! `HINTS` has advice for single tokens at which the parser fails, and `PHRASES` has BORNEO's way
//! to write common things, for the shared messages to quote. `diagnose` recognises longer mistakes.
//! It names tokens by their offset from the one that did not fit, so `context.kind(-1)` is the one
//! before.

use super::tokens::PROCEDURE;
use crate::diagnostic::Diagnostic;
use crate::syntax::{ErrorContext, Hint, NAME, NUMBER, Phrases};

pub(super) const HINTS: &[Hint] = &[
    Hint {
        words: &["end", "endif", "done", "endwhile"],
        advice: "an `if` is closed by `fi`, and a `while` by `od`",
    },
    Hint {
        words: &["pass"],
        advice: "the statement that does nothing is `skip`",
    },
    Hint {
        words: &["and", "or", "not"],
        advice: "conditions are combined by `&&`, `||` and `!`",
    },
    Hint {
        words: &["int"],
        advice: "all declarations stand before the first statement",
    },
    Hint {
        words: &[PROCEDURE],
        advice: "a procedure begins here, so the body before it must be closed",
    },
    Hint {
        words: &["call"],
        advice: "a call is a statement of its own: `x := call f(y) ;`",
    },
    Hint {
        words: &["("],
        advice: "a procedure is called by `call f(y) ;` or `x := call f(y) ;`",
    },
    Hint {
        words: &["main"],
        advice: "`main` stands at the top level, as `main { … }`, and cannot be called",
    },
    Hint {
        words: &["="],
        advice: "an assignment is written `x := e ;`",
    },
    Hint {
        words: &["=="],
        advice: "BORNEO compares with a single `=`",
    },
    Hint {
        words: &["/"],
        advice: "division is written `//`",
    },
    Hint {
        words: &["#", "/*", "//"],
        advice: "a comment begins with `---` or `***`",
    },
    Hint {
        words: &["{"],
        advice: "write `if … then … fi` and `while … do … od`, without braces",
    },
];

pub(super) const PHRASES: Phrases = Phrases {
    name: "BORNEO",
    comment: "---",
    terminator: " ;",
    division: "a // b",
    remainder: "a % b",
    repetition: "while … do … od",
    conditional: "if … then … else … fi",
    output: "`print e ;` shows a value",
    declaration: "variables are declared as `int x y ;`, at the start of a body",
    procedures: "a procedure is defined as `int f(int x) { … }`, and called as a statement: `y := call f(x) ;`",
    program: "the run begins in `main { … }`, which has no type and no parameters",
};

const HOW_TO_JOIN: &str =
    "start the thread first, and join its number: `t := spawn f() ; x := join t ;`";

pub(super) fn diagnose(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    if let Some(error) = misused_thread_word(context) {
        return Some(error.label(context.found().span, "this does not fit here"));
    }
    main_as_procedure(context).or_else(|| initialised_declaration(context))
}

fn misused_thread_word(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let found = context.found();
    let previous = context.kind(-1);
    // `spawn { … }`
    if previous == "spawn" && found.kind != NAME {
        let error = Diagnostic::error("`spawn` starts a procedure");
        return Some(
            error.hint("put the statements into `int f() { … }`, and write `spawn f() ;`"),
        );
    }
    // `atomic x := 1 ;`
    if previous == "atomic" && found.kind != "{" {
        let error = Diagnostic::error("`atomic` takes a block in braces");
        return Some(error.hint("write `atomic { … }`"));
    }
    // `join f()`
    if context.kind(-2) == "join" && previous == NAME && found.kind == "(" {
        let error = Diagnostic::error("`join` takes a thread's number, and not a call");
        return Some(error.hint(HOW_TO_JOIN));
    }
    // `1 + join t`, where the word was read as a variable.
    let follows_word = previous == NAME && ["spawn", "join"].contains(&context.text(-1));
    if follows_word && found.is_any(&[NAME, NUMBER]) && !found.starts_line {
        let error =
            Diagnostic::error("`spawn` and `join` are statements, and no part of an expression");
        return Some(error.hint(HOW_TO_JOIN));
    }
    // `await b then …`
    if found.is_any(&["then", "do", "{"]) && context.kind(context.statement()?) == "await" {
        let error = Diagnostic::error("`await` has no body");
        return Some(
            error.hint("to wait and then act in one step, write `atomic { await b ; … }`"),
        );
    }
    None
}

/// `int main()`
fn main_as_procedure(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let is_at_top_level = context.opener().is_none();
    let main = (-1..=1).find(|&offset| context.text(offset) == "main")?;
    let has_parameters = context.text(main + 1) == "(";
    let has_type = ["int", "void"].contains(&context.text(main - 1));
    if !is_at_top_level || !(has_parameters || has_type) {
        return None;
    }
    let error = Diagnostic::error("`main` is not written as a procedure");
    Some(
        error
            .label(context.token(main).span, "here")
            .hint(PHRASES.program),
    )
}

/// `int x = 1 ;`
fn initialised_declaration(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let is_declaration = context.text(context.statement()?) == "int";
    if !is_declaration || !["=", ":="].contains(&context.text(0)) {
        return None;
    }
    let hint = match context.text(-1) {
        "]" => "after the declarations, assign each element: `a[0] := 1 ;`".into(),
        name => format!("declare it alone, and after the declarations write `{name} := … ;`"),
    };
    let error = Diagnostic::error("a declaration gives no value")
        .label(context.found().span, "every variable starts as 0");
    Some(error.hint(hint))
}
