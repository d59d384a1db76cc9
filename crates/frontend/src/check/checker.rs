//! What the checks know at one place in a program.

use std::collections::{HashMap, HashSet};

use comm_isa::Span;

use crate::ast::{Declaration, Procedure, Program, Symbol};
use crate::diagnostic::Report;
use crate::tree::scope::Scope;

pub(super) struct Checker<'p> {
    pub program: &'p Program,
    pub report: &'p mut Report,
    pub scope: Scope<Declaration>,
    pub globals: Vec<Declaration>,
    /// Each with whether it may end without a `return`.
    pub procedures: HashMap<Symbol, (&'p Procedure, bool)>,
    /// For each name that a `new` has bound, that `new`.
    pub ended_bindings: HashMap<Symbol, Span>,
    /// Names that have been reported already.
    pub undeclared: HashSet<Symbol>,
    pub prints: bool,
    pub first_of_threads: Option<Span>,
    /// The outermost `atomic` block around this place.
    pub atomic: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Read,
    Write,
}
