//! Decides what a *gap* in an assertion means: one operand after another, with no operator between.
//!
//! In mathematics that is a product: `2x`, `n(n + 1)`. But it is also how a call looks, `f(n)`, and a
//! word that we lack, `x = 1 und y = 2`. Taking either for a product would prove the wrong thing.
//!
//! A *word* is a name that is no variable of the program. It may still be a *ghost*, which stands
//! for a number in the assertions alone, as `k` may in `x = 2k`.

use super::cursor::Cursor;
use super::glossary::Glossary;
use super::messages::{self, is_plain_word};
use super::tokens::{NOT, PRODUCTS, RELATIONS, function_named, parity_named, translation_of};
use crate::claim::Operation;
use crate::diagnostic::Diagnostic;
use crate::syntax::{NAME, NUMBER, Token, operator_spelled, touches};

/// Whether the next token begins another factor, although no `*` stands before it.
pub(super) fn is_factor_next(cursor: &Cursor<'_>) -> bool {
    let next = cursor.peek();
    match next.kind {
        "(" | "√" | "∛" | "⌊" | "⌈" => true,
        // Two names in a row are more likely prose than a product.
        NAME if cursor.previous().kind == NAME => false,
        NAME if touches(&cursor.previous(), &next) => true,
        NAME => !is_parity_next(cursor) && !is_connective_next(cursor),
        _ => false,
    }
}

/// Whether a word comes next that joins two formulas, or was meant to.
fn is_connective_next(cursor: &Cursor<'_>) -> bool {
    let Some(word) = cursor.word(cursor.peek()) else {
        return false;
    };
    if word == "implies" || word == "iff" {
        return true;
    }
    let after = cursor.ahead(1);
    match after.kind {
        "(" => translation_of(&word).is_some() && !touches(&cursor.peek(), &after),
        // In `2 k div 3`, what follows is no operand.
        NAME => operator_spelled(PRODUCTS, &cursor.reserved_spelling(after)).is_none(),
        NUMBER | "true" | "false" => true,
        // `!` is a factorial here.
        kind => kind != "!" && NOT.contains(&kind),
    }
}

/// What `even` or `odd` stands for, if one comes so many tokens after the next.
pub(super) fn parity_at(cursor: &Cursor<'_>, distance: usize) -> Option<Operation> {
    parity_named(&cursor.word(cursor.ahead(distance))?)
}

/// Whether `even`, `is even` or `is not even` comes next, or the like with `odd`.
pub(super) fn is_parity_next(cursor: &Cursor<'_>) -> bool {
    let mut distance = 0;
    if cursor.word(cursor.peek()).is_some_and(|word| word == "is") {
        distance = if cursor.ahead(1).kind == "not" { 2 } else { 1 };
    }
    parity_at(cursor, distance).is_some()
}

/// A warning, if a product goes on here after a space, and a word stands on either side of that.
pub(super) fn word_beside_gap(cursor: &Cursor<'_>) -> Option<Diagnostic> {
    if touches(&cursor.previous(), &cursor.peek()) {
        return None;
    }
    for token in [cursor.peek(), cursor.previous()] {
        let is_function = function_named(&cursor.reserved_spelling(token)).is_some();
        if is_plain_word(cursor, token) && !is_function {
            return Some(messages::word_as_factor(token, cursor.text));
        }
    }
    None
}

/// `name` has just been taken, and `(` comes next. That is a product only if the name is known as a
/// number, and the parentheses hold one. Even then it may deserve a warning.
pub(super) fn check_product(
    cursor: &Cursor<'_>,
    name: Token,
    glossary: &Glossary,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let inside = cursor.parenthesised();
    let holds_comparison = inside
        .iter()
        .any(|token| operator_spelled(RELATIONS, token.kind).is_some());
    if holds_comparison
        && let Some(word) = cursor.word(name)
        && let Some(ours) = translation_of(&word)
    {
        return Err(messages::foreign_word(name, ours, cursor.text));
    }

    let spelling = name.text(cursor.text);
    let is_ghost = spelling.chars().count() == 1 && glossary.is_used_bare(spelling);
    let is_number = is_ghost || (cursor.is_variable)(spelling);
    let is_attached = touches(&name, &cursor.peek());
    if has_outer_comma(inside) || (is_attached && !is_number) {
        return Err(messages::unknown_function(name, cursor.text));
    }
    // Nobody puts a lone factor in parentheses. And `fact(n - 1)` or `f(n - 1)` looks like a call, though
    // `n(n + 1)` and `q(d + 1)` do not.
    let is_named_like_function =
        spelling.chars().count() > 1 || ["f", "g", "F", "G"].contains(&spelling);
    let recurs_inside = inside
        .iter()
        .any(|token| token.text(cursor.text) == spelling);
    if is_attached && (inside.len() == 1 || (is_named_like_function && !recurs_inside)) {
        return Ok(Some(messages::call_as_product(name, cursor.text)));
    }
    Ok(None)
}

/// Whether the tokens are a list of arguments.
fn has_outer_comma(tokens: &[Token]) -> bool {
    let mut depth = 0;
    for token in tokens {
        match token.kind {
            "(" => depth += 1,
            ")" => depth -= 1,
            "," if depth == 0 => return true,
            _ => {}
        }
    }
    false
}

/// A warning for `2^2n`, which is `(2^2)·n`. With another base, as in `x^2y`, that is what is meant.
pub(super) fn factor_after_exponent(cursor: &Cursor<'_>) -> Option<Diagnostic> {
    let [.., base, caret, exponent] = cursor.tokens[..cursor.position] else {
        return None;
    };
    let factor = cursor.peek();
    if base.kind != NUMBER
        || caret.kind != "^"
        || exponent.kind != NUMBER
        || !touches(&exponent, &factor)
    {
        return None;
    }
    Some(
        Diagnostic::warning("this factor is not read as part of the exponent")
            .label(factor.span, "it multiplies the power")
            .hint("put the exponent in parentheses, as in `2^(2n)`"),
    )
}
