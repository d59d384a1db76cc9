//! Adds terms to the arena that the parser's rules share, and spells out the forms that are only
//! abbreviations: several parameters after one `λ`, and recursion.

use std::cell::RefCell;

use comm_isa::Span;

use crate::ast::{Name, Names, Operator, Symbol};
use crate::lambda::{Term, TermId, Terms};

#[derive(Clone, Copy)]
pub(super) struct Builder<'t> {
    pub terms: &'t RefCell<Terms>,
}

impl Builder<'_> {
    pub fn add(self, term: Term, span: Span) -> TermId {
        self.terms.borrow_mut().add(term, span)
    }

    pub fn span(self, term: TermId) -> Span {
        self.terms.borrow().span(term)
    }

    pub fn apply(self, function: TermId, argument: TermId) -> TermId {
        let span = self.span(function).to(self.span(argument));
        self.add(Term::Apply(function, argument), span)
    }

    pub fn arithmetic(self, operator: Operator, left: TermId, right: TermId) -> TermId {
        let span = self.span(left).to(self.span(right));
        self.add(Term::Arithmetic(operator, left, right), span)
    }

    /// Currying: `λx y. e` is `λx. λy. e`.
    pub fn function(self, parameters: &[Name], body: TermId, span: Span) -> TermId {
        let mut function = body;
        for parameter in parameters.iter().rev() {
            function = self.add(Term::Function(parameter.symbol, function), span);
        }
        function
    }

    /// `Z = λf. (λx. f (λv. x x v)) (λx. f (λv. x x v))`, which makes a function recursive both by
    /// value and by name. It has no free variable, so its names cannot clash with the program's.
    pub fn z_combinator(self, names: &mut Names, span: Span) -> TermId {
        let [f, x, v] = ["f", "x", "v"].map(|name| names.intern(name));
        let variable = |name: Symbol| self.add(Term::Variable(name), span);
        let x_x = self.apply(variable(x), variable(x));
        let delayed = self.add(Term::Function(v, self.apply(x_x, variable(v))), span);
        let half = self.add(Term::Function(x, self.apply(variable(f), delayed)), span);
        self.add(Term::Function(f, self.apply(half, half)), span)
    }
}
