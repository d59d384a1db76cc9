//! The verifier. What it proves of a module is all that the engines assume.
//!
//! A *module* is a compiled program, and an *engine* is a way of running one. The verifier first
//! checks the `tables` of variables, procedures and constants. Then it cuts the code into
//! *routines*, the main program and each procedure. For each it checks what its `operands` name,
//! and traces its `depths`: how many values are on the stack before each instruction.

mod depths;
mod error;
mod operands;
mod routine;
mod tables;

use std::ops::Deref;
use std::sync::Arc;

use crate::{Instruction, Module, Procedure, Variable};
use depths::Depths;

pub use error::VerifyError;
pub use routine::{LINK_CELLS, Routine};
pub use tables::MAX_CELLS;

/// A module of which the following holds. Cheap to clone.
///
/// - Jumps stay in their routine, and no routine runs on into the next.
/// - Each reachable instruction has one stack depth, and finds its operands there.
/// - Every constant, procedure, cell and array that an instruction names exists.
/// - Only `READ` and `GETA` look at a cell that starts unset.
/// - Arrays are reached by the array instructions alone, with their true length.
/// - `AWAIT` goes back to an `ATOMIC`, over code that changes nothing.
#[derive(Clone, Debug)]
pub struct Verified(Arc<Proof>);

/// A module, with what was found out in verifying it.
#[derive(Clone, Debug)]
struct Proof {
    module: Module,
    routines: Vec<Routine>,
    depths: Depths,
    variable_cells: u32,
}

impl Verified {
    /// Verifies a module.
    ///
    /// # Errors
    /// The first rule that the module breaks.
    pub fn new(module: Module) -> Result<Self, VerifyError> {
        tables::check(&module)?;
        let mut routines = routine::cut(&module)?;
        let mut depths = Depths::new(&module);
        for routine in &mut routines {
            operands::check(&module, routine)?;
            routine.max_depth = depths.trace(&module, routine)?;
        }
        let variable_cells = count_variable_cells(&module);
        let main = &mut routines[0];
        main.frame_cells = variable_cells;
        Ok(Self(Arc::new(Proof {
            module,
            routines,
            depths,
            variable_cells,
        })))
    }

    /// The module itself, which `Verified` also dereferences to.
    #[inline]
    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// The same module without its source map.
    #[must_use]
    pub fn stripped(self) -> Self {
        let mut proof = Arc::unwrap_or_clone(self.0);
        proof.module.source_map = None;
        Self(Arc::new(proof))
    }

    /// A copy with a `HALT` at each address that `traps`, as a debugger plants its breakpoints, and a
    /// `NOOP` for any other `STMT`. Every address keeps its stack depth, so a run can go on after a trap.
    #[doc(hidden)]
    #[must_use]
    pub fn with_traps(&self, traps: impl Fn(usize) -> bool) -> Self {
        let mut proof = Proof::clone(&self.0);
        for (address, instruction) in proof.module.code.iter_mut().enumerate() {
            if traps(address) {
                *instruction = Instruction::Halt;
            } else if *instruction == Instruction::Statement {
                *instruction = Instruction::Noop;
            }
        }
        Self(Arc::new(proof))
    }

    /// The main program, then the procedures.
    #[doc(hidden)]
    pub fn routines(&self) -> &[Routine] {
        &self.0.routines
    }

    /// The routine that holds the instruction at `address`.
    #[doc(hidden)]
    pub fn routine_at(&self, address: usize) -> &Routine {
        let procedures_begun = self
            .procedures
            .partition_point(|procedure| procedure.entry as usize <= address);
        &self.0.routines[procedures_begun]
    }

    /// The procedure that holds the instruction at `address`; `None` in the main program.
    pub fn procedure_at(&self, address: usize) -> Option<&Procedure> {
        self.routine_at(address)
            .procedure
            .map(|number| &self.procedures[number])
    }

    /// The number of operands on the stack before the instruction; `None` if no run reaches it.
    #[doc(hidden)]
    pub fn depth_at(&self, address: usize) -> Option<u32> {
        self.0.depths.at(address)
    }

    /// Whether a reachable jump lands on `address`.
    #[doc(hidden)]
    pub fn is_jump_target(&self, address: usize) -> bool {
        self.0.depths.is_jump_target(address)
    }

    /// The number of cells, from address 0, that hold variables.
    pub fn variable_cells(&self) -> u32 {
        self.0.variable_cells
    }
}

impl Deref for Verified {
    type Target = Module;

    #[inline]
    fn deref(&self) -> &Module {
        self.module()
    }
}

/// The named globals, and any cells past them that the code uses without a name.
fn count_variable_cells(module: &Module) -> u32 {
    let mut cells = Variable::cells_in(&module.globals);
    for instruction in &module.code {
        if let Some(cell) = instruction.global() {
            cells = cells.max(cell + 1);
        }
    }
    cells
}
