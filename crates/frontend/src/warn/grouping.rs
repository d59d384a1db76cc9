//! Warns of operators that group otherwise than their author may expect.
//!
//! The tree keeps a row of operators of one precedence as a *chain*: `a / b * c` is `a` and the two
//! *links* `/ b` and `* c`.

use super::walk::each_expression;
use crate::ast::{Expression, ExpressionKind, Link, Operator, Precedence, Program};
use crate::diagnostic::{Diagnostic, Report};

/// Warns of `0 < x < 5` and `x == 1 or 2`. In SmallC, where any number is a condition, they have a
/// meaning, but not the one that they have in mathematics.
pub(crate) fn numbers_as_conditions(program: &Program, report: &mut Report) {
    each_expression(program, |expression| {
        let ExpressionKind::Chain(first, links) = &expression.kind else {
            return;
        };
        match links[0].operator.precedence() {
            Precedence::Comparison => report.warn(|| chained_comparison(links)),
            Precedence::Or if is_equation(first) => report.warn(|| number_after_or(links)),
            _ => {}
        }
    });
}

/// `0 < x < 5`
fn chained_comparison(links: &[Link]) -> Option<Diagnostic> {
    let second = links.get(1)?;
    let warning = Diagnostic::warning("comparisons do not chain")
        .label(
            second.span,
            "this compares the 1 or 0 that the comparison before it gives",
        )
        .hint("for a range, write `a < x and x < b`; to compare that 1 or 0, write `(a < x) < b`");
    Some(warning)
}

fn is_equation(expression: &Expression) -> bool {
    matches!(&expression.kind, ExpressionKind::Chain(_, links) if links[0].operator == Operator::Equal)
}

/// `x == 1 or 2`
fn number_after_or(links: &[Link]) -> Option<Diagnostic> {
    let mut operands = links.iter().map(|link| &link.operand);
    let number = operands.find(|operand| matches!(operand.kind, ExpressionKind::Integer(_)))?;
    let hint = "repeat the comparison, as in `x == 1 or x == 2`; \
                or write `not 2 == 0` for the number's truth";
    let warning = Diagnostic::warning("a number after `or` is a condition of its own").label(
        number.span,
        "this is true unless it is 0, whatever is compared before it",
    );
    Some(warning.hint(hint))
}

/// Warns of `a / b * c` in Simple. Its course defines it in the tool Maude, where the left operand
/// of `*` cannot be a quotient, so there this is `a / (b * c)`.
pub(crate) fn quotient_times(program: &Program, report: &mut Report) {
    each_expression(program, |expression| {
        if let ExpressionKind::Chain(_, links) = &expression.kind {
            report.warn(|| multiplied_quotient(links));
        }
    });
}

/// `a / b * c`
fn multiplied_quotient(links: &[Link]) -> Option<Diagnostic> {
    let pair = links.windows(2).find(|pair| {
        pair[0].operator == Operator::Divide && pair[1].operator == Operator::Multiply
    })?;
    let span = pair[0].span.to(pair[1].span);
    let title = "`a / b * c` is `(a / b) * c` here, but `a / (b * c)` in Maude";
    let warning = Diagnostic::warning(title)
        .label(span, "this divides first, and then multiplies")
        .hint("write `(a / b) * c` or `a / (b * c)`, which mean the same in both");
    Some(warning)
}
