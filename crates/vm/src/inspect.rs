//! Looking at a machine between two instructions.

use comm_isa::{Procedure, Variable, Verified};

use crate::{Limits, Machine, Value};

/// The main program, or a call that has not returned.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'m> {
    /// `None` for the main program.
    pub procedure: Option<&'m Procedure>,
    /// Its next instruction or, in a caller, the `CALL` that it waits for.
    pub address: usize,
    /// The index of its first cell in [`Machine::cells`].
    pub start: usize,
}

impl Machine {
    /// The module that it runs.
    pub fn module(&self) -> &Verified {
        &self.module
    }

    /// The limits that it runs under.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The address of the next instruction.
    pub fn pc(&self) -> usize {
        self.pc
    }

    /// The number of instructions executed.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Each global in order, with its one cell or its elements.
    pub fn state(&self) -> impl Iterator<Item = (&Variable, &[Value])> {
        self.variables(&self.module.globals, 0)
    }

    /// The cell of the global called `name`; for an array, its first element.
    pub fn global(&self, name: &str) -> Option<&Value> {
        self.state()
            .find(|(global, _)| global.name == name)
            .map(|(_, cells)| &cells[0])
    }

    /// The parameters and locals of one of this machine's frames.
    pub fn locals<'m>(
        &'m self,
        frame: &Frame<'m>,
    ) -> impl Iterator<Item = (&'m Variable, &'m [Value])> + use<'m> {
        self.variables(
            frame
                .procedure
                .map_or(&[], |procedure| &procedure.variables),
            frame.start,
        )
    }

    fn variables<'m>(
        &'m self,
        layout: &'m [Variable],
        start: usize,
    ) -> impl Iterator<Item = (&'m Variable, &'m [Value])> {
        layout.iter().map(move |it| {
            (
                it,
                &self.cells[start + it.address as usize..start + it.end() as usize],
            )
        })
    }

    /// The cells in use: the variables from address 0, then the stack from its oldest cell.
    pub fn cells(&self) -> &[Value] {
        &self.cells[..self.top]
    }

    /// The address in the RAM of `cells()[index]`. The stack grows down from the last address.
    pub fn address_of(&self, index: usize) -> usize {
        match index.checked_sub(self.module.variable_cells() as usize) {
            Some(depth) => (self.limits.ram as usize).saturating_sub(depth + 1),
            None => index,
        }
    }

    /// The values that the running routine has pushed and not yet used, oldest first.
    pub fn operands(&self) -> &[Value] {
        &self.cells[self.top - self.module.depth_at(self.pc).unwrap_or(0) as usize..self.top]
    }

    /// The running routine, then its callers, out to the main program or to the procedure that was spawned.
    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        let frame = |address, start| Frame {
            procedure: self.module.procedure_at(address),
            address,
            start,
        };
        let innermost = if self.is_finished() {
            Frame {
                procedure: None,
                address: self.pc,
                start: 0,
            }
        } else {
            frame(self.pc, self.frame)
        };
        std::iter::successors(Some(innermost), move |callee| {
            let links = callee.start + callee.procedure?.cells() as usize;
            let (return_address, start) = self.links(callee.start, links);
            (return_address < self.module.code.len()).then(|| frame(return_address - 1, start))
        })
    }
}
