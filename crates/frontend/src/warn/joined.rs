//! Text that joins what was meant to be apart, or parts what was meant to be one.

use comm_isa::Span;

use super::{each_statement, indentation_of, is_deeper};
use crate::Diagnostic;
use crate::ast::{ExpressionKind, Operator, Program, Statement, StatementKind};
use crate::diagnostic::{Report, quoted};
use crate::syntax::{Grammar, NAME, NUMBER, Token, ends_operand, touches};

/// For a text that has parsed.
pub(crate) fn touching_tokens(
    text: &str,
    tokens: &[Token],
    grammar: &Grammar,
    report: &mut Report,
) {
    for (at, pair) in tokens
        .windows(2)
        .enumerate()
        .filter(|(_, pair)| touches(&pair[0], &pair[1]))
    {
        let span = pair[0].span.to(pair[1].span);
        match (pair[0].kind, pair[1].kind) {
            // `5--3` can be nothing but a subtraction.
            ("-", "-") if tokens[at + 2].kind == NUMBER && touches(&pair[1], &tokens[at + 2]) => {}
            ("-", "-") => report.warn(|| Some(double_minus(span, grammar))),
            (NUMBER, NAME) => {
                report.warn(|| Some(missing_operator(text, pair[0].span, pair[1].span)))
            }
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
    let (before, after) = (&text[left.range()], &text[right.range()]);
    Diagnostic::warning(format!(
        "{} is read as two things, and not as a product",
        quoted(&text[left.to(right).range()])
    ))
    .label(
        right,
        format!(
            "this is not part of the expression that ends in {}",
            quoted(before)
        ),
    )
    .hint(format!(
        "for a product, write {}; otherwise put a space between them",
        quoted(&format!("{before} * {after}"))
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
    let at = tokens.partition_point(|token| token.span.start < result.span.start);
    if let Some(before) = at.checked_sub(1).map(|before| &tokens[before])
        && ends_operand(before)
        && touches(before, &tokens[at])
        && (before.kind, tokens[at].kind) != (NUMBER, NAME)
    {
        report.warn(|| Some(missing_operator(text, before.span, result.span)));
    }
}

/// Where a line break may end a statement, one that is followed by a `-` does not.
pub(crate) fn lines_that_subtract(text: &str, program: &Program, report: &mut Report) {
    each_statement(program, |statement: &Statement| {
        let (StatementKind::Assign(_, value) | StatementKind::Print(value)) = &statement.kind
        else {
            return;
        };
        let ExpressionKind::Chain(_, links) = &value.kind else {
            return;
        };
        for link in links
            .iter()
            .filter(|link| link.operator == Operator::Subtract)
        {
            let Some(indentation) = indentation_of(text, link.span) else {
                continue;
            };
            let is_continuation = is_deeper(
                indentation,
                indentation_of(text, statement.span).unwrap_or_default(),
            );
            // `--` has its own warning.
            if !is_continuation && !text[link.span.range()].starts_with("--") {
                report.warn(|| {
                    let warning = Diagnostic::warning("this line continues the one before it")
                        .label(link.span, "this is subtracted from what stands above");
                    Some(warning.hint(
                        "if that is meant, indent this line; if not, end the line before with `;`",
                    ))
                });
            }
        }
    });
}

/// In LAMBDA, a term at the left margin is an argument of the term above it.
pub(crate) fn lines_that_apply(text: &str, tokens: &[Token], report: &mut Report) {
    let mut depth = 0;
    for pair in tokens.windows(2) {
        depth += i32::from(pair[0].kind == "(") - i32::from(pair[0].kind == ")");
        let begins_term = [NAME, NUMBER, "(", "let"].contains(&pair[1].kind);
        if depth == 0
            && begins_term
            && ends_operand(&pair[0])
            && indentation_of(text, pair[1].span) == Some("")
        {
            report.warn(|| {
                let warning = Diagnostic::warning("this line continues the one before it")
                    .label(pair[1].span, "what begins here is an argument of the term above");
                Some(warning.hint(
                    "if that is meant, indent this line; if not, keep one term, as a program is only one",
                ))
            });
        }
    }
}
