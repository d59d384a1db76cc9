//! The relation `η | e ↪ n`: an expression's value in a state. A truth is 1 or 0.

use comm_frontend::Span;
use comm_frontend::ast::{Expression, ExpressionKind, Name, Operator, Place, UnaryOperator};

use crate::rules::outcome::Derived;
use crate::rules::store::Store;
use crate::{Integer, Reason};

/// A place whose index has been evaluated, and not yet checked.
pub(crate) struct Target {
    name: Name,
    index: Option<Integer>,
}

impl Store<'_> {
    pub fn value(&self, expression: &Expression) -> Derived<Integer> {
        let span = expression.span;
        match &expression.kind {
            // η | n ↪ n
            ExpressionKind::Integer(n) => self.arithmetic.admit(n.clone(), span),
            // η | true ↪ true
            ExpressionKind::Boolean(truth) => Ok((*truth).into()),
            // η(x) = n  ⟹  η | x ↪ n
            ExpressionKind::Read(place) => self.look_up(&self.target(place)?, span),
            // η | b ↪ false  ⟹  η | not b ↪ true
            ExpressionKind::Unary(UnaryOperator::Not | UnaryOperator::IsZero, e) => {
                Ok(self.value(e)?.is_zero().into())
            }
            ExpressionKind::Unary(UnaryOperator::IsEven, e) => Ok((self.value(e)? % 2 == 0).into()),
            ExpressionKind::Unary(UnaryOperator::Negate, e) => Ok(-self.value(e)?),
            ExpressionKind::Chain(first, links) => {
                links
                    .iter()
                    .try_fold(self.value(first)?, |n1, link| match link.operator {
                        // η | b₁ ↪ false  ⟹  η | b₁ and b₂ ↪ false
                        Operator::And if n1.is_zero() && !self.program.rules.zoo => {
                            Ok(Integer::ZERO)
                        }
                        // η | b₁ ↪ true  ⟹  η | b₁ or b₂ ↪ true
                        Operator::Or if !n1.is_zero() && !self.program.rules.zoo => {
                            Ok(Integer::ONE)
                        }
                        // η | e₁ ↪ n₁,  η | e₂ ↪ n₂  ⟹  η | e₁ op e₂ ↪ n₁ op n₂
                        operator => self.arithmetic.apply(
                            operator,
                            n1,
                            &self.value(&link.operand)?,
                            link.span,
                        ),
                    })
            }
            // η | g ↪ true,  η | e₁ ↪ n  ⟹  η | g ? e₁ : e₂ ↪ n
            ExpressionKind::Conditional(parts) => self.value(if self.holds(&parts[0])? {
                &parts[1]
            } else {
                &parts[2]
            }),
        }
    }

    pub fn holds(&self, condition: &Expression) -> Derived<bool> {
        Ok(!self.value(condition)?.is_zero())
    }

    /// η | b ↪ true  ⟹  `assert b` does nothing. For false there is no rule.
    pub fn assert(&self, condition: &Expression, span: Span) -> Derived {
        if self.holds(condition)? {
            Ok(())
        } else {
            Err(Reason::AssertionFailed.at(span))
        }
    }

    pub fn values(&self, expressions: &[Expression]) -> Derived<Vec<Integer>> {
        expressions
            .iter()
            .map(|expression| self.value(expression))
            .collect()
    }

    pub fn target(&self, place: &Place) -> Derived<Target> {
        Ok(Target {
            name: place.name,
            index: place
                .index
                .as_ref()
                .map(|index| self.value(index))
                .transpose()?,
        })
    }

    /// η[x ↦ n]
    pub fn assign(&mut self, target: &Target, value: Integer, span: Span) -> Derived {
        self.write(self.cell(target, span)?, value, span)
    }

    fn look_up(&self, target: &Target, span: Span) -> Derived<Integer> {
        let value = self.read(self.cell(target, span)?).ok_or_else(|| {
            let index = target
                .index
                .as_ref()
                .map_or(String::new(), |index| format!("[{index}]"));
            Reason::Unset(format!(
                "{}{index}",
                &self.program.names[target.name.symbol]
            ))
            .at(span)
        })?;
        self.arithmetic.admit(value.clone(), span)
    }

    fn cell(&self, target: &Target, span: Span) -> Derived<usize> {
        let cells = self.cells_of(target.name);
        let Some(index) = &target.index else {
            return Ok(cells.start);
        };
        match usize::try_from(index) {
            Ok(index) if index < cells.length => Ok(cells.start + index),
            _ => {
                let array = self.program.names[target.name.symbol].to_owned();
                Err(Reason::OutOfBounds {
                    array,
                    index: index.clone(),
                    length: cells.length,
                }
                .at(span))
            }
        }
    }
}
