//! The names under which rules are shown. Most stand beside their rules, and nothing depends on them.

use comm_frontend::ast::Operator;

use crate::rules::outcome::Derived;

pub(crate) type RuleName = &'static str;

/// The rule that made a step. `None` if there was no step to make.
pub(crate) type Fired = Derived<Option<RuleName>>;

/// Stands for the rule in the first configuration, to which none has led.
pub(crate) const START: RuleName = "start";

pub(crate) fn rule_of(operator: Operator) -> RuleName {
    match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        Operator::Divide => "divide",
        Operator::Remainder => "remainder",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Equal
        | Operator::NotEqual
        | Operator::Less
        | Operator::LessOrEqual
        | Operator::Greater
        | Operator::GreaterOrEqual => "compare",
    }
}
