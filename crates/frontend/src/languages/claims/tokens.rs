//! The words and symbols of assertions, the formulas that a program states for the prover to check.
//!
//! Courses differ, so most operators have several spellings.

use comm_isa::Span;

use crate::ast::Operator::*;
use crate::claim::Operation;
use crate::syntax::{Lexeme, Lexicon, NAME, Operators, Token, tokenize};

/// A row of raised characters, as in `x¹²` and `2ⁿ⁺¹`.
pub(super) const SUPERSCRIPT: &str = "an exponent";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵃᵇᵉⁱʲᵏᵐⁿᵖˣʸ";
const PLAIN: &str = "0123456789+-abeijkmnpxy";

#[rustfmt::skip]
const LEXICON: Lexicon = Lexicon {
    keywords: &["and", "or", "not", "true", "false"],
    soft_keywords: &[],
    symbols: &[
        "(", ")", "{", "}", "|", ",", "+", "-", "*", "/", "%", "^", "**", "!", "...", "…", "⋯",
        "=", "==", "!=", "<>", "~=", "/=", "=/=", "<", "<=", "=<", ">", ">=", "∣", "∤",
        "&&", "&", "||", "/\\", "\\/", "~", "⊤", "⊥", ":", "≡",
        "=>", "==>", "->", "⇒", "⟹", "<=>", "<->", "⇔", "⟺", "↔",
        "√", "∛", "⌊", "⌋", "⌈", "⌉",
        "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "ᵃ", "ᵇ", "ᵉ", "ⁱ", "ʲ", "ᵏ", "ᵐ", "ⁿ", "ᵖ", "ˣ", "ʸ",
    ],
    comments: &[],
    unicode: true,
    special: |text| superscript(text).or_else(|| LEXICON.primed_name(text)),
};

pub(super) const IFF: &[&str] = &["<=>", "<->", "⇔", "⟺", "↔"];
pub(super) const IMPLIES: &[&str] = &["=>", "==>", "->", "⇒", "⟹"];
pub(super) const NOT: &[&str] = &["not", "!", "~"];
pub(super) const DIVIDES: &[&str] = &["|", "∣"];
pub(super) const OR: Operators = &[("or", Or), ("||", Or), ("\\/", Or)];
pub(super) const AND: Operators = &[("and", And), ("&&", And), ("&", And), ("/\\", And)];
#[rustfmt::skip]
pub(super) const RELATIONS: Operators = &[
    ("=", Equal), ("==", Equal),
    ("!=", NotEqual), ("<>", NotEqual), ("~=", NotEqual), ("/=", NotEqual), ("=/=", NotEqual),
    ("<", Less), ("<=", LessOrEqual), ("=<", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
];
pub(super) const SUMS: Operators = &[("+", Add), ("-", Subtract)];
pub(super) const PRODUCTS: Operators = &[
    ("*", Multiply),
    ("/", Divide),
    ("%", Remainder),
    ("div", Divide),
    ("mod", Remainder),
];

/// The tokens of an assertion. `True`, `AND` and the like are keywords too, unless they name variables.
pub(super) fn tokens_of(text: &str, part: Span, is_variable: &dyn Fn(&str) -> bool) -> Vec<Token> {
    let mut tokens = tokenize(text, part, &LEXICON);
    for token in &mut tokens {
        let word = token.text(text);
        if token.kind == NAME
            && let Some(keyword) = LEXICON
                .keywords
                .iter()
                .find(|keyword| keyword.eq_ignore_ascii_case(word))
            && !is_variable(word)
        {
            token.kind = keyword;
        }
    }
    tokens
}

/// `name` is in lower case.
pub(super) fn function_named(name: &str) -> Option<Operation> {
    match name {
        "min" => Some(Operation::Min),
        "max" => Some(Operation::Max),
        "gcd" => Some(Operation::Gcd),
        "abs" => Some(Operation::Abs),
        "sqrt" => Some(Operation::SquareRoot),
        "cbrt" => Some(Operation::CubeRoot),
        "floor" => Some(Operation::Floor),
        "ceil" => Some(Operation::Ceiling),
        _ => None,
    }
}

/// `name` is in lower case.
pub(super) fn parity_named(name: &str) -> Option<Operation> {
    match name {
        "even" => Some(Operation::Even),
        "odd" => Some(Operation::Odd),
        _ => None,
    }
}

/// The connective that a word of another language stands for, such as `and` for `und`. `word` is in
/// lower case. This serves only for hints: such words are not accepted, as several are names too,
/// and one word may mean `and` in one language and `or` in the next.
pub(super) fn translation_of(word: &str) -> Option<&'static str> {
    match word {
        "in" | "ter" | "og" | "och" | "și" | "şi" | "si" | "und" | "et" | "ed" | "en" | "ja"
        | "és" | "ve" | "oraz" | "и" | "i" | "e" | "y" | "andalso" => Some("and"),
        "ali" | "ili" | "eller" | "sau" | "oder" | "ou" | "oppure" | "of" | "lub" | "nebo"
        | "tai" | "vagy" | "или" | "o" | "v" | "orelse" => Some("or"),
        "ne" | "ni" | "ikke" | "nu" | "non" | "nicht" | "nie" | "не" => Some("not"),
        _ => None,
    }
}

fn superscript(text: &str) -> Option<Lexeme> {
    let length = text.len()
        - text
            .trim_start_matches(|character| RAISED.contains(character))
            .len();
    (length > 0).then_some(Lexeme::new(SUPERSCRIPT, length))
}

/// `n+12` for `ⁿ⁺¹²`.
pub(super) fn lowered(superscript: &str) -> String {
    let mut plain = String::new();
    for raised in superscript.chars() {
        if let Some(place) = RAISED.chars().position(|known| known == raised) {
            plain.extend(PLAIN.chars().nth(place));
        }
    }
    plain
}
