//! An expression that is typed to the debugger, and its value.

use comm_frontend::ast::{Expression, ExpressionKind, Operator, Program, UnaryOperator};
use comm_frontend::{Language, Source, Unit};
use comm_isa::Integer;

/// Gives the value of a variable, or of an element, or says why there is none.
pub type Variables<'v> = &'v dyn Fn(&str, Option<&Integer>) -> Result<Integer, String>;

pub struct Typed {
    tree: Box<Program>,
}

impl Typed {
    /// Reads it in the language of the file, or failing that in any other.
    pub fn read(text: &str, file: &str) -> Result<Self, String> {
        let own = file.rsplit('.').find_map(Language::from_extension);
        let in_language =
            |language: Language| Unit::new(Source::new("expression", text), language).expression();
        let tree = own
            .into_iter()
            .chain(Language::ALL.iter().copied())
            .find_map(in_language)
            .map(Box::new);
        Ok(Self {
            tree: tree.ok_or(format!("`{text}` is not an expression that can be shown."))?,
        })
    }

    fn root(&self) -> &Expression {
        self.tree
            .result
            .as_ref()
            .expect("an expression is its program's result")
    }

    pub fn value(&self, variables: Variables<'_>) -> Result<Integer, String> {
        comm_frontend::ast::with_stack(self.tree.depth, || self.evaluate(self.root(), variables))
    }

    pub fn shown(&self, variables: Variables<'_>) -> Result<String, String> {
        let value = self.value(variables)?;
        let is_truth = self.root().is_condition() && !self.tree.rules.integer_conditions;
        Ok(if is_truth {
            (!value.is_zero()).to_string()
        } else {
            value.to_string()
        })
    }

    fn evaluate(
        &self,
        expression: &Expression,
        variables: Variables<'_>,
    ) -> Result<Integer, String> {
        let value = |operand| self.evaluate(operand, variables);
        Ok(match &expression.kind {
            ExpressionKind::Integer(integer) => integer.clone(),
            ExpressionKind::Boolean(truth) => (*truth).into(),
            ExpressionKind::Read(place) => {
                let index = place.index.as_deref().map(value).transpose()?;
                variables(&self.tree.names[place.name.symbol], index.as_ref())?
            }
            ExpressionKind::Unary(UnaryOperator::Negate, operand) => -value(operand)?,
            ExpressionKind::Unary(UnaryOperator::IsEven, operand) => {
                (value(operand)? % 2 == 0).into()
            }
            ExpressionKind::Unary(_, operand) => value(operand)?.is_zero().into(),
            ExpressionKind::Conditional(parts) => {
                value(&parts[if value(&parts[0])?.is_zero() { 2 } else { 1 }])?
            }
            ExpressionKind::Chain(first, links) => {
                let mut left = value(first)?;
                for link in links {
                    left = match link.operator {
                        Operator::And if left.is_zero() => Integer::ZERO,
                        Operator::Or if !left.is_zero() => Integer::ONE,
                        operator => apply(operator, left, value(&link.operand)?)?,
                    };
                }
                left
            }
        })
    }
}

fn apply(operator: Operator, x: Integer, y: Integer) -> Result<Integer, String> {
    Ok(match operator {
        Operator::Divide | Operator::Remainder if y.is_zero() => {
            return Err("That cannot be shown: division by zero.".into());
        }
        Operator::Add => x + y,
        Operator::Subtract => x - y,
        Operator::Multiply => x * y,
        Operator::Divide => x / y,
        Operator::Remainder => x % y,
        Operator::And | Operator::Or => (!y.is_zero()).into(),
        Operator::Equal => (x == y).into(),
        Operator::NotEqual => (x != y).into(),
        Operator::Less => (x < y).into(),
        Operator::LessOrEqual => (x <= y).into(),
        Operator::Greater => (x > y).into(),
        Operator::GreaterOrEqual => (x >= y).into(),
    })
}
