//! Reads an exponent that is written in raised characters, such as the `ⁿ⁺¹` of `2ⁿ⁺¹`.
//!
//! It is a sum of terms, and a term is a product of a number and single letters: `²ⁿ⁻¹` is `2·n - 1`.

use comm_isa::{Integer, Span, parse_integer};

use super::tokens::lowered;
use crate::ast::Operator;
use crate::claim::{Claim, ClaimKind};

/// Every part of the tree has the whole exponent's `span`. `None` if a sign lacks its term.
pub(super) fn read(superscript: &str, span: Span) -> Option<Claim> {
    let plain = lowered(superscript);
    let mut links = Vec::new();
    let mut rest = plain.as_str();
    while !rest.is_empty() {
        let operator = if rest.starts_with('-') {
            Operator::Subtract
        } else {
            Operator::Add
        };
        rest = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let (written, later) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
        links.push((operator, product(written, span)?));
        rest = later;
    }
    let first = match links.first() {
        Some((Operator::Add, _)) => links.remove(0).1,
        _ => Claim {
            kind: ClaimKind::Integer(Integer::ZERO),
            span,
        },
    };
    Some(chain(first, links))
}

fn product(written: &str, span: Span) -> Option<Claim> {
    let letters = written.trim_start_matches(|character: char| character.is_ascii_digit());
    let digits = &written[..written.len() - letters.len()];
    let mut factors = Vec::new();
    if !digits.is_empty() {
        factors.push(ClaimKind::Integer(parse_integer(digits)?));
    }
    for letter in letters.chars() {
        if !letter.is_alphabetic() {
            return None;
        }
        factors.push(ClaimKind::Name(letter.into()));
    }
    let mut factors = factors.into_iter().map(|kind| Claim { kind, span });
    let first = factors.next()?;
    Some(chain(
        first,
        factors.map(|factor| (Operator::Multiply, factor)).collect(),
    ))
}

fn chain(first: Claim, links: Vec<(Operator, Claim)>) -> Claim {
    if links.is_empty() {
        return first;
    }
    Claim {
        span: first.span,
        kind: ClaimKind::Chain(Box::new(first), links),
    }
}
