//! The errors and warnings for an assertion, a formula such as `0 ≤ r < d`, that is hard to read.
//!
//! Each tries to name the author's mistake, such as `und` for `and`. A *word* is a name that is no
//! variable of the program. A *ghost* is such a name that stands for a number, as `k` does in
//! `x = 2k`.

use comm_isa::Span;

use super::cursor::Cursor;
use super::tokens::{DIVIDES, function_named, translation_of};
use crate::diagnostic::{Diagnostic, quoted};
use crate::syntax::{END, NAME, NUMBER, Token};

/// The error for the cursor's next token, in place of which `expected` should stand.
pub(super) fn unexpected(cursor: &Cursor<'_>, expected: &str) -> Diagnostic {
    let token = cursor.peek();
    let spelling = token.text(cursor.text);
    if let Some(error) = foreign_notation(cursor).or_else(|| stray_word(cursor)) {
        return error;
    }
    if token.is_any(DIVIDES) {
        return misplaced_bar(token.span);
    }
    let found = if token.kind == END {
        "its end".into()
    } else {
        quoted(spelling)
    };
    let title = format!("this assertion cannot be read: expected {expected}, but found {found}");
    let hint = match spelling {
        "[" => {
            "assertions have no arrays, and no substitutions such as `P[x := 1]`: write the result out"
        }
        ";" => "join two formulas with `and` or `,`",
        "." => "numbers are integers: for `0.5x`, write `x / 2`, or multiply both sides by 2",

        "#" | "//" => "a comment begins with `#`, outside the assertion",
        _ if token.kind == NAME && cursor.previous().kind == NAME => {
            "for a product of two names, write its `·`"
        }
        _ => "an assertion is a formula, such as `0 ≤ r < d ∧ a = q·d + r`",
    };
    Diagnostic::error(title)
        .label(token.span, "here")
        .hint(hint)
}

/// A word that stands where an operator would. It is the next token, or has been taken for a name.
fn stray_word(cursor: &Cursor<'_>) -> Option<Diagnostic> {
    let next = cursor.peek();
    let previous = cursor.previous();
    let is_between_operands = previous.kind == NAME && next.is_any(&[NAME, NUMBER]);
    let mut suspects = vec![next];
    if is_between_operands {
        suspects.push(previous);
    }
    for &suspect in &suspects {
        if let Some(word) = cursor.word(suspect)
            && let Some(ours) = translation_of(&word)
        {
            return Some(foreign_word(suspect, ours, cursor.text));
        }
    }
    let word = suspects
        .into_iter()
        .find(|&suspect| is_plain_word(cursor, suspect))?;
    if function_named(&cursor.reserved_spelling(word)).is_some() {
        let title = format!(
            "{} needs its arguments in parentheses",
            quoted(word.text(cursor.text))
        );
        return Some(
            Diagnostic::error(title)
                .label(word.span, "here")
                .hint("write it as `max(a, b)` or `abs(a)` is written"),
        );
    }
    let title = format!("assertions have no word {}", quoted(word.text(cursor.text)));
    let hint =
        "formulas are joined by `and`, `or`, `not` and `⇒`; prose goes in a comment, after `#`";
    Some(Diagnostic::error(title).label(word.span, "here").hint(hint))
}

/// Whether it is no variable, and looks more like a word than like a ghost such as `k` or `x0`.
pub(super) fn is_plain_word(cursor: &Cursor<'_>, token: Token) -> bool {
    let Some(word) = cursor.word(token) else {
        return false;
    };
    word.chars().count() > 1 && word.chars().all(char::is_alphabetic)
}

pub(super) fn foreign_word(word: Token, ours: &str, text: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "assertions have no word {}",
        quoted(word.text(text))
    ))
    .label(word.span, "here")
    .hint(format!("did you mean `{ours}`?"))
}

pub(super) fn word_as_factor(word: Token, text: &str) -> Diagnostic {
    Diagnostic::warning(format!(
        "the word {} is read as a factor",
        quoted(word.text(text))
    ))
    .label(
        word.span,
        "the program has no such variable, so this stands for any number",
    )
    .hint("formulas are joined by `and` and `or`; if a product is meant, write its `·`")
}

/// `f(n)`, where `f` is a variable.
pub(super) fn call_as_product(name: Token, text: &str) -> Diagnostic {
    let title = format!(
        "{} is read as a factor, and not as a function",
        quoted(name.text(text))
    );
    Diagnostic::warning(title)
        .label(name.span, "this multiplies what is in the parentheses")
        .hint("if a product is meant, write its `·`")
}

/// `x = 1 | y = 2`, or `2|x| > 0`.
pub(super) fn misplaced_bar(bar: Span) -> Diagnostic {
    Diagnostic::error(
        "here `|` can only mean \"divides\", as in `d | n`, which is a whole comparison",
    )
    .label(bar, "here")
    .hint("for \"or\", write `or`; for a multiple of an absolute value, write `2·|x|`")
}

/// `a / 2b`
pub(super) fn ambiguous_factor(factor: Span) -> Diagnostic {
    Diagnostic::error("this factor could belong above or below the division")
        .label(factor, "here")
        .hint("write `(a / 2)·b` or `a / (2b)`")
}

pub(super) fn unknown_function(name: Token, text: &str) -> Diagnostic {
    Diagnostic::error(format!("assertions have no function {}", quoted(name.text(text))))
        .label(name.span, "here")
        .hint("there are `min`, `max`, `gcd`, `abs`, `even`, `odd`, `√`, `n!`, `a^b` and sums such as `1 + 2 + … + n`")
}

pub(super) fn circular_definition(name: Token, text: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "the formula {} is defined by means of itself",
        quoted(name.text(text))
    ))
    .label(name.span, "here")
}

pub(super) fn unreadable_exponent(span: Span) -> Diagnostic {
    Diagnostic::error("this exponent cannot be read")
        .label(span, "here")
        .hint("write it after `^`, as in `2^(n + 1)`")
}

/// Notation that assertions lack. Wherever it stands, it is the likely cause of an error.
fn foreign_notation(cursor: &Cursor<'_>) -> Option<Diagnostic> {
    for (position, token) in cursor.tokens.iter().enumerate() {
        let spelling = token.text(cursor.text);
        let is_in_parentheses = position > 0 && cursor.tokens[position - 1].kind == "(";
        let (lack, hint) = match spelling {
            _ if (cursor.is_variable)(spelling) => continue,
            "∀" | "∃" | "forall" | "exists" => (
                "quantifiers",
                "in the precondition, a name that the program lacks stands for any value",
            ),
            "Σ" | "∑" | "Π" | "∏" => (
                "sums or products with an index",
                "write the terms out with dots, as in `1 + 2 + … + n`",
            ),
            "mod" if is_in_parentheses => ("congruences", "for `a ≡ b (mod m)`, write `m | a - b`"),
            _ => continue,
        };
        return Some(
            Diagnostic::error(format!("assertions have no {lack}"))
                .label(token.span, "here")
                .hint(hint),
        );
    }
    None
}
