//! Translates a program's expressions into the solver's logic: a number to a *term* (a
//! [`Polynomial`]), and a condition to a [`Formula`]. It also collects *safety conditions*, which
//! must hold for the expression not to divide by zero or index outside an array.
//!
//! `y ≠ 0 and x / y > 1` gives the formula `y ≠ 0 ∧ x / y > 1`. Its division needs `y ≠ 0`, but only
//! where it is evaluated at all, which is under the *guard* `y ≠ 0`. So the safety condition is
//! `y ≠ 0 ⇒ y ≠ 0`.

use std::collections::HashMap;

use comm_frontend::Span;
use comm_frontend::ast::{
    Expression, ExpressionKind, Link, Name, Operator, Place, Symbol, UnaryOperator,
};
use comm_logic::{Atom, Formula, Function, Polynomial, Terms};

use crate::prover::formulas::{arithmetic, comparison};

/// A variable of the program, as a name of the logic.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub atom: Atom,
    /// `None` unless it is an array.
    pub length: Option<u32>,
}

/// What must be true, or the operation at `span` faults.
pub(super) struct SafetyCondition {
    pub formula: Formula,
    pub span: Span,
}

pub(super) struct Translator<'t, 'b> {
    pub terms: &'t Terms<'b>,
    pub globals: HashMap<Symbol, Variable>,
    /// The locals in scope, the innermost last.
    pub locals: Vec<(Symbol, Variable)>,
    /// The safety conditions of what has been translated since the caller last emptied this list.
    pub conditions: Vec<SafetyCondition>,
}

impl Translator<'_, '_> {
    pub fn find(&self, wanted: Symbol) -> Option<Variable> {
        for (symbol, variable) in self.locals.iter().rev() {
            if *symbol == wanted {
                return Some(*variable);
            }
        }
        self.globals.get(&wanted).copied()
    }

    pub fn variable(&self, name: Name) -> Variable {
        self.find(name.symbol).expect("the checks found the name")
    }

    pub fn require(&mut self, formula: Formula, span: Span) {
        self.conditions.push(SafetyCondition { formula, span });
    }

    /// The index of a place that is an array's element.
    pub fn index(&mut self, place: &Place, guard: &Formula) -> Option<Polynomial> {
        let index = place.index.as_ref()?;
        Some(self.value(index, guard))
    }

    pub fn require_in_bounds(&mut self, place: &Place, index: &Polynomial, guard: &Formula) {
        let length = Polynomial::of(self.variable(place.name).length.unwrap_or(1));
        let is_in_bounds = Formula::at_least_zero(index).and(&Formula::less(index, &length));
        self.require(guard.implies(&is_in_bounds), place.name.span);
    }

    /// The expression as a number. `guard` says when it is evaluated at all.
    pub fn value(&mut self, expression: &Expression, guard: &Formula) -> Polynomial {
        match &expression.kind {
            ExpressionKind::Integer(value) => Polynomial::of(value.clone()),
            ExpressionKind::Read(place) => self.read(place, guard),
            ExpressionKind::Unary(UnaryOperator::Negate, operand) => -&self.value(operand, guard),
            ExpressionKind::Conditional(parts) => {
                let [test, then, otherwise] = &**parts;
                let test = self.truth(test, guard);
                let then = self.value(then, &guard.and(&test));
                let otherwise = self.value(otherwise, &guard.and(&!&test));
                self.terms.choice(&test, &then, &otherwise)
            }
            ExpressionKind::Chain(first, links) if !expression.is_condition() => {
                self.arithmetic_chain(first, links, guard)
            }
            _ => {
                let truth = self.truth(expression, guard);
                self.as_number(&truth)
            }
        }
    }

    /// The expression as a condition. A number is true unless it is 0.
    pub fn truth(&mut self, expression: &Expression, guard: &Formula) -> Formula {
        if !expression.is_condition() {
            return !&Formula::zero(&self.value(expression, guard));
        }
        match &expression.kind {
            ExpressionKind::Boolean(truth) => Formula::Truth(*truth),
            ExpressionKind::Unary(UnaryOperator::IsEven, operand) => {
                let arguments = vec![self.value(operand, guard), Polynomial::of(2)];
                Formula::zero(&self.terms.apply(Function::Remainder, arguments))
            }
            ExpressionKind::Unary(_not_or_is_zero, operand) => !&self.truth(operand, guard),
            ExpressionKind::Chain(first, links) => match links[0].operator {
                Operator::And | Operator::Or => self.logical_chain(first, links, guard),
                _ => self.comparison_chain(first, links, guard),
            },
            _ => unreachable!("nothing else is a condition"),
        }
    }

    fn read(&mut self, place: &Place, guard: &Formula) -> Polynomial {
        let variable = self.variable(place.name).atom.into();
        let Some(index) = self.index(place, guard) else {
            return variable;
        };
        self.require_in_bounds(place, &index, guard);
        self.terms.apply(Function::Select, vec![variable, index])
    }

    fn arithmetic_chain(
        &mut self,
        first: &Expression,
        links: &[Link],
        guard: &Formula,
    ) -> Polynomial {
        let mut value = self.value(first, guard);
        for link in links {
            let operand = self.value(&link.operand, guard);
            if matches!(link.operator, Operator::Divide | Operator::Remainder) {
                let is_not_zero = !&Formula::zero(&operand);
                self.require(guard.implies(&is_not_zero), link.span);
            }
            value = arithmetic(self.terms, link.operator, value, operand);
        }
        value
    }

    /// `and` and `or` evaluate their right side only if the left has not settled the answer.
    fn logical_chain(&mut self, first: &Expression, links: &[Link], guard: &Formula) -> Formula {
        let mut left = self.truth(first, guard);
        for link in links {
            if self.terms.budget.is_spent() {
                break;
            }
            self.terms.budget.spend(left.comparisons().len());
            if link.operator == Operator::And {
                let right = self.truth(&link.operand, &guard.and(&left));
                left = left.and(&right);
            } else {
                let right = self.truth(&link.operand, &guard.and(&!&left));
                left = Formula::any([right, left]);
            }
        }
        left
    }

    /// As in C, `a < b < c` compares the truth of `a < b`, as 1 or 0, with `c`.
    fn comparison_chain(&mut self, first: &Expression, links: &[Link], guard: &Formula) -> Formula {
        let mut left = self.value(first, guard);
        let mut truth = Formula::TRUE;
        for link in links {
            let right = self.value(&link.operand, guard);
            truth = comparison(link.operator, &left, &right);
            left = self.as_number(&truth);
        }
        truth
    }

    fn as_number(&self, truth: &Formula) -> Polynomial {
        self.terms
            .choice(truth, &Polynomial::of(1), &Polynomial::of(0))
    }
}
