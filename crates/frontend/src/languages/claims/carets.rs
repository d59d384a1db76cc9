//! Warns of each `^` in an assertion that was probably meant as `∧`, the sign for "and".
//!
//! `u = 1 ^ v = 2` is a well-formed formula: the chain `u = 1^v = 2`, which no values satisfy. So
//! it is read as that, with a warning. The mistake shows as a `^` that stands between two
//! comparison operators, with no connective such as `and` in between.

use super::tokens::{AND, IFF, IMPLIES, OR, RELATIONS};
use crate::ast::Operator;
use crate::diagnostic::Diagnostic;
use crate::syntax::{NUMBER, Token, operator_spelled, touches};

pub(super) fn warnings(tokens: &[Token], text: &str) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        if token.kind == "^" && looks_like_and(tokens, position, text) {
            warnings.push(
                Diagnostic::warning("this `^` is read as a power, and not as `and`")
                    .label(token.span, "it stands between two comparisons")
                    .hint("to join them, write `and`, `∧` or `/\\`; for a power, put it in parentheses"),
            );
        }
    }
    warnings
}

fn looks_like_and(tokens: &[Token], caret: usize, text: &str) -> bool {
    let Some(before) = nearest_relation(tokens, (0..caret).rev()) else {
        return false;
    };
    let Some(after) = nearest_relation(tokens, caret + 1..tokens.len()) else {
        return false;
    };
    // `p = 2^n = q`: the author's own spacing says that it binds tighter.
    let is_tight = !is_spaced(tokens, caret);
    if is_tight && is_spaced(tokens, before) && is_spaced(tokens, after) {
        return false;
    }
    // `0<=2^i<=n` and `0 ≤ r ^ 2 ≤ n` are ranges.
    let exponent = tokens[caret + 1];
    let is_usual_exponent = exponent.kind == NUMBER && !["0", "1"].contains(&exponent.text(text));
    let base = tokens[caret - 1].text(text);
    let is_usual_power = is_usual_exponent || (is_tight && !["0", "1"].contains(&base));
    !(is_usual_power && point_the_same_way(tokens[before], tokens[after]))
}

/// Goes through `positions` to the first comparison that has the same brackets around it, unless a
/// connective or one of those brackets comes first.
fn nearest_relation(tokens: &[Token], positions: impl Iterator<Item = usize>) -> Option<usize> {
    let mut depth: i32 = 0;
    for position in positions {
        let token = tokens[position];
        match token.kind {
            "(" | "{" => depth += 1,
            ")" | "}" => depth -= 1,
            _ if depth != 0 => {}
            _ if is_connective(token) => return None,
            _ if relation(token).is_some() => return Some(position),
            _ => {}
        }
    }
    None
}

fn is_connective(token: Token) -> bool {
    let joins = operator_spelled(AND, token.kind).or(operator_spelled(OR, token.kind));
    joins.is_some() || token.kind == "," || token.is_any(IMPLIES) || token.is_any(IFF)
}

fn relation(token: Token) -> Option<Operator> {
    operator_spelled(RELATIONS, token.kind)
}

fn point_the_same_way(first: Token, second: Token) -> bool {
    use Operator::{Greater, GreaterOrEqual, Less, LessOrEqual};
    matches!(
        (relation(first), relation(second)),
        (Some(Less | LessOrEqual), Some(Less | LessOrEqual))
            | (
                Some(Greater | GreaterOrEqual),
                Some(Greater | GreaterOrEqual)
            )
    )
}

/// The token is an infix operator of a formula that has been read, so it has two neighbours.
fn is_spaced(tokens: &[Token], position: usize) -> bool {
    let [before, token, after] = [position - 1, position, position + 1].map(|index| tokens[index]);
    !touches(&before, &token) || !touches(&token, &after)
}
