//! Works out the numbers in SmallC's declarations, which may name earlier constants: after
//! `final n = 5;`, `array a[n];` has five elements.

use std::collections::HashMap;

use comm_isa::Integer;

use crate::ast::{Declaration, Expression, ExpressionKind, Name, Shape, Symbol};
use crate::diagnostic::{Diagnostic, Report};
use crate::syntax::array_length;

/// A declaration whose number may still be the name of a constant.
pub(super) enum Unresolved {
    Constant(Name, Expression),
    Variable(Name, Option<Expression>),
    Array(Name, Expression),
}

/// The constants that are in scope.
#[derive(Default)]
pub(super) struct Constants {
    values: HashMap<Symbol, Integer>,
}

impl Constants {
    /// Resolves the next declaration, which shadows any earlier one of its name.
    pub fn declare(&mut self, unresolved: Unresolved, report: &mut Report) -> Declaration {
        let declaration = self.resolve(unresolved, report);
        let symbol = declaration.name.symbol;
        match &declaration.shape {
            Shape::Constant(value) => self.values.insert(symbol, value.clone()),
            _ => self.values.remove(&symbol),
        };
        declaration
    }

    fn resolve(&self, unresolved: Unresolved, report: &mut Report) -> Declaration {
        match unresolved {
            Unresolved::Constant(name, value) => {
                let shape = Shape::Constant(self.evaluate(&value, report));
                Declaration { name, shape }
            }
            Unresolved::Variable(name, value) => {
                let shape = Shape::Scalar(value.map(|value| self.evaluate(&value, report)));
                Declaration { name, shape }
            }
            Unresolved::Array(name, length) => {
                let elements = self.evaluate(&length, report);
                let shape = Shape::Array(array_length(&elements, length.span, report));
                Declaration { name, shape }
            }
        }
    }

    /// The value of a number or a constant. Anything else is reported, and 1 stands in for it.
    fn evaluate(&self, value: &Expression, report: &mut Report) -> Integer {
        if let ExpressionKind::Integer(number) = &value.kind {
            return number.clone();
        }
        if let ExpressionKind::Read(place) = &value.kind
            && let Some(constant) = self.values.get(&place.name.symbol)
        {
            return report.copy_of(constant, value.span);
        }
        let error =
            Diagnostic::error("a declaration takes a number, or the name of an earlier `final`");
        report.error(error.label(value.span, "this is neither"));
        Integer::ONE
    }
}
