//! Evaluates expressions, for the big-step and the small-step rules alike. `η | e ↪ n` says that in
//! the state `η`, which the `Store` holds, the expression `e` has the value `n`. A truth is 1 or 0.
//!
//! Each rule stands above its code, as `premises  ⟹  conclusion`. Where none applies, as for a
//! variable without a value, the `Derived` result is an error. A *place* is a variable or an
//! array's element.

use comm_frontend::Span;
use comm_frontend::ast::{Expression, ExpressionKind, Link, Name, Operator, Place, UnaryOperator};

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
            // η | e ↪ n  ⟹  η | even e ↪ whether 2 divides n
            ExpressionKind::Unary(UnaryOperator::IsEven, e) => Ok((self.value(e)? % 2 == 0).into()),
            // η | e ↪ n  ⟹  η | -e ↪ -n
            ExpressionKind::Unary(UnaryOperator::Negate, e) => Ok(-self.value(e)?),
            ExpressionKind::Chain(first, links) => {
                let mut value = self.value(first)?;
                for link in links {
                    value = self.operate(value, link)?;
                }
                Ok(value)
            }
            // η | g ↪ true,  η | e₁ ↪ n  ⟹  η | g ? e₁ : e₂ ↪ n, and likewise e₂ for false
            ExpressionKind::Conditional(parts) => {
                let [g, e1, e2] = &**parts;
                if self.holds(g)? {
                    self.value(e1)
                } else {
                    self.value(e2)
                }
            }
        }
    }

    /// The value of `e₁ op e₂`, where `e₁` has the value `n1`, and the link is `op e₂`.
    #[inline]
    fn operate(&self, n1: Integer, link: &Link) -> Derived<Integer> {
        // With `--plzoo`, as in the Programming Languages Zoo, a run evaluates both operands of
        // `and` and `or`.
        let short_circuits = !self.program.rules.zoo;
        match link.operator {
            // η | b₁ ↪ false  ⟹  η | b₁ and b₂ ↪ false
            Operator::And if short_circuits && n1.is_zero() => Ok(Integer::ZERO),
            // η | b₁ ↪ true  ⟹  η | b₁ or b₂ ↪ true
            Operator::Or if short_circuits && !n1.is_zero() => Ok(Integer::ONE),
            // η | e₁ ↪ n₁,  η | e₂ ↪ n₂  ⟹  η | e₁ op e₂ ↪ n₁ op n₂
            operator => {
                let n2 = self.value(&link.operand)?;
                self.arithmetic.apply(operator, n1, &n2, link.span)
            }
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
        let index = match &place.index {
            Some(index) => Some(self.value(index)?),
            None => None,
        };
        Ok(Target {
            name: place.name,
            index,
        })
    }

    /// η | e ↪ n  ⟹  `x := e` gives η[x ↦ n]. An index in `x` is evaluated before `e`.
    pub fn evaluate_and_assign(&mut self, x: &Place, e: &Expression, span: Span) -> Derived {
        let target = self.target(x)?;
        let n = self.value(e)?;
        self.assign(&target, n, span)
    }

    /// η[x ↦ n]
    pub fn assign(&mut self, target: &Target, value: Integer, span: Span) -> Derived {
        self.write(self.cell(target, span)?, value, span)
    }

    fn look_up(&self, target: &Target, span: Span) -> Derived<Integer> {
        match self.read(self.cell(target, span)?) {
            Some(value) => self.arithmetic.admit(value.clone(), span),
            None => Err(Reason::Unset(self.text_of(target)).at(span)),
        }
    }

    /// `x`, or `a[2]`.
    #[cold]
    fn text_of(&self, target: &Target) -> String {
        let name = self.spelling(target.name.symbol);
        match &target.index {
            Some(index) => format!("{name}[{index}]"),
            None => name.to_owned(),
        }
    }

    fn cell(&self, target: &Target, span: Span) -> Derived<usize> {
        let cells = self.cells_of(target.name);
        let Some(index) = &target.index else {
            return Ok(cells.start);
        };
        match usize::try_from(index) {
            Ok(index) if index < cells.length => Ok(cells.start + index),
            _ => {
                let array = self.spelling(target.name.symbol).to_owned();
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
