//! The state of the code generator as it walks a checked syntax tree: the code so far, and where
//! each name in scope is stored. The methods that emit code are in the files beside this one.
//!
//! A *cell* is a place for one integer in the machine's RAM, and a *frame* is the cells of one
//! call. `new x := e in …` declares a local variable, whose cell comes after the globals.

use comm_isa::{Binding, Integer};

use super::code::Code;
use crate::ast::{Name, Program};
use crate::tree::scope::Scope;

pub(super) struct Generator<'p> {
    pub program: &'p Program,
    /// The code so far.
    pub code: Code,
    /// The variables and constants that can be named here.
    pub scope: Scope<Storage>,
    /// The index of each procedure among the module's.
    procedure_numbers: Scope<u32>,
    /// The first cell after the globals, which the outermost `new` takes.
    pub first_free_cell: u32,
    pub is_in_procedure: bool,
    /// The number of `atomic` blocks around this place.
    pub atomic_depth: usize,
    /// The name, cell and scope of each `new` so far, for the source map.
    pub bindings: Vec<Binding>,
}

/// Where a name's value is kept.
#[derive(Clone)]
pub(super) enum Storage {
    /// Nowhere: the value is pushed wherever the name is read.
    Constant(Integer),
    Cell {
        region: Region,
        address: u32,
        /// It starts without a value, so a read must check that it has one.
        may_be_unset: bool,
    },
    Array {
        region: Region,
        address: u32,
        length: u32,
    },
}

/// What an address counts from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Region {
    /// The start of the RAM.
    Global,
    /// The start of the running call's frame.
    Frame,
}

impl<'p> Generator<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut procedure_numbers = Scope::new(&program.names);
        for (number, procedure) in program.procedures.iter().enumerate() {
            procedure_numbers.bind_global(procedure.name.symbol, number as u32);
        }
        Self {
            program,
            code: Code::default(),
            scope: Scope::new(&program.names),
            procedure_numbers,
            first_free_cell: 0,
            is_in_procedure: false,
            atomic_depth: 0,
            bindings: Vec::new(),
        }
    }

    pub fn procedure_number(&self, procedure: Name) -> u32 {
        let number = self.procedure_numbers.get(procedure.symbol);
        *number.expect("the checks found the procedure")
    }

    pub fn storage_of(&self, variable: Name) -> &Storage {
        let storage = self.scope.get(variable.symbol);
        storage.expect("the checks found the variable")
    }
}
