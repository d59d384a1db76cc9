//! Expressions in a normal form, in which `x + 1 - y` and `1 - (y - x)` are the same.
//!
//! The check that a procedure always returns uses this form to see which tests contradict each
//! other. It reasons only about linear expressions, so a part that is not linear, such as `x * y`,
//! is treated as one more variable: an [`Unknown`].

use std::collections::BTreeMap;

use comm_isa::as_word;

use crate::ast::{Expression, ExpressionKind, Operator, Symbol, UnaryOperator};

/// A number of which nothing is known, but that it stays the same while its variables do.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unknown {
    Variable(Symbol),
    /// An array and an index.
    Element(Symbol, Sum),
    Product(Sum, Sum),
    Quotient(Sum, Sum),
    Remainder(Sum, Sum),
}

/// Unknowns with their coefficients, none of which is 0.
pub(super) type Terms = BTreeMap<Unknown, i64>;

/// A linear expression, such as `2x - y + 3`. An operation that overflows gives `None`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum {
    pub terms: Terms,
    pub constant: i64,
}

impl Sum {
    pub fn constant(constant: i64) -> Self {
        let terms = Terms::new();
        Self { terms, constant }
    }

    pub fn unknown(unknown: Unknown) -> Self {
        let terms = Terms::from([(unknown, 1)]);
        Self { terms, constant: 0 }
    }

    /// The normal form of an expression that gives a number.
    pub fn of(expression: &Expression) -> Option<Self> {
        match &expression.kind {
            ExpressionKind::Integer(integer) => Some(Self::constant(as_word(integer)?)),
            ExpressionKind::Read(place) => {
                let unknown = match &place.index {
                    Some(index) => Unknown::Element(place.name.symbol, Self::of(index)?),
                    None => Unknown::Variable(place.name.symbol),
                };
                Some(Self::unknown(unknown))
            }
            ExpressionKind::Unary(UnaryOperator::Negate, operand) => Self::of(operand)?.times(-1),
            ExpressionKind::Chain(first, links) => {
                let mut sum = Self::of(first)?;
                for link in links {
                    sum = sum.apply(link.operator, Self::of(&link.operand)?)?;
                }
                Some(sum)
            }
            _ => None,
        }
    }

    fn apply(self, operator: Operator, right: Self) -> Option<Self> {
        let unknown = match operator {
            Operator::Add => return self.plus(&right),
            Operator::Subtract => return self.minus(&right),
            Operator::Multiply if self.terms.is_empty() => return right.times(self.constant),
            Operator::Multiply if right.terms.is_empty() => return self.times(right.constant),
            // The factors are sorted, so that `x * y` is `y * x`.
            Operator::Multiply if self <= right => Unknown::Product(self, right),
            Operator::Multiply => Unknown::Product(right, self),
            Operator::Divide => Unknown::Quotient(self, right),
            Operator::Remainder => Unknown::Remainder(self, right),
            _ => return None,
        };
        Some(Self::unknown(unknown))
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        let mut terms = self.terms.clone();
        for (unknown, &coefficient) in &other.terms {
            let total = terms.entry(unknown.clone()).or_default();
            *total = total.checked_add(coefficient)?;
        }
        terms.retain(|_, coefficient| *coefficient != 0);
        let constant = self.constant.checked_add(other.constant)?;
        Some(Self { terms, constant })
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.times(-1)?)
    }

    pub fn times(&self, factor: i64) -> Option<Self> {
        let mut product = Self::constant(self.constant.checked_mul(factor)?);
        if factor != 0 {
            for (unknown, coefficient) in &self.terms {
                product
                    .terms
                    .insert(unknown.clone(), coefficient.checked_mul(factor)?);
            }
        }
        Some(product)
    }
}

/// Whether the terms read a variable for which `is_meant` holds.
pub(super) fn reads(terms: &Terms, is_meant: &impl Fn(Symbol) -> bool) -> bool {
    terms.keys().any(|unknown| match unknown {
        Unknown::Variable(variable) => is_meant(*variable),
        Unknown::Element(array, index) => is_meant(*array) || reads(&index.terms, is_meant),
        Unknown::Product(left, right)
        | Unknown::Quotient(left, right)
        | Unknown::Remainder(left, right) => {
            reads(&left.terms, is_meant) || reads(&right.terms, is_meant)
        }
    })
}
