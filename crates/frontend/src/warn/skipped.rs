//! Text that is skipped as a comment, but reads like part of the program.

use std::collections::HashSet;

use comm_isa::Span;

use crate::Diagnostic;
use crate::diagnostic::{Report, quoted};
use crate::syntax::{
    Comment, END, Grammar, NAME, NUMBER, Text, Token, UNKNOWN, ends_operand, tokenize,
};

/// A longer comment is prose.
const LONGEST_EXAMINED: usize = 200;

/// For a text without tokens.
pub(crate) fn only_comments(text: Text<'_>, grammar: &Grammar, report: &mut Report) {
    let part = &text.whole[text.part.range()];
    let Some(offset) = part
        .find(|c: char| c.is_ascii_graphic())
        .filter(|_| !text.is_prompt)
    else {
        return;
    };
    let line = part[offset..].lines().next().unwrap_or_default();
    let start = text.part.start as usize + offset;
    let marker = grammar
        .lexicon
        .comments
        .iter()
        .map(Comment::opening)
        .find(|marker| line.starts_with(marker));
    let Some(marker) = marker else { return };
    report.warn(|| {
        let warning = Diagnostic::warning("there is nothing here but comments, so nothing is run")
            .label(Span::new(start, start + line.len()), "this is a comment");
        let dialect =
            crate::languages::neighbour(part).map_or(String::new(), |hint| format!("; {hint}"));
        Some(warning.hint(format!(
            "{} begins a comment: take it off what should run{dialect}",
            quoted(marker)
        )))
    });
}

/// `%` and `//` are operators elsewhere. After an operand, a comment that goes on as an expression was one.
pub(crate) fn operators_as_comments(
    text: Text<'_>,
    tokens: &[Token],
    grammar: &Grammar,
    report: &mut Report,
) {
    let mut names = None;
    for (token, next) in tokens
        .iter()
        .zip(&tokens[1..])
        .filter(|(token, next)| ends_operand(token) && next.starts_line)
    {
        let end = if next.kind == END {
            text.part.end
        } else {
            next.span.start
        };
        let gap = &text.whole[token.span.end as usize..end as usize];
        let comment = gap.trim_start_matches([' ', '\t']);
        let Some(marker) = ["%", "//"]
            .into_iter()
            .find(|marker| comment.starts_with(marker))
        else {
            continue;
        };
        let line = comment.lines().next().unwrap_or_default().trim_end();
        let start = end as usize - comment.len();
        let rest = Span::new(start + marker.len(), start + line.len());
        let names = names
            .get_or_insert_with(|| tokens.iter().map(|token| token.text(text.whole)).collect());
        // In C's style, an expression is not over before its `;` or `)`.
        if (marker == "%" || line.contains([';', ')']))
            && goes_on_as_code(text.whole, rest, names, grammar)
        {
            let (meaning, advice) = if marker == "%" {
                ("a remainder", grammar.phrases.remainder)
            } else {
                ("a division", grammar.phrases.division)
            };
            report.warn(|| {
                let warning = Diagnostic::warning(format!(
                    "`{marker}` begins a comment, and is not {meaning}"
                ))
                .label(
                    Span::new(start, rest.end as usize),
                    "all of this is skipped",
                );
                Some(warning.hint(format!(
                    "for {meaning}, write `{advice}`; for a comment, put it on a line of its own"
                )))
            });
        }
    }
}

/// Whether the text begins with an operand, and has only the language's symbols and the program's names.
fn goes_on_as_code(whole: &str, part: Span, names: &HashSet<&str>, grammar: &Grammar) -> bool {
    if part.range().len() > LONGEST_EXAMINED {
        return false;
    }
    let tokens = tokenize(whole, part, &grammar.lexicon);
    let is_known = |token: &Token| {
        token.kind != UNKNOWN && (token.kind != NAME || names.contains(token.text(whole)))
    };
    let is_word = |token: &Token| [NAME, NUMBER].contains(&token.kind);
    // What follows the end of the expression may use names that occur nowhere else.
    let expression = tokens
        .split(|token| [";", ",", "in", "}"].contains(&token.kind))
        .next()
        .unwrap_or_default();
    let is_closed = expression.len() < tokens.len();
    [NAME, NUMBER, "("].contains(&tokens[0].kind)
        && (expression.iter().all(is_known)
            || (is_closed && expression.len() == 1 && tokens[1].kind == ";"))
        && !expression
            .windows(2)
            .any(|pair| is_word(&pair[0]) && is_word(&pair[1]))
}
