//! Finds the variable that a name typed to the debugger means where the machine stands, and its
//! *cells*, the places in memory that hold its values.
//!
//! A `View` looks at the stopped machine from one of the calls in progress, which `up` and `down`
//! choose. The variables that `new` declares are known from the *source map*, which ties the code
//! to its source.

use std::ops::Range;

use comm_isa::{Integer, Variable};

use super::view::View;

/// A variable in scope, or one element of it.
pub struct Visible<'v> {
    pub name: &'v str,
    /// Indices into the machine's cells.
    pub cells: Range<usize>,
    pub is_array: bool,
}

impl<'v> Visible<'v> {
    /// `start` is the cell that the variable's address counts from.
    fn declared(variable: &'v Variable, start: usize) -> Self {
        Self {
            name: &variable.name,
            cells: start + variable.address as usize..start + variable.end() as usize,
            is_array: variable.length.is_some(),
        }
    }

    fn single_cell(name: &'v str, cell: usize) -> Self {
        Self {
            name,
            cells: cell..cell + 1,
            is_array: false,
        }
    }

    pub fn element(&self, index: &Integer) -> Result<Self, String> {
        match usize::try_from(index) {
            Ok(index) if self.is_array && index < self.cells.len() => {
                Ok(Self::single_cell(self.name, self.cells.start + index))
            }
            _ => Err(format!("`{}` has no such element.", self.name)),
        }
    }

    /// Its cell, for a command that cannot take a whole array.
    pub fn only_cell(&self) -> Result<usize, String> {
        let name = self.name;
        if self.is_array {
            return Err(format!(
                "`{name}` is an array: name an element, as in {name}[0]."
            ));
        }
        Ok(self.cells.start)
    }
}

impl<'v> View<'v> {
    /// The globals, the variables of `new`, and the locals of the call in view.
    /// The outermost come first, so a later one hides an earlier one of its name.
    pub fn visible(&self) -> Vec<Visible<'v>> {
        let module = self.machine.module();
        let mut visible = Vec::new();
        for global in &module.globals {
            visible.push(Visible::declared(global, 0));
        }
        if let Some(map) = self.source_map() {
            for binding in map.bindings_at(self.machine.pc()) {
                // A `new` has no cell if the optimiser has dropped all its code.
                if binding.address < module.variable_cells() {
                    let cell = binding.address as usize;
                    visible.push(Visible::single_cell(&binding.name, cell));
                }
            }
        }
        if let Some(frame) = self.frame()
            && let Some(procedure) = frame.procedure
        {
            for local in &procedure.variables {
                visible.push(Visible::declared(local, frame.start));
            }
        }
        visible
    }

    /// The innermost variable of this name or, given an index, its element.
    pub fn look_up(&self, name: &str, index: Option<&Integer>) -> Result<Visible<'v>, String> {
        let mut innermost_first = self.visible().into_iter().rev();
        let Some(variable) = innermost_first.find(|variable| variable.name == name) else {
            return Err(self.not_in_scope(name));
        };
        match index {
            Some(index) => variable.element(index),
            None => Ok(variable),
        }
    }

    fn not_in_scope(&self, name: &str) -> String {
        let mut complaint = format!("No variable `{name}` is in scope here.");
        let known = self.visible().into_iter().map(|variable| variable.name);
        if let Some(meant) = comm_frontend::closest(name, known) {
            complaint += &format!(" Did you mean `{meant}`?");
        }
        complaint
    }

    pub fn value_of(&self, name: &str, index: Option<&Integer>) -> Result<Integer, String> {
        let cell = self.look_up(name, index)?.only_cell()?;
        match self.machine.cells()[cell].integer() {
            Some(value) => Ok(value.into_owned()),
            None => Err(format!("`{name}` has no value yet.")),
        }
    }
}
