//! Warns of text that is read as one thing where two were meant, or as two where one was.
//!
//! A line that begins with `-` continues the expression above it, and `2x` is read as `2` and then
//! `x`. Two tokens *touch* if not even a space stands between them. A *link* is an operator with
//! its right operand, such as the `- b` of `a - b`.

use comm_isa::Span;

use super::margin::{indentation_of, is_deeper};
use super::walk::each_statement;
use crate::ast::{ExpressionKind, Link, Operator, Program, Statement, StatementKind};
use crate::diagnostic::{Diagnostic, Report, quoted};
use crate::syntax::{Grammar, NAME, NUMBER, Token, ends_operand, token_before, touches};

/// `x--y` and `2x`, in a text that has parsed.
pub(crate) fn touching_tokens(
    text: &str,
    tokens: &[Token],
    grammar: &Grammar,
    report: &mut Report,
) {
    for window in tokens.windows(3) {
        let [left, right, next] = [&window[0], &window[1], &window[2]];
        if !touches(left, right) {
            continue;
        }
        match (left.kind, right.kind) {
            // `5--3` can be nothing but a subtraction.
            ("-", "-") if next.kind == NUMBER && touches(right, next) => {}
            ("-", "-") => report.warn(|| Some(double_minus(left.span.to(right.span), grammar))),
            (NUMBER, NAME) => report.warn(|| Some(missing_operator(text, left.span, right.span))),
            _ => {}
        }
    }
}

fn double_minus(span: Span, grammar: &Grammar) -> Diagnostic {
    let decrement = grammar.assignment("x", "x - 1");
    Diagnostic::warning("`--` is two minus signs, which make a plus")
        .label(span, "this is neither a comment nor a decrement")
        .hint(format!(
            "a comment begins with `{}`, and `{decrement}` counts down; to subtract a negative, write `- -`",
            grammar.phrases.comment
        ))
}

fn missing_operator(text: &str, left: Span, right: Span) -> Diagnostic {
    let both = quoted(&text[left.to(right).range()]);
    let first = &text[left.range()];
    let second = &text[right.range()];
    let product = quoted(&format!("{first} * {second}"));
    let label = format!(
        "this is not part of the expression that ends in {}",
        quoted(first)
    );
    Diagnostic::warning(format!(
        "{both} is read as two things, and not as a product"
    ))
    .label(right, label)
    .hint(format!(
        "for a product, write {product}; otherwise put a space between them"
    ))
}

/// Where `;` is optional, `y = 2(x + 1)` is an assignment and then the program's result.
pub(crate) fn result_after_operand(
    text: &str,
    tokens: &[Token],
    program: &Program,
    report: &mut Report,
) {
    let Some(result) = &program.result else {
        return;
    };
    let position = tokens.partition_point(|token| token.span.start < result.span.start);
    let Some(previous) = token_before(tokens, position) else {
        return;
    };
    let first = tokens[position];
    // `touching_tokens` has seen to `2x`.
    let is_reported = previous.kind == NUMBER && first.kind == NAME;
    if ends_operand(&previous) && touches(&previous, &first) && !is_reported {
        report.warn(|| Some(missing_operator(text, previous.span, result.span)));
    }
}

/// Warns of an unindented line that begins with `-`. A line break often ends a statement, but this
/// line is subtracted from the one above.
pub(crate) fn lines_that_subtract(text: &str, program: &Program, report: &mut Report) {
    each_statement(program, |statement| {
        if let StatementKind::Assign(_, value) | StatementKind::Print(value) = &statement.kind
            && let ExpressionKind::Chain(_, links) = &value.kind
        {
            for link in links {
                report.warn(|| unindented_subtraction(text, statement, link));
            }
        }
    });
}

fn unindented_subtraction(text: &str, statement: &Statement, link: &Link) -> Option<Diagnostic> {
    // `--` has its own warning.
    if link.operator != Operator::Subtract || text[link.span.range()].starts_with("--") {
        return None;
    }
    let indentation = indentation_of(text, link.span)?;
    let statement_indentation = indentation_of(text, statement.span).unwrap_or_default();
    if is_deeper(indentation, statement_indentation) {
        return None;
    }
    let warning = Diagnostic::warning("this line continues the one before it")
        .label(link.span, "this is subtracted from what stands above")
        .hint("if that is meant, indent this line; if not, end the line before with `;`");
    Some(warning)
}

/// In LAMBDA, a term at the left margin is an argument of the term above it.
pub(crate) fn lines_that_apply(text: &str, tokens: &[Token], report: &mut Report) {
    let mut open_parentheses = 0;
    for (token, next) in tokens.iter().zip(&tokens[1..]) {
        open_parentheses += token.parenthesis_change();
        let is_application = ends_operand(token) && next.is_any(&[NAME, NUMBER, "(", "let"]);
        if open_parentheses == 0 && is_application && indentation_of(text, next.span) == Some("") {
            report.warn(|| Some(unindented_argument(next.span)));
        }
    }
}

fn unindented_argument(span: Span) -> Diagnostic {
    Diagnostic::warning("this line continues the one before it")
        .label(span, "what begins here is an argument of the term above")
        .hint("if that is meant, indent this line; if not, keep one term, as a program is only one")
}
