//! Puts a parser's failure into the language's own words.
//!
//! The parser knows only which token did not fit, and what would have. For `x += 1` that makes
//! "expected `:=`, but found `+`", which is true and of little help. So likely causes are tried
//! first, and here one of them says "comm has no `+=`", and "write `x := x + 1`".

mod foreign_operators;
mod foreign_statements;
mod misspelt_keyword;
mod unclosed;
mod unexpected;

use super::failure::ErrorContext;
use super::grammar::Grammar;
use super::state::State;
use super::token::{CLOSING, END, EXPRESSION, NAME, NUMBER, UNCLOSED};
use crate::diagnostic::Diagnostic;

/// What lies behind an error, which decides how far later errors can be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    /// The program's structure is another language's, so what follows cannot be read.
    ForeignStructure,
    /// Some text is not read as it was meant, and may hide an opening or a closing word.
    MisreadText,
    /// A closing word is missing or out of place.
    Closer,
    /// Nothing is known but that a token does not fit.
    Unknown,
}

struct Explanation {
    cause: Cause,
    diagnostic: Diagnostic,
}

/// Gives a diagnostic if the tokens around a failure show the one mistake that it knows.
type Recogniser = fn(&ErrorContext<'_, '_>, &Grammar) -> Option<Diagnostic>;

/// Tried first, because the lesser mistakes in such a program are beside the point.
const FOREIGN_STRUCTURE: &[Recogniser] = &[
    |context, grammar| (grammar.diagnose)(context),
    foreign_statements::foreign_keyword,
    foreign_statements::python_block,
];

/// Mistakes within one statement. A misspelling is the vaguest guess, so it comes last.
const MISREAD_TEXT: &[Recogniser] = &[
    foreign_operators::compound_assignment,
    foreign_operators::increment,
    foreign_operators::comment,
    foreign_operators::power,
    foreign_statements::function_call,
    foreign_statements::multiple_assignment,
    misspelt_keyword::recognise,
];

/// Reports the state's failure, unless it only follows from an earlier error. `statement_start` is
/// the position of the first token of the statement that failed.
pub(super) fn report_failure(state: &mut State<'_>, statement_start: Option<usize>) {
    let position = state.failure.position;
    if state.is_halted || state.last_reported == Some(position) {
        return;
    }
    state.last_reported = Some(position);

    let Explanation { cause, diagnostic } = explain(state, statement_start);
    let is_at_end = state.tokens[position].kind == END;
    let follows_from_earlier = cause == Cause::Closer && state.structure_is_in_doubt;
    if !follows_from_earlier {
        let more_text_could_mend = is_at_end && matches!(cause, Cause::Closer | Cause::Unknown);
        state.report.is_unfinished = state.report.errors.is_empty() && more_text_could_mend;
        state.report.error(diagnostic);
    }
    if cause != Cause::Unknown {
        state.structure_is_in_doubt = true;
    }
    if cause == Cause::ForeignStructure {
        state.report.warnings.clear();
    }
    state.is_halted = state.report.is_full() || is_at_end || cause == Cause::ForeignStructure;
}

fn explain(state: &State<'_>, statement_start: Option<usize>) -> Explanation {
    let context = &ErrorContext {
        tokens: state.tokens,
        text: state.text,
        failure: &state.failure,
        statement_start,
    };
    for recognise in FOREIGN_STRUCTURE {
        if let Some(diagnostic) = recognise(context, state.grammar) {
            return Explanation {
                cause: Cause::ForeignStructure,
                diagnostic,
            };
        }
    }
    for recognise in MISREAD_TEXT {
        if let Some(diagnostic) = recognise(context, state.grammar) {
            return Explanation {
                cause: Cause::MisreadText,
                diagnostic,
            };
        }
    }
    if context.found().kind == UNCLOSED {
        let diagnostic = unclosed::comment_or_assertion(context);
        return Explanation {
            cause: Cause::MisreadText,
            diagnostic,
        };
    }
    let cause = if is_about_a_closer(context) {
        Cause::Closer
    } else {
        Cause::Unknown
    };
    let diagnostic = unclosed::construct(context, state.first_mismatch)
        .unwrap_or_else(|| unexpected::token(context, state.grammar));
    Explanation { cause, diagnostic }
}

/// In `x := done` the operand is missing, and the `done` may well be in its place.
fn is_about_a_closer(context: &ErrorContext<'_, '_>) -> bool {
    let expected = &context.failure.expected;
    let awaits_operand = expected
        .iter()
        .all(|kind| [EXPRESSION, NAME, NUMBER].contains(kind));
    context.found().is_any(CLOSING) && !awaits_operand
}
