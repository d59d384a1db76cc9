//! The words and symbols of assertions. Most operators have several spellings.

use crate::ast::Operator::*;
use crate::claim::Operation;
use crate::syntax::{Lexeme, Lexicon, Operators};

/// A row of raised digits, as in `x¹²`.
pub(super) const SUPERSCRIPT: &str = "an exponent";
const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[rustfmt::skip]
pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &["and", "or", "not", "true", "false"],
    soft_keywords: &[],
    symbols: &[
        "(", ")", "{", "}", "|", ",", "+", "-", "*", "/", "%", "^", "**", "!", "...", "…", "⋯",
        "=", "==", "!=", "<>", "<", "<=", ">", ">=", "&&", "||", "/\\", "\\/",
        "=>", "==>", "->", "⇒", "⟹", "<=>", "⇔", "⟺",
        "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹",
    ],
    comments: &[],
    unicode: true,
    special: |text| superscript(text).or_else(|| LEXICON.primed_name(text)),
};

pub(super) const IFF: &[&str] = &["<=>", "⇔", "⟺"];
pub(super) const IMPLIES: &[&str] = &["=>", "==>", "->", "⇒", "⟹"];
pub(super) const OR: Operators = &[("or", Or), ("||", Or), ("\\/", Or)];
pub(super) const AND: Operators = &[("and", And), ("&&", And), ("/\\", And)];
#[rustfmt::skip]
pub(super) const RELATIONS: Operators = &[
    ("=", Equal), ("==", Equal), ("!=", NotEqual), ("<>", NotEqual),
    ("<", Less), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
];
pub(super) const SUMS: Operators = &[("+", Add), ("-", Subtract)];
pub(super) const PRODUCTS: Operators = &[
    ("*", Multiply),
    ("/", Divide),
    ("%", Remainder),
    ("div", Divide),
    ("mod", Remainder),
];

pub(super) fn function_named(name: &str) -> Option<Operation> {
    match name {
        "min" => Some(Operation::Min),
        "max" => Some(Operation::Max),
        "gcd" => Some(Operation::Gcd),
        "abs" => Some(Operation::Abs),
        _ => None,
    }
}

fn superscript(text: &str) -> Option<Lexeme> {
    let length = text.len() - text.trim_start_matches(RAISED_DIGITS).len();
    (length > 0).then_some(Lexeme::new(SUPERSCRIPT, length))
}

/// `12` for `¹²`.
pub(super) fn plain_digits(superscript: &str) -> String {
    let mut digits = String::new();
    for raised in superscript.chars() {
        if let Some(value) = RAISED_DIGITS.iter().position(|&digit| digit == raised) {
            digits.push_str(&value.to_string());
        }
    }
    digits
}
