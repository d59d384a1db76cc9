//! The type check: each expression is a number or a condition, as its place demands.
//!
//! An expression's outermost operator tells its type, and what it expects of its operands.
//! So the expected type is handed down the tree, and nothing has to be inferred.

use comm_isa::{Integer, Span, as_word};

use super::checker::{Checker, Type, Use};
use crate::Diagnostic;
use crate::ast::{Expression, ExpressionKind, Link, Operator, Precedence, UnaryOperator};

impl Checker<'_> {
    pub(super) fn number(&mut self, expression: &Expression) {
        self.expression(expression, Type::Number);
    }

    pub(super) fn condition(&mut self, expression: &Expression) {
        self.expression(expression, Type::Condition);
    }

    pub(super) fn expression(&mut self, expression: &Expression, expected: Type) {
        if Type::of(expression) != expected && !self.program.rules.integer_conditions {
            return self.report_wrong_type(expression, expected);
        }
        match &expression.kind {
            ExpressionKind::Boolean(_) => {}
            ExpressionKind::Integer(value) => self.literal(value, expression.span),
            ExpressionKind::Read(place) => self.place(place, Use::Read),
            ExpressionKind::Unary(UnaryOperator::Not, operand) => self.condition(operand),
            ExpressionKind::Unary(_, operand) => self.number(operand),
            ExpressionKind::Chain(first, links) => self.chain(first, links),
            // Only a language whose conditions are integers has `?:`, so all three parts are
            // numbers.
            ExpressionKind::Conditional(parts) => {
                for part in parts.iter() {
                    self.number(part);
                }
            }
        }
    }

    fn literal(&mut self, value: &Integer, span: Span) {
        if self.program.rules.zoo && as_word(value).is_none() {
            let error = Diagnostic::error("this number does not fit the Zoo's 63 bits")
                .label(span, "too large")
                .hint("without `--plzoo`, integers have no such limit");
            self.report.error(error);
        }
    }

    fn chain(&mut self, first: &Expression, links: &[Link]) {
        let operator = links[0].operator;
        if operator.precedence() == Precedence::Comparison
            && !self.program.rules.integer_conditions
            && let Some(second) = links.get(1)
        {
            self.report_chained_comparison(second);
        }
        let operand_type = match operator {
            Operator::And | Operator::Or => Type::Condition,
            _ => Type::Number,
        };
        self.expression(first, operand_type);
        for link in links {
            self.expression(&link.operand, operand_type);
        }
    }

    fn report_chained_comparison(&mut self, second: &Link) {
        let and = self.program.notation.spelling(Operator::And);
        let error = Diagnostic::error("comparisons cannot be chained")
            .label(second.span, "a second comparison")
            .hint(format!("make two comparisons, and join them with `{and}`"));
        self.report.error(error);
    }

    fn report_wrong_type(&mut self, expression: &Expression, expected: Type) {
        let error = match expected {
            Type::Number => Diagnostic::error("a condition is used as a number")
                .label(expression.span, "this is true or false")
                .hint("to get a number from a condition, assign 1 or 0 in the branches of an `if`"),
            Type::Condition => Diagnostic::error("a number is used as a condition")
                .label(expression.span, "this is a number")
                .hint(self.how_to_make_a_condition(expression)),
        };
        self.report.error(error);
    }

    fn how_to_make_a_condition(&self, number: &Expression) -> String {
        let notation = self.program.notation;
        // `True` parses as a variable, and so as a number.
        if let ExpressionKind::Read(place) = &number.kind
            && let Ok(truth) = self.spelling(place.name).to_lowercase().parse()
            && notation.has_truths()
        {
            return format!("write `{}`, in lower case", notation.truth(truth));
        }
        let equals = notation.spelling(Operator::Equal);
        format!("compare it with something, as in `x {equals} 0`")
    }
}
