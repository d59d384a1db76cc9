//! The part of the code generator that gives each variable its *cells*, the places for one integer
//! each in the machine's RAM, and emits the instructions that read and write them. A *place* is a
//! variable or an array's element, and `new x := e in …` declares a local variable.
//!
//! The globals come first in the RAM. Each `new` takes the next cell for as long as it is in scope,
//! so two that are not nested share a cell. A procedure's variables are in the frame of each call.

use comm_isa::Instruction::*;
use comm_isa::{Binding, Integer, Span, Variable};

use super::generator::{Generator, Region, Storage};
use crate::ast::{Declaration, Name, Place, Shape};

impl Generator<'_> {
    pub(super) fn lay_out_globals(&mut self) -> Vec<Variable> {
        let globals = self.lay_out(&self.program.globals, Region::Global);
        self.first_free_cell = Variable::cells_in(&globals);
        globals
    }

    /// Gives the variables cells one after another, and brings them into scope.
    pub(super) fn lay_out(&mut self, variables: &[Declaration], region: Region) -> Vec<Variable> {
        let mut layout = Vec::new();
        for variable in variables {
            let storage = self.allocate(variable, region, &mut layout);
            match region {
                Region::Global => self.scope.bind_global(variable.name.symbol, storage),
                Region::Frame => self.scope.bind_local(variable.name.symbol, storage),
            }
        }
        layout
    }

    /// Adds the cells that a variable needs to the end of `layout`.
    fn allocate(
        &self,
        variable: &Declaration,
        region: Region,
        layout: &mut Vec<Variable>,
    ) -> Storage {
        let name = &self.program.names[variable.name.symbol];
        let starts_at_zero = region == Region::Frame || self.program.rules.starts_at_zero;
        let default = starts_at_zero.then_some(Integer::ZERO);
        match &variable.shape {
            Shape::Constant(value) => Storage::Constant(value.clone()),
            Shape::Array(length) => Storage::Array {
                region,
                address: Variable::append(layout, name, Some(*length), default),
                length: *length,
            },
            Shape::Scalar(declared) => {
                let initial = declared.clone().or(default);
                Storage::Cell {
                    region,
                    may_be_unset: initial.is_none(),
                    address: Variable::append(layout, name, None, initial),
                }
            }
        }
    }

    /// Brings the variable of a `new` into scope, and returns its address.
    /// `extent` is the text in which it can be named.
    pub(super) fn bind_new(&mut self, name: Name, extent: Span) -> u32 {
        let address = self.first_free_cell + self.scope.depth() as u32;
        let storage = Storage::Cell {
            region: Region::Global,
            address,
            may_be_unset: false,
        };
        self.scope.bind_local(name.symbol, storage);
        let spelling = &self.program.names[name.symbol];
        self.bindings.push(Binding::new(spelling, address, extent));
        address
    }

    /// Pushes the index of `a[i]`. A plain variable has none.
    pub(super) fn index(&mut self, place: &Place) {
        if let Some(index) = &place.index {
            self.expression(index);
        }
    }

    /// Pushes the value of a place. Its index, if it has one, is on the stack.
    pub(super) fn load(&mut self, place: &Place, span: Span) {
        let instruction = match self.storage_of(place.name).clone() {
            Storage::Constant(value) => return self.code.push(value, span),
            Storage::Cell {
                region,
                address,
                may_be_unset,
            } => match region {
                Region::Global if may_be_unset => Read(address),
                Region::Global => Get(address),
                Region::Frame => GetLocal(address),
            },
            Storage::Array {
                region,
                address,
                length,
            } => match region {
                Region::Global => GetElement(address, length),
                Region::Frame => GetLocalElement(address, length),
            },
        };
        self.code.emit(instruction, span);
    }

    /// Pops a value into a place. Its index, if it has one, is under the value.
    pub(super) fn store(&mut self, place: &Place, span: Span) {
        let instruction = match *self.storage_of(place.name) {
            Storage::Constant(_) => unreachable!("the checks refuse an assignment to a constant"),
            Storage::Cell {
                region, address, ..
            } => match region {
                Region::Global => Set(address),
                Region::Frame => SetLocal(address),
            },
            Storage::Array {
                region,
                address,
                length,
            } => match region {
                Region::Global => SetElement(address, length),
                Region::Frame => SetLocalElement(address, length),
            },
        };
        self.code.emit(instruction, span);
    }
}
