//! Operators that group otherwise than their author may expect.

use super::each_expression;
use crate::Diagnostic;
use crate::ast::{Expression, ExpressionKind, Operator, Precedence, Program};
use crate::diagnostic::Report;

/// Where any number is a condition, `0 < x < 5` and `x == 1 or 2` have a meaning, but not mathematics'.
pub(crate) fn numbers_as_conditions(program: &Program, report: &mut Report) {
    each_expression(program, |expression| {
        let ExpressionKind::Chain(first, links) = &expression.kind else {
            return;
        };
        let level = links[0].operator.precedence();
        if level == Precedence::Comparison && links.len() > 1 {
            report.warn(|| {
                let warning = Diagnostic::warning("comparisons do not chain")
                    .label(links[1].span, "this compares the 1 or 0 that the comparison before it gives");
                Some(warning.hint(
                    "for a range, write `a < x and x < b`; to compare that 1 or 0, write `(a < x) < b`",
                ))
            });
        }
        let is_number = |operand: &Expression| matches!(operand.kind, ExpressionKind::Integer(_));
        let is_equation = matches!(&first.kind, ExpressionKind::Chain(_, inner) if inner[0].operator == Operator::Equal);
        if level == Precedence::Or
            && is_equation
            && let Some(link) = links.iter().find(|link| is_number(&link.operand))
        {
            report.warn(|| {
                let warning = Diagnostic::warning("a number after `or` is a condition of its own")
                    .label(link.operand.span, "this is true unless it is 0, whatever is compared before it");
                Some(warning.hint("repeat the comparison, as in `x == 1 or x == 2`; or write `not 2 == 0` for the number's truth"))
            });
        }
    });
}

/// By the declarations in Simple's notes, the left operand of `*` cannot be a quotient.
pub(crate) fn quotient_times(program: &Program, report: &mut Report) {
    each_expression(program, |expression| {
        let ExpressionKind::Chain(_, links) = &expression.kind else {
            return;
        };
        let pair = links.windows(2).find(|pair| {
            [pair[0].operator, pair[1].operator] == [Operator::Divide, Operator::Multiply]
        });
        if let Some(pair) = pair {
            report.warn(|| {
                let warning = Diagnostic::warning(
                    "`a / b * c` is `(a / b) * c` here, but `a / (b * c)` in Maude",
                )
                .label(
                    pair[0].span.to(pair[1].span),
                    "this divides first, and then multiplies",
                );
                Some(
                    warning
                        .hint("write `(a / b) * c` or `a / (b * c)`, which mean the same in both"),
                )
            });
        }
    });
}
