//! The message for a syntax error whose cause is not known: what was expected, and what was found.
//!
//! The context counts tokens from the one that did not fit, which is 0. An *opener* is the token
//! that began a construct which is still open there, such as `while` or `(`.

use comm_isa::printable;

use super::unclosed::{OpenConstruct, open_construct};
use crate::diagnostic::{Diagnostic, one_of, quoted};
use crate::syntax::failure::ErrorContext;
use crate::syntax::grammar::Grammar;
use crate::syntax::nodes::end_of;
use crate::syntax::token::{
    CLOSING, END, EXPRESSION, NAME, NUMBER, OPERATOR, STRING, Token, UNKNOWN,
};

pub(super) fn token(context: &ErrorContext<'_, '_>, grammar: &Grammar) -> Diagnostic {
    let expected = describe_expected(context, grammar);
    let found = describe_found(context);
    let unfinished_line = end_of_unfinished_line(context);
    let title = if unfinished_line.is_some() && context.found().kind != END {
        format!("expected {expected}, but the next line begins with {found}")
    } else {
        format!("expected {expected}, but found {found}")
    };
    let error = Diagnostic::error(title);
    let error = match unfinished_line {
        Some(last) => error.label(end_of(last.span), format!("{expected} would fit here")),
        None => error.label(context.found().span, "this does not fit here"),
    };
    label_opener(error, context).or_hint(hint(context, grammar))
}

/// The last token of the line before, if what is missing belongs after it.
fn end_of_unfinished_line(context: &ErrorContext<'_, '_>) -> Option<Token> {
    let found = context.found();
    let begins_statement = context.statement() == Some(0);
    if !found.starts_line || found.kind == UNKNOWN || begins_statement {
        return None;
    }
    // `starts_line` is also set after an assertion, which parts commands as a line break does.
    if found.kind != END && !context.text_in(context.gap()?).contains('\n') {
        return None;
    }
    context.previous()
}

/// Points at the construct that is open at the failure, where that helps.
fn label_opener(error: Diagnostic, context: &ErrorContext<'_, '_>) -> Diagnostic {
    if let Some(OpenConstruct { opener, closer }) = open_construct(context) {
        let word = quoted(context.text_in(opener.span));
        return error.label(
            opener.span,
            format!("this {word} still waits for its `{closer}`"),
        );
    }
    if context.found().kind == END
        && let Some(opener) = context.opener()
    {
        let word = quoted(context.text(opener));
        return error.label(
            context.token(opener).span,
            format!("this {word} is still open"),
        );
    }
    error
}

fn describe_expected(context: &ErrorContext<'_, '_>, grammar: &Grammar) -> String {
    let mut kinds: Vec<&str> = Vec::new();
    for &kind in &context.failure.expected {
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    // What the construct needs comes first; that an operator would fit is seldom the point.
    kinds.sort_by_key(|&kind| (kind == OPERATOR, kind == END));

    let mut choices = Vec::new();
    for kind in kinds {
        if grammar.lexicon.has(kind) {
            choices.push(format!("`{kind}`"));
        } else {
            choices.push(kind.to_owned());
        }
    }
    one_of(&choices)
}

fn describe_found(context: &ErrorContext<'_, '_>) -> String {
    let text = context.text(0);
    match context.found().kind {
        kind @ (END | STRING) => kind.to_owned(),
        NAME => format!("the name {}", quoted(text)),
        NUMBER => format!("the number {}", quoted(text)),
        UNKNOWN => describe_unknown(text),
        _ => quoted(text),
    }
}

/// A character beyond ASCII may be invisible or look like another, so its code is given too.
fn describe_unknown(text: &str) -> String {
    match text.chars().next() {
        Some(first) if !first.is_ascii_graphic() => {
            let character = quoted(&printable(text));
            format!("the character {character} (U+{:04X})", first as u32)
        }
        _ => quoted(text),
    }
}

fn hint(context: &ErrorContext<'_, '_>, grammar: &Grammar) -> Option<String> {
    let found = context.found();
    let text = context.text(0);
    if context.kind(-1) == NUMBER && context.touches_next(-1) {
        if is_digit_separator(context) {
            return Some("numbers are whole, and are written without separators".into());
        }
        if found.is_any(&[NAME, "("]) {
            return Some("a product needs its `*`, as in `2 * x`".into());
        }
    }
    let is_keyword = found.is_any(grammar.lexicon.keywords);
    if is_keyword && (context.expects(NAME) || context.kind(1) == grammar.assign) {
        return Some(format!("`{text}` is a keyword, so it cannot be a name"));
    }
    if let Some(advice) = grammar.advice_on(found, context.text.whole) {
        return Some(advice.into());
    }
    if found.is_any(CLOSING) {
        if found.kind != END && context.opener().is_none() && !context.expects(EXPRESSION) {
            return Some(format!("nothing is open that `{text}` could belong to"));
        }
    } else if context.expects(";") && (found.kind == NAME || is_keyword) {
        return Some("is a `;` missing?".into());
    }
    None
}

/// Whether the token that did not fit is the point of `1.5` or the comma of `1,000`.
fn is_digit_separator(context: &ErrorContext<'_, '_>) -> bool {
    if context.kind(1) != NUMBER || !context.touches_next(0) {
        return false;
    }
    match context.text(0) {
        "." => true,
        "," => context.text(1).len() == "000".len(),
        _ => false,
    }
}
