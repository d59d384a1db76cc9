//! Warns of text that is skipped as a comment, but reads like part of the program.
//!
//! In IMP, `%` begins a comment, so `r = a % b` only copies `a`. A text that is nothing but
//! comments gets a warning too.

use std::collections::HashSet;

use comm_isa::Span;

use crate::diagnostic::{Diagnostic, Report, quoted};
use crate::syntax::{
    Comment, END, Grammar, NAME, NUMBER, Text, Token, UNKNOWN, ends_operand, similar_language_hint,
    tokenize,
};

/// A comment of more bytes than this is taken for prose.
const LONGEST_EXAMINED: usize = 200;

/// Warns that a text without tokens runs nothing, unless it was typed at the interactive prompt.
pub(crate) fn only_comments(text: Text<'_>, grammar: &Grammar, report: &mut Report) {
    if !text.is_prompt {
        report.warn(|| nothing_to_run(text, grammar));
    }
}

fn nothing_to_run(text: Text<'_>, grammar: &Grammar) -> Option<Diagnostic> {
    let part = &text.whole[text.part.range()];
    let offset = part.find(|c: char| c.is_ascii_graphic())?;
    let line = part[offset..].lines().next()?;
    let mut markers = grammar.lexicon.comments.iter().map(Comment::opening);
    let marker = markers.find(|marker| line.starts_with(marker))?;

    let mut hint = format!(
        "{} begins a comment: take it off what should run",
        quoted(marker)
    );
    if let Some(other_language) = similar_language_hint(part) {
        hint = format!("{hint}; {other_language}");
    }
    let start = text.part.start as usize + offset;
    let warning = Diagnostic::warning("there is nothing here but comments, so nothing is run")
        .label(Span::new(start, start + line.len()), "this is a comment");
    Some(warning.hint(hint))
}

/// A comment marker that is an operator in other languages.
#[derive(Clone, Copy)]
enum Marker {
    Percent,
    Slashes,
}

impl Marker {
    fn spelling(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::Slashes => "//",
        }
    }
}

/// A comment that begins with such a marker, on the line of an operand and right after it.
struct TrailingComment {
    marker: Marker,
    /// From the marker to the end of the line.
    span: Span,
}

/// `%` and `//` are operators elsewhere. After an operand, a comment that goes on as an expression
/// was meant as one, as in IMP's `r = a % b`.
pub(crate) fn operators_as_comments(
    text: Text<'_>,
    tokens: &[Token],
    grammar: &Grammar,
    report: &mut Report,
) {
    // Most programs have no such comment, so their words are gathered only when there is one.
    let mut words = None;
    for pair in tokens.windows(2) {
        let Some(comment) = trailing_comment(text, pair[0], pair[1]) else {
            continue;
        };
        let words = words.get_or_insert_with(|| words_of(tokens, text.whole));
        if reads_as_code(&comment, text.whole, words, grammar) {
            report.warn(|| Some(operator_as_comment(&comment, grammar)));
        }
    }
}

fn words_of<'t>(tokens: &[Token], whole: &'t str) -> HashSet<&'t str> {
    tokens.iter().map(|token| token.text(whole)).collect()
}

fn trailing_comment(text: Text<'_>, operand: Token, next: Token) -> Option<TrailingComment> {
    if !ends_operand(&operand) || !next.starts_line {
        return None;
    }
    let gap_end = match next.kind {
        END => text.part.end as usize,
        _ => next.span.start as usize,
    };
    let gap = &text.whole[operand.span.end as usize..gap_end];
    let comment = gap.trim_start_matches([' ', '\t']);
    let marker = [Marker::Percent, Marker::Slashes]
        .into_iter()
        .find(|marker| comment.starts_with(marker.spelling()))?;
    let line = comment.lines().next()?.trim_end();
    let start = gap_end - comment.len();
    Some(TrailingComment {
        marker,
        span: Span::new(start, start + line.len()),
    })
}

/// Whether the comment begins with an operand, and has only the language's symbols and the
/// program's `words`.
fn reads_as_code(
    comment: &TrailingComment,
    whole: &str,
    words: &HashSet<&str>,
    grammar: &Grammar,
) -> bool {
    let mut inside = comment.span;
    inside.start += comment.marker.spelling().len() as u32;
    if inside.range().len() > LONGEST_EXAMINED {
        return false;
    }
    // In C's style, an expression is not over before its `;` or `)`.
    if matches!(comment.marker, Marker::Slashes) && !whole[inside.range()].contains([';', ')']) {
        return false;
    }
    let tokens = tokenize(whole, inside, &grammar.lexicon);
    if !tokens[0].is_any(&[NAME, NUMBER, "("]) {
        return false;
    }
    // One operand and a `;` is code even if the program has that name nowhere else.
    if tokens[1].kind == ";" {
        return true;
    }
    // What follows the end of the expression may use names that occur nowhere else.
    let end = tokens
        .iter()
        .position(|token| token.is_any(&[";", ",", "in", "}"]));
    let expression = &tokens[..end.unwrap_or(tokens.len())];
    let is_known = |token: &Token| match token.kind {
        UNKNOWN => false,
        NAME => words.contains(token.text(whole)),
        _ => true,
    };
    expression.iter().all(is_known) && !has_two_words_in_a_row(expression)
}

fn has_two_words_in_a_row(tokens: &[Token]) -> bool {
    tokens
        .windows(2)
        .any(|pair| pair[0].is_any(&[NAME, NUMBER]) && pair[1].is_any(&[NAME, NUMBER]))
}

fn operator_as_comment(comment: &TrailingComment, grammar: &Grammar) -> Diagnostic {
    let marker = comment.marker.spelling();
    let (meaning, formula) = match comment.marker {
        Marker::Percent => ("a remainder", grammar.phrases.remainder),
        Marker::Slashes => ("a division", grammar.phrases.division),
    };
    Diagnostic::warning(format!("`{marker}` begins a comment, and is not {meaning}"))
        .label(comment.span, "all of this is skipped")
        .hint(format!(
            "for {meaning}, write `{formula}`; for a comment, put it on a line of its own"
        ))
}
