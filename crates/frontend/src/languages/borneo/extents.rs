//! Finds where each definition of a BORNEO text begins and ends, and which procedures it calls.
//!
//! A *definition* is `main` or a procedure. Only the tokens are read, so the text need not parse:
//! a sound procedure can be lifted out of a file whose `main` is broken or missing.

use comm_isa::Span;

use super::GRAMMAR;
use super::tokens::PROCEDURE;
use crate::ast::normalized;
use crate::diagnostic::Report;
use crate::syntax::{END, NAME, NUMBER, Text, Token, Tokens};

/// One definition.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub span: Span,
    /// `None` for `main`.
    pub heading: Option<Heading>,
    /// The procedures that it calls or spawns.
    pub callees: Vec<ProcedureName>,
}

#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub name: ProcedureName,
    pub parameters: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct ProcedureName {
    pub spelling: String,
    pub span: Span,
}

/// The definitions of a text, in order.
pub(crate) struct Extents {
    pub definitions: Vec<Extent>,
    /// Whether some token belongs to none of them, which is a syntax error.
    pub has_strays: bool,
}

pub(crate) fn extents(text: Text<'_>) -> Extents {
    let tokens = Tokens::new(text, &GRAMMAR, &mut Report::default()).tokens;
    let mut extents = Extents {
        definitions: Vec::new(),
        has_strays: false,
    };
    let mut rest = &tokens[..];
    while rest[0].kind != END {
        if begins_definition(rest) {
            let (own, later) = rest.split_at(length_of_definition(rest));
            extents.definitions.push(extent_of(own, text.whole));
            rest = later;
        } else {
            extents.has_strays = true;
            rest = &rest[1..];
        }
    }
    extents
}

fn begins_definition(tokens: &[Token]) -> bool {
    tokens[0].kind == PROCEDURE || (tokens[0].kind == "main" && tokens[1].kind == "{")
}

/// It ends with its closing brace and perhaps a full stop, or if that is missing, where the next begins.
fn length_of_definition(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let mut length = 1;
    while tokens[length].kind != END && !begins_definition(&tokens[length..]) {
        let kind = tokens[length].kind;
        length += 1;
        match kind {
            "{" => depth += 1,
            "}" if depth > 1 => depth -= 1,
            "}" => break,
            _ => {}
        }
    }
    if tokens[length].kind == "." {
        length += 1;
    }
    length
}

fn extent_of(tokens: &[Token], whole: &str) -> Extent {
    let mut extent = Extent {
        span: tokens[0].span.to(tokens[tokens.len() - 1].span),
        heading: None,
        callees: Vec::new(),
    };
    if tokens[0].kind == PROCEDURE
        && let Some(name) = leading_name(&tokens[1..], whole)
    {
        let parameters = count_parameters(tokens);
        extent.heading = Some(Heading { name, parameters });
    }
    for (position, token) in tokens.iter().enumerate() {
        if token.is_any(&["call", "spawn"]) {
            let callee = leading_name(&tokens[position + 1..], whole);
            extent.callees.extend(callee);
        }
    }
    extent
}

/// The name with which the tokens begin. It may have hyphens, as `my-gcd` has.
fn leading_name(tokens: &[Token], whole: &str) -> Option<ProcedureName> {
    let mut spelling = String::new();
    let mut span = tokens.first()?.span;
    for token in tokens {
        if !token.is_any(&[NAME, NUMBER, "-"]) {
            break;
        }
        spelling += &normalized(token.text(whole));
        span = span.to(token.span);
    }
    Some(ProcedureName { spelling, span })
}

/// The names between a procedure's first parentheses.
fn count_parameters(tokens: &[Token]) -> usize {
    let from_opening = tokens.iter().skip_while(|token| token.kind != "(");
    let inside = from_opening.take_while(|token| !token.is_any(&[")", "{"]));
    inside.filter(|token| token.kind == NAME).count()
}
