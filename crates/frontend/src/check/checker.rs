//! The state of the static checks, which find what is wrong with a program without running it.
//!
//! A [`Checker`] walks the tree once, and holds what is known at the place that it has come to. Its
//! methods are in the files beside this one. A `new` is the statement `new x := e in …`, which
//! binds a local variable.

use std::collections::{HashMap, HashSet};

use comm_isa::Span;

use super::returns::Ending;
use crate::ast::{Declaration, Expression, Name, Procedure, Program, Symbol};
use crate::diagnostic::Report;
use crate::tree::scope::Scope;

pub(super) struct Checker<'p> {
    pub program: &'p Program,
    /// The names that get their values from outside.
    pub inputs: &'p [String],
    pub report: &'p mut Report,
    /// The variables and constants that can be named here.
    pub scope: Scope<Declaration>,
    /// The globals so far, whether they are declared or only used.
    pub globals: Vec<Declaration>,
    pub procedures: HashMap<Symbol, Callee<'p>>,
    /// For each name that a `new` has bound, the latest such `new`, which may have ended.
    pub latest_new: HashMap<Symbol, Span>,
    /// The names that have been reported as undeclared. Once is enough for each.
    pub undeclared: HashSet<Symbol>,
    /// Whether the program ends in a result expression, or a `print` has been seen so far.
    pub prints: bool,
    /// The first `spawn`, `join`, `await` or `atomic`.
    pub first_of_threads: Option<Span>,
    /// The keyword of the outermost `atomic` block around this place.
    pub atomic: Option<Span>,
}

/// What a call must know of its procedure.
#[derive(Clone, Copy)]
pub(super) struct Callee<'p> {
    pub procedure: &'p Procedure,
    pub ending: Ending,
}

/// What is done with a variable where it is named.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Read,
    Write,
}

/// What an expression gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Number,
    Condition,
}

impl Type {
    pub fn of(expression: &Expression) -> Self {
        if expression.is_condition() {
            Self::Condition
        } else {
            Self::Number
        }
    }
}

impl<'p> Checker<'p> {
    pub fn new(program: &'p Program, inputs: &'p [String], report: &'p mut Report) -> Self {
        Self {
            program,
            inputs,
            report,
            scope: Scope::new(&program.names),
            globals: Vec::new(),
            procedures: HashMap::new(),
            latest_new: HashMap::new(),
            undeclared: HashSet::new(),
            prints: program.result.is_some(),
            first_of_threads: None,
            atomic: None,
        }
    }

    pub fn spelling(&self, name: Name) -> &'p str {
        &self.program.names[name.symbol]
    }
}
