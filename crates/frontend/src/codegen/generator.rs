//! What the code generator knows at one place in a program.

use comm_isa::{Binding, Integer};

use super::code::Code;
use crate::ast::Program;
use crate::tree::scope::Scope;

/// Where a name's value is.
#[derive(Clone)]
pub(super) enum Home {
    Constant(Integer),
    Cell {
        address: u32,
        is_local: bool,
        may_be_unset: bool,
    },
    Array {
        address: u32,
        is_local: bool,
        length: u32,
    },
}

pub(super) struct Generator<'p> {
    pub program: &'p Program,
    pub code: Code,
    pub scope: Scope<Home>,
    pub procedure_numbers: Scope<u32>,
    /// The cell of the outermost `new`.
    pub first_free_cell: u32,
    pub is_in_procedure: bool,
    /// The `atomic` blocks around this place.
    pub atomic_depth: usize,
    pub bindings: Vec<Binding>,
}
