//! Explains a syntax error that comes from another language's operator or comment marker, and shows
//! this language's way.
//!
//! Each public function recognises the mistake above it, or gives `None`. The lexer does not know
//! `+=` or `**`, so they are found as two tokens that *touch*, with no space between. An *offset*
//! counts tokens from the one at which the parser failed, and a *place* is a variable or an array's
//! element.

use crate::diagnostic::{Diagnostic, quoted};
use crate::syntax::failure::ErrorContext;
use crate::syntax::grammar::Grammar;
use crate::syntax::token::{END, NAME, NUMBER, ends_operand};

/// The tokens that end an assignment's right side.
const ENDINGS: &[&str] = &[";", ",", "}", "else", "done", "end", "od", "fi", END];

/// How many tokens are searched from a place near the failure, and so the most that a hint repeats.
const REACH: isize = 12;

/// The greatest power that a hint writes out as a product.
const LONGEST_PRODUCT: usize = 4;

/// `x += e`
pub(super) fn compound_assignment(
    context: &ErrorContext<'_, '_>,
    grammar: &Grammar,
) -> Option<Diagnostic> {
    if !grammar.has_statements {
        return None;
    }
    let offset = find_pair(context, |first, second| {
        ["+", "-", "*", "/", "//", "%"].contains(&first) && second == "="
    })?;
    let operator = context.text(offset);
    let place = place_ending_at(context, offset - 1)?;
    let operand = operand_from(context, offset + 2);
    let value = match operator {
        "/" | "//" => substitute(grammar.phrases.division, place, &operand),
        "%" => substitute(grammar.phrases.remainder, place, &operand),
        _ => format!("{place} {operator} {operand}"),
    };
    let error = grammar
        .lacks(&format!("`{operator}=`"))
        .label(
            context.span(offset, offset + 1),
            "an operator cannot be joined to an assignment",
        )
        .hint(format!("write `{}`", grammar.assignment(place, &value)));
    Some(error)
}

/// `x++`, `x--`, `++x` and `--x`
pub(super) fn increment(context: &ErrorContext<'_, '_>, grammar: &Grammar) -> Option<Diagnostic> {
    if !grammar.has_statements {
        return None;
    }
    let offset = find_pair(context, |first, second| {
        first == second && ["+", "-"].contains(&first)
    })?;
    let sign = context.text(offset);
    let place = incremented_place(context, offset)?;
    let assignment = grammar.assignment(place, &format!("{place} {sign} 1"));
    let error = grammar
        .lacks(&format!("`{sign}{sign}`"))
        .label(
            context.span(offset, offset + 1),
            "this is read as two operators",
        )
        .hint(format!("write `{assignment}`, as a statement of its own"));
    Some(error)
}

/// The variable that touches the `++` or the `--` at `offset`.
fn incremented_place<'t>(context: &ErrorContext<'_, 't>, offset: isize) -> Option<&'t str> {
    if context.touches_next(offset - 1)
        && let Some(place) = place_ending_at(context, offset - 1)
    {
        return Some(place);
    }
    // If more words follow `--x`, it is more likely a comment.
    let may_be_comment = context.text(offset) == "-" && !ends_statement(context, offset + 3);
    if may_be_comment || !context.touches_next(offset + 1) {
        return None;
    }
    place_ending_at(context, offset + 2)
}

/// `-- …` and `(* … *)`
pub(super) fn comment(context: &ErrorContext<'_, '_>, grammar: &Grammar) -> Option<Diagnostic> {
    let offset = find_comment_marker(context)?;
    let span = context.span(offset, offset + 1);
    let marker = context.text_in(span);
    let error = Diagnostic::error(format!("`{marker}` does not begin a comment"))
        .label(span, "what follows is read as code")
        .hint(format!(
            "a comment begins with `{}`",
            grammar.phrases.comment
        ));
    Some(error)
}

/// Searches back along the line, since the first words after a `--` may pass for an expression.
fn find_comment_marker(context: &ErrorContext<'_, '_>) -> Option<isize> {
    for offset in (-REACH..=0).rev() {
        let is_marker = match [context.text(offset), context.text(offset + 1)] {
            ["-", "-"] => true,
            // No parser gets past the `*` of `(*`, so the failure is at one of these two tokens.
            ["(", "*"] => offset >= -1,
            _ => false,
        };
        if is_marker && context.touches_next(offset) {
            return Some(offset);
        }
        if context.token(offset).starts_line {
            break;
        }
    }
    None
}

/// `x ** 2` and `x ^ 2`
pub(super) fn power(context: &ErrorContext<'_, '_>, grammar: &Grammar) -> Option<Diagnostic> {
    let operator = match find_pair(context, |first, second| first == "*" && second == "*") {
        Some(offset) => offset..=offset + 1,
        None if context.text(0) == "^" => 0..=0,
        None => return None,
    };
    let base = context.token(operator.start() - 1);
    if !ends_operand(&base) {
        return None;
    }
    let exponent = context.text(operator.end() + 1);
    let hint = match exponent.parse() {
        Ok(count @ 2..=LONGEST_PRODUCT) if base.is_any(&[NAME, NUMBER]) => {
            let product = vec![context.text_in(base.span); count].join(" * ");
            format!("write the power as a product: {}", quoted(&product))
        }
        _ => "compute a power by multiplying again and again".into(),
    };
    let span = context.span(*operator.start(), *operator.end());
    let error = grammar
        .lacks("operator for powers")
        .label(span, "this is not an operator");
    Some(error.hint(hint))
}

/// The offset of two touching tokens that are wanted. The parser may have failed at either of
/// them, or just after both.
fn find_pair(context: &ErrorContext<'_, '_>, are_wanted: fn(&str, &str) -> bool) -> Option<isize> {
    (-2..=0).find(|&offset| {
        context.touches_next(offset) && are_wanted(context.text(offset), context.text(offset + 1))
    })
}

/// The text of the variable or the element that ends at `last`.
fn place_ending_at<'t>(context: &ErrorContext<'_, 't>, last: isize) -> Option<&'t str> {
    let first = match context.text(last) {
        "]" => (last - REACH..last).rfind(|&offset| context.text(offset + 1) == "[")?,
        _ => last,
    };
    if context.kind(first) != NAME {
        return None;
    }
    Some(context.text_in(context.span(first, last)))
}

/// The rest of the statement from `first`, in parentheses unless it is one token.
fn operand_from(context: &ErrorContext<'_, '_>, first: isize) -> String {
    let mut length = 0;
    let mut open_parentheses = 0;
    while length <= REACH {
        open_parentheses += context.token(first + length).parenthesis_change();
        if open_parentheses < 0 || ends_statement(context, first + length) {
            break;
        }
        length += 1;
    }
    match length {
        1 => context.text(first).into(),
        2..=REACH => {
            let span = context.span(first, first + length - 1);
            format!("({})", context.text_in(span))
        }
        _ => "…".into(),
    }
}

fn ends_statement(context: &ErrorContext<'_, '_>, offset: isize) -> bool {
    let token = context.token(offset);
    token.starts_line || token.is_any(ENDINGS)
}

/// A formula in `a` and `b`, such as `a - a / b * b`, with these texts in their places.
fn substitute(formula: &str, a: &str, b: &str) -> String {
    let mut result = String::new();
    for character in formula.chars() {
        match character {
            'a' => result.push_str(a),
            'b' => result.push_str(b),
            _ => result.push(character),
        }
    }
    result
}
