//! Explains a syntax error that comes from a misspelt keyword, such as `whlie` or `Print`.
//!
//! An *offset* counts tokens from the one at which the parser failed, so -1 is the token before it.

use crate::diagnostic::suggest::closest;
use crate::diagnostic::{Diagnostic, quoted};
use crate::syntax::failure::ErrorContext;
use crate::syntax::grammar::Grammar;
use crate::syntax::token::NAME;

/// Keywords that no statement begins with, and so are not what its first word was meant as.
const INSIDE_EXPRESSIONS: &[&str] = &[
    "and", "or", "not", "mod", "div", "equals", "true", "false", "tt", "ff", "in",
];

/// A name that begins a statement is taken for a variable, so the parser fails only at the token
/// after it. That is why the token before the failure is examined too.
pub(super) fn recognise(context: &ErrorContext<'_, '_>, grammar: &Grammar) -> Option<Diagnostic> {
    for offset in [-1, 0] {
        if context.kind(offset) != NAME {
            continue;
        }
        let Some(hint) = hint_for_name(context, grammar, offset) else {
            continue;
        };
        let word = context.text(offset);
        let title = if grammar.keywords().any(|keyword| keyword == word) {
            format!("{} is not a keyword here", quoted(word))
        } else {
            format!("{} is not a keyword", quoted(word))
        };
        let error = Diagnostic::error(title)
            .label(context.token(offset).span, "this is read as a variable");
        return Some(error.hint(hint));
    }
    None
}

/// What to write for the name at `offset`, if it seems to stand for a keyword.
fn hint_for_name(
    context: &ErrorContext<'_, '_>,
    grammar: &Grammar,
    offset: isize,
) -> Option<String> {
    let word = context.text(offset);
    if let Some(keyword) = grammar.keyword_in_other_case(word) {
        return Some(format!("keywords are in lower case: write `{keyword}`"));
    }
    let did_not_fit = offset == 0;
    let began_statement = context.statement() == Some(-1) || context.expects(grammar.assign);
    if !did_not_fit && !began_statement {
        return None;
    }
    if let Some(advice) = grammar.advice_on(context.token(offset), context.text.whole) {
        return Some(advice.into());
    }
    let keywords = grammar.keywords();
    let meant = if did_not_fit {
        closest(word, keywords.filter(|keyword| context.expects(keyword)))?
    } else {
        closest(
            word,
            keywords.filter(|keyword| !INSIDE_EXPRESSIONS.contains(keyword)),
        )?
    };
    Some(format!("did you mean `{meant}`?"))
}
