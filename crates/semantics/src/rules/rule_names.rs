//! The names of the semantics' rules, such as `add` or `while-true`, which `commc steps` and
//! `commc eval --tree` print beside each step. Most are written where their rules are, and this
//! file has the shared ones. They are only shown: no code branches on them.

use comm_frontend::ast::Operator;

use crate::rules::outcome::Derived;

pub(crate) type RuleName = &'static str;

/// The rule that made a step. `None` if there was no step to make, and an error if the run cannot
/// go on.
pub(crate) type Fired = Derived<Option<RuleName>>;

/// Stands in place of a rule on the first line of a trace, before any step.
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
