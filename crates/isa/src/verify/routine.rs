//! Cuts a module's code into *routines*, the main program and then each procedure, which the
//! verifier checks one by one.
//!
//! A running routine has a *frame* in memory: a cell for each integer of its variables, and then,
//! for a procedure, the two *link* cells that lead back to its caller. Its operands are pushed
//! after that.

use std::ops::Range;

use super::error::{Checked, refuse};
use crate::Module;

/// The cells that a call pushes after the frame's variables: the return address, then the
/// distance back to the caller's frame.
pub const LINK_CELLS: u32 = 2;

/// The main program or a procedure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Routine {
    /// Its number in [`Module::procedures`]; `None` for the main program.
    pub procedure: Option<usize>,
    /// The addresses of its instructions.
    pub code: Range<usize>,
    /// The cells from the start of its frame to its operands. Main's frame is the RAM's variables.
    pub frame_cells: u32,
    /// The most operands that it has on the stack at once.
    pub max_depth: u32,
}

impl Routine {
    /// Whether it may jump or run on to `address`. A run may end by leaving the code, but only
    /// where there is nothing after the main program.
    pub(super) fn may_reach(&self, module: &Module, address: usize) -> bool {
        let is_end_of_run = module.procedures.is_empty() && address == self.code.end;
        self.code.contains(&address) || is_end_of_run
    }
}

/// Cuts the code at the procedures' entries. The depths, and main's cells, are left at 0.
pub(super) fn cut(module: &Module) -> Checked<Vec<Routine>> {
    let mut routines = vec![Routine {
        procedure: None,
        code: 0..entry(module, 0),
        frame_cells: 0,
        max_depth: 0,
    }];
    for (number, procedure) in module.procedures.iter().enumerate() {
        let code = entry(module, number)..entry(module, number + 1);
        if code.start == 0 || code.is_empty() || code.end > module.code.len() {
            let name = &procedure.name;
            return refuse(format!("`{name}` or the routine before it has no code"));
        }
        routines.push(Routine {
            procedure: Some(number),
            code,
            frame_cells: procedure.cells() + LINK_CELLS,
            max_depth: 0,
        });
    }
    Ok(routines)
}

/// Where the procedure with this number begins or, past the last, where the code ends.
fn entry(module: &Module, number: usize) -> usize {
    match module.procedures.get(number) {
        Some(procedure) => procedure.entry as usize,
        None => module.code.len(),
    }
}
