//! Shows the machine's RAM cell by cell, for the debugger's commands `stack` and `ram`. A *cell*
//! holds one value, a *frame* is the part of the stack that belongs to one call, and a `View` is
//! the debugger's look at the stopped machine.
//!
//! The variables lie at the RAM's first addresses, and the stack grows down from its last.
//! The machine keeps only the cells in use, in one list: the variables, and then the stack from its
//! oldest cell. An *index* is a place in that list, and is turned into an address only to be shown.

use comm_isa::Variable;
use comm_vm::Frame;

use super::commands::Answer;
use super::scope::Visible;
use super::view::{MOST_SHOWN, View};
use crate::show::brief;

impl View<'_> {
    /// The stack, newest cell first.
    pub fn stack(&self) -> String {
        let bottom = self.machine.module().variable_cells() as usize;
        let indices = bottom..self.machine.cells().len();
        let height = indices.len();
        if height == 0 {
            return "The stack is empty.\n".into();
        }
        let mut text = String::new();
        for index in indices.rev().take(MOST_SHOWN) {
            // The frames come innermost first.
            let owner = self.machine.frames().find(|frame| frame.start <= index);
            let role = owner.map(|frame| role_in(&frame, index));
            text += &self.cell_row(index, &role.unwrap_or_default());
        }
        if height > MOST_SHOWN {
            text += &gap_row(&format!("{} older cells", height - MOST_SHOWN));
        }
        text
    }

    /// The variables from address `first` on, then the free cells, and then the stack.
    pub fn ram(&self, first: usize) -> Answer {
        let variable_cells = self.machine.module().variable_cells() as usize;
        if first > 0 && first >= variable_cells {
            return Err(format!(
                "Variables take {variable_cells} cells from address 0. For the other end, try stack."
            ));
        }
        let visible = self.visible();
        let end = variable_cells.min(first + MOST_SHOWN);
        let mut text = String::new();
        for index in first..end {
            text += &self.cell_row(index, &self.name_of_cell(index, &visible));
        }
        if end < variable_cells {
            text += &gap_row(&format!("{} more: try ram {end}", variable_cells - end));
        }

        let used_cells = self.machine.cells().len();
        let free_cells = self.machine.limits().ram as usize - used_cells;
        text += &gap_row(&format!("{free_cells} free cells"));
        if used_cells > variable_cells {
            text += &self.stack();
        }
        Ok(text)
    }

    /// The cell of a `new` has a name only while that is in scope.
    fn name_of_cell(&self, index: usize, visible: &[Visible<'_>]) -> String {
        let address = index as u32;
        if let Some(global) = Variable::owning(&self.machine.module().globals, address) {
            return global.cell_name(address);
        }
        let mut variables = visible.iter();
        match variables.rfind(|variable| variable.cells.contains(&index)) {
            Some(variable) => variable.name.to_owned(),
            None => String::new(),
        }
    }

    fn cell_row(&self, index: usize, role: &str) -> String {
        let address = self.machine.address_of(index);
        let value = brief(&self.machine.cells()[index]);
        let row = format!("{address:>10}  {value:<12} {role}");
        format!("{}\n", row.trim_end())
    }
}

/// A row that stands for many cells.
fn gap_row(remark: &str) -> String {
    format!("{:>10}  {remark}\n", "…")
}

/// What the stack's cell at `index` is to the frame that holds it. A procedure's frame has its
/// variables, then two cells that lead back to the caller, and then its operands.
fn role_in(frame: &Frame<'_>, index: usize) -> String {
    let Some(procedure) = frame.procedure else {
        return "operand".into();
    };
    let offset = (index - frame.start) as u32;
    let role = match Variable::owning(&procedure.variables, offset) {
        Some(variable) => variable.cell_name(offset),
        None if offset == procedure.cells() => "return address".into(),
        None if offset == procedure.cells() + 1 => "distance to the caller's frame".into(),
        None => "operand".into(),
    };
    format!("{}: {role}", procedure.name)
}
