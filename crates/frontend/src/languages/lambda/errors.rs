//! What LAMBDA says to those who write another language's syntax.

use crate::diagnostic::Diagnostic;
use crate::lambda::RECURSION;
use crate::syntax::{ErrorContext, Hint, NAME, Phrases};

const FUNCTIONS: &str = "a function is written `λx. e`, `\\x. e` or `x -> e`";

pub(super) const HINTS: &[Hint] = &[
    Hint {
        words: &["=>", ":", "."],
        advice: FUNCTIONS,
    },
    Hint {
        words: &[":="],
        advice: "write `let x = e in e`",
    },
    Hint {
        words: &["="],
        advice: "a comparison is written `==`, and a definition `let x = e in e`",
    },
    Hint {
        words: &["//"],
        advice: "division is written `/`, and a comment begins with `%`",
    },
    Hint {
        words: &["&&", "||", "!"],
        advice: "combine conditions with `if`: `if(a, b, false)` holds if both do",
    },
    Hint {
        words: &[";"],
        advice: "a program is one expression: join definitions with `let x = e in …`",
    },
    Hint {
        words: &[","],
        advice: "a function takes one argument at a time: define `λx y. e`, and apply it as `f 1 2`",
    },
];

pub(super) const PHRASES: Phrases = Phrases {
    name: "LAMBDA",
    comment: "%",
    terminator: "",
    division: "a / b",
    remainder: "a - a / b * b",
    repetition: "",
    conditional: "if(condition, then, else)",
    output: "",
    declaration: "",
    procedures: FUNCTIONS,
    program: "",
};

/// How many tokens before a failure are searched for another language's `lambda`.
const REACH: isize = 8;

pub(super) fn diagnose(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    function_keyword(context).or_else(|| let_with_parameters(context))
}

/// `lambda x y: e` and `fun x => e`, which begin as an application of names does.
fn function_keyword(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    let offset = keyword_before_separator(context).or_else(|| keyword_before_full_stop(context))?;
    let error = Diagnostic::error(format!("`{}` is not a keyword", context.text(offset)))
        .label(context.token(offset).span, "this is read as a variable")
        .hint(FUNCTIONS);
    Some(error)
}

/// The parser has failed at the symbol after the parameters.
fn keyword_before_separator(context: &ErrorContext<'_, '_>) -> Option<isize> {
    if ![".", ":", "=>", ","].contains(&context.text(0)) {
        return None;
    }
    let names = names_back_from(context, -1);
    names
        .filter(|&offset| ["lambda", "fun", "fn", "function"].contains(&context.text(offset)))
        .last()
}

/// A full stop may end a program, so in `fun x. e` it is `e` that does not fit.
fn keyword_before_full_stop(context: &ErrorContext<'_, '_>) -> Option<isize> {
    if context.text(-1) != "." {
        return None;
    }
    names_back_from(context, -2).find(|&offset| ["fun", "fn"].contains(&context.text(offset)))
}

/// The offsets of the row of names that ends at `last`, from right to left.
fn names_back_from(context: &ErrorContext<'_, '_>, last: isize) -> impl Iterator<Item = isize> {
    (-REACH..=last)
        .rev()
        .take_while(|&offset| context.kind(offset) == NAME)
}

/// `let f x = …` and `let rec f …`
fn let_with_parameters(context: &ErrorContext<'_, '_>) -> Option<Diagnostic> {
    if context.text(-2) != "let" || context.kind(0) != NAME {
        return None;
    }
    let error = match context.text(-1) {
        "rec" => Diagnostic::error("a `let` cannot be recursive")
            .label(context.span(-2, -1), "here")
            .hint(RECURSION),
        name => Diagnostic::error("a `let` takes no parameters")
            .label(context.found().span, "here")
            .hint(format!("write `let {name} = λ{}. … in …`", context.text(0))),
    };
    Some(error)
}
