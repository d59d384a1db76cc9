//! The errors for a text that ends while a comment, an assertion or a construct is still open.
//!
//! A *construct* begins with an *opener*, such as `while` or `(`, and ends with a *closer*, such as
//! `done` or `)`. A [`Mismatch`] is an earlier construct whose closer, by its spelling or its
//! indentation, seems meant for another.

use crate::diagnostic::{Diagnostic, quoted};
use crate::syntax::failure::ErrorContext;
use crate::syntax::state::Mismatch;
use crate::syntax::token::{END, Token};

const CLOSERS: [&str; 7] = ["done", "end", "od", "fi", "}", ")", "]"];

/// A construct that could be closed at the place of the failure.
pub(super) struct OpenConstruct {
    pub opener: Token,
    pub closer: &'static str,
}

pub(super) fn open_construct(context: &ErrorContext<'_, '_>) -> Option<OpenConstruct> {
    let closer = CLOSERS.into_iter().find(|closer| context.expects(closer))?;
    let opener = context.token(context.opener()?);
    Some(OpenConstruct { opener, closer })
}

pub(super) fn comment_or_assertion(context: &ErrorContext<'_, '_>) -> Diagnostic {
    let title = if context.text(0).starts_with(['{', '[']) {
        "this assertion is never closed"
    } else {
        "this comment is never closed"
    };
    Diagnostic::error(title).label(context.found().span, "it begins here")
}

/// The error for a text that ends where a closing word would fit.
pub(super) fn construct(
    context: &ErrorContext<'_, '_>,
    mismatch: Option<Mismatch>,
) -> Option<Diagnostic> {
    let end = context.found();
    if end.kind != END {
        return None;
    }
    let OpenConstruct { opener, closer } = open_construct(context)?;
    let opening_word = quoted(context.text_in(opener.span));
    let error = Diagnostic::error(format!("this {opening_word} is never closed"))
        .label(opener.span, "it begins here")
        .label(end.span, format!("the program ends without its `{closer}`"));
    Some(match mismatch {
        Some(inner) if inner.opener.span > opener.span => blame_inner(error, inner, context),
        _ => error.hint(format!("add `{closer}` where it should end")),
    })
}

/// An inner construct that lacks its end takes the outer one's, and so the outer one is left open.
fn blame_inner(error: Diagnostic, inner: Mismatch, context: &ErrorContext<'_, '_>) -> Diagnostic {
    let opener = quoted(context.text_in(inner.opener.span));
    let closer = quoted(context.text_in(inner.closer.span));
    error
        .label(
            inner.opener.span,
            format!("this {opener} may be the one that lacks its end"),
        )
        .label(
            inner.closer.span,
            format!("this {closer} closes the inner {opener}"),
        )
        .hint(format!("close the inner {opener} before that {closer}"))
}
