//! Tells how the statements of a tree were written and indented, for the warnings about misleading
//! indentation. The tree keeps only spans, so the answers come from the source text.

use comm_isa::Span;

use crate::ast::{Program, Statement, StatementKind};
use crate::diagnostic::quoted;
use crate::warn::margin::{indentation_of, is_deeper};

/// A program beside its text.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub text: &'a str,
    pub program: &'a Program,
}

impl<'a> Layout<'a> {
    /// The indentation of a statement that begins its line.
    pub fn indentation(self, statement: &Statement) -> Option<&'a str> {
        indentation_of(self.text, statement.span)
    }

    /// Whether both begin their lines, and `inner` is indented further.
    pub fn is_indented_under(self, inner: &Statement, outer: &Statement) -> bool {
        match (self.indentation(inner), self.indentation(outer)) {
            (Some(inner), Some(outer)) => is_deeper(inner, outer),
            _ => false,
        }
    }

    /// The word that begins a statement.
    pub fn keyword(self, statement: &Statement) -> Span {
        let start = statement.span.start as usize;
        let letters = self.text[start..]
            .bytes()
            .take_while(u8::is_ascii_alphabetic)
            .count();
        Span::new(start, start + letters)
    }

    pub fn quoted_keyword(self, statement: &Statement) -> String {
        quoted(&self.text[self.keyword(statement).range()])
    }

    pub fn first_line(self, statement: &Statement) -> Span {
        let start = statement.span.start as usize;
        let line = self.text[statement.span.range()]
            .lines()
            .next()
            .unwrap_or_default();
        Span::new(start, start + line.trim_end().len())
    }

    /// The bodies of an `if` or a loop, as they were written. Other statements have none.
    pub fn written_bodies(self, statement: &Statement) -> Vec<&[Statement]> {
        match &statement.kind {
            StatementKind::If(_, then, Some(otherwise)) if is_written(otherwise) => {
                vec![then, otherwise]
            }
            StatementKind::If(_, body, _) | StatementKind::While(_, body) => vec![body],
            StatementKind::Block(parts) if self.text[statement.span.range()].starts_with("for") => {
                Vec::from_iter(body_of_for(parts))
            }
            _ => Vec::new(),
        }
    }

    /// The statements of a body, inside its braces or parentheses if it has any.
    pub fn without_brackets(self, body: &[Statement]) -> &[Statement] {
        if let [only] = body
            && let StatementKind::Block(inner) = &only.kind
            && self.written_bodies(only).is_empty()
        {
            return inner;
        }
        body
    }
}

/// A parser may fill in a missing `else`, with a `skip` that takes up no text.
fn is_written(body: &[Statement]) -> bool {
    body.iter()
        .any(|statement| !statement.span.range().is_empty())
}

/// The `body` in `first ; while condition {body ; next}`, which is what a `for` is parsed into.
fn body_of_for(parts: &[Statement]) -> Option<&[Statement]> {
    if let [_first, repetition] = parts
        && let StatementKind::While(_, loop_body) = &repetition.kind
        && let [round] = &loop_body[..]
        && let StatementKind::Block(body_and_next) = &round.kind
    {
        return Some(&body_and_next[..1]);
    }
    None
}
