//! Takes the assertions out of a comm program's tokens.
//!
//! An *assertion* is a formula for the prover, written `{ P }`, `{{ P }}` or `[ P ]`. The last form
//! also claims that the program ends. An *arrow*, such as `⇒`, may stand before or after one.
//!
//! A run skips them, so each is lexed as one token, taken out before parsing, and kept beside the
//! tree. Of `{ x = 0 } x := x + 1 { x = 1 }`, the parser sees only `x := x + 1`.

use comm_isa::Span;

use super::mistaken_assertions::{self, Surroundings, is_binary_operator};
use crate::ast::Assertion;
use crate::diagnostic::{Diagnostic, Report};
use crate::syntax::*;

pub(super) const ASSERTION: &str = "an assertion";
pub(super) const ARROW: &str = "an arrow";

/// Longer spellings come before those that begin them.
const ARROWS: &[&str] = &["==>", "<=>", "->>", "=>", "⇒", "⇔", "⟹", "⟺"];

/// The tokens after which a command may begin.
const BEFORE_COMMAND: &[&str] = &[";", "(", "do", "then", "else", "in"];
/// The tokens after which no operator or index can follow.
const AFTER_COMMAND: &[&str] = &["done", "end", "skip", ASSERTION, ARROW];

/// An assertion nearly always has one of these, and an index never does.
const RELATIONS: &[char] = &['=', '<', '>', '≤', '≥', '≠', '⩽', '⩾', '|', '∣'];
/// An assertion without a relation has one of these, in any letter case.
const PREDICATES: &[&str] = &["true", "false", "even(", "odd("];

/// The assertion or the arrow that begins `text`.
pub(super) fn lexeme(text: &str) -> Option<Lexeme> {
    let length = match text.as_bytes()[0] {
        b'{' => balanced(text, b'{', b'}'),
        b'[' => balanced(text, b'[', b']'),
        _ => {
            let arrow = ARROWS.iter().find(|arrow| text.starts_with(*arrow))?;
            return Some(Lexeme::new(ARROW, arrow.len()));
        }
    };
    Some(match length {
        Some(length) => Lexeme::new(ASSERTION, length),
        None => Lexeme::new(UNCLOSED, text.len()),
    })
}

/// Removes the assertions and their arrows from `tokens`, and returns the assertions.
pub(super) fn take_out(
    tokens: &mut Vec<Token>,
    text: Text<'_>,
    lexicon: &Lexicon,
    report: &mut Report,
) -> Vec<Assertion> {
    refuse_misplaced(tokens, text.whole);
    if let [only, _end] = tokens[..]
        && only.kind == ASSERTION
    {
        report_lone_assertion(only, text, report);
    }

    let mut assertions: Vec<Assertion> = Vec::new();
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    // From this index on, the assertions have come since the last token that was kept.
    let mut first_pending = 0;
    for mut token in tokens.drain(..) {
        if token.kind == ASSERTION {
            assertions.push(new_assertion(token.span, text.whole));
            continue;
        }
        if token.kind == ARROW {
            continue;
        }
        let surroundings = Surroundings {
            before: last_kind(&kept),
            after: token.kind,
        };
        let pending = &mut assertions[first_pending..];
        for assertion in pending.iter_mut() {
            assertion.precedes = token.span;
            report.warn_once_at(|| {
                mistaken_assertions::warning(assertion, surroundings, text.whole, lexicon)
            });
        }
        if !pending.is_empty() {
            // An assertion may have a `;` of its own, which would be one too many for the parser.
            if token.kind == ";" && BEFORE_COMMAND.contains(&surroundings.before) {
                continue;
            }
            // It parts two commands, as a line break does.
            token.starts_line = true;
        }
        kept.push(token);
        first_pending = assertions.len();
    }
    *tokens = kept;
    assertions
}

/// Makes an unknown symbol, which the parser will refuse, of each arrow that goes with no
/// assertion, and of each `[` that may be meant as an array's.
fn refuse_misplaced(tokens: &mut [Token], text: &str) {
    for position in 0..tokens.len() - 1 {
        let token = tokens[position];
        let next = tokens[position + 1];
        let previous = token_before(tokens, position);
        let is_beside_assertion =
            last_kind(&tokens[..position]) == ASSERTION || next.kind == ASSERTION;
        if token.kind == ARROW && !is_beside_assertion {
            tokens[position].kind = UNKNOWN;
        } else if token.text(text).starts_with('[') {
            let is_operand = next.kind == ":=" || is_binary_operator(next.kind);
            if is_operand || !is_between_commands(previous, token, text) {
                tokens[position].kind = UNKNOWN;
                tokens[position].span.end = token.span.start + 1;
            }
        }
    }
}

fn is_between_commands(previous: Option<Token>, brackets: Token, text: &str) -> bool {
    let Some(previous) = previous else {
        return true;
    };
    if previous.is_any(BEFORE_COMMAND) || previous.is_any(AFTER_COMMAND) {
        return true;
    }
    // After an operand, only the layout and the contents tell `x := a [ x = a ]` from `x := a[i]`.
    let spelling = brackets.text(text).to_lowercase();
    let has_predicate = PREDICATES.iter().any(|word| spelling.contains(word));
    let looks_like_assertion =
        brackets.starts_line || spelling.contains(RELATIONS) || has_predicate;
    let touches_name = previous.kind == NAME && touches(&previous, &brackets);
    ends_operand(&previous) && !touches_name && looks_like_assertion
}

fn new_assertion(span: Span, text: &str) -> Assertion {
    let spelling = &text[span.range()];
    // In `{{ P }}` the inner braces match each other, and in `{{ P } ∧ { Q }}` they do not.
    let is_double = spelling.starts_with("{{")
        && balanced(&spelling[1..], b'{', b'}') == Some(spelling.len() - 2);
    let brackets = if is_double { 2 } else { 1 };
    let inside = Span {
        start: span.start + brackets,
        end: span.end - brackets,
    };
    Assertion {
        span,
        inside,
        text: text[inside.range()].into(),
        is_total: spelling.starts_with('['),
        precedes: span,
    }
}

/// For a text that is one assertion and nothing else.
fn report_lone_assertion(assertion: Token, text: Text<'_>, report: &mut Report) {
    let title = "braces hold an assertion, so there is nothing here to run";
    let label = "all of this is skipped";
    // A whole program of IMP or SmallC is in braces, and must not pass for an empty one.
    if assertion.text(text.whole).contains(';') {
        let error = Diagnostic::error(title).label(assertion.span, label);
        report.error(error.hint("take the braces off"));
    } else if !text.is_prompt {
        let warning = Diagnostic::warning(title).label(assertion.span, label);
        let hint =
            "to run it, take the braces off; to keep it, put a command after it, such as `skip`";
        report.warn(|| Some(warning.hint(hint)));
    }
}
