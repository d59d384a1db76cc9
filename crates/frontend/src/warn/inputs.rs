//! Warns of an *input*, a variable that the user gives a first value, which the program overwrites
//! before it reads it.
//!
//! This works on the compiled code, so that a bytecode (.bc) file gets the warning too. There a
//! global variable is a *cell* of memory, and the main program is the first *routine*.

use comm_isa::Instruction::{self, Call, Get, Halt, Read, Set, Spawn};
use comm_isa::Verified;

use crate::diagnostic::quoted;
use crate::{Control, Diagnostic, Phrase, Remedy};

/// A warning for each of the named globals whose starting value no run can use, because it is assigned first.
pub fn overwritten_inputs<'n>(
    module: &Verified,
    inputs: impl IntoIterator<Item = &'n str>,
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for name in inputs {
        let mut scalars = module
            .globals
            .iter()
            .filter(|global| global.length.is_none());
        if let Some(global) = scalars.find(|global| global.name == name)
            && let Some(assignment) = overwriting_assignment(module, global.address)
        {
            warnings.push(warning(module, name, assignment));
        }
    }
    warnings
}

fn warning(module: &Verified, name: &str, assignment: usize) -> Diagnostic {
    let title = Phrase::from(quoted(name))
        + " is overwritten before its value from "
        + Control::Inputs
        + " is read";
    let hint = Phrase::from("to use the input, remove the assignment; to keep that, ")
        + Remedy::LeaveOutInput;
    let warning = Diagnostic::phrased_warning(title).advise(hint);
    match &module.source_map {
        Some(map) => warning.label(map.spans[assignment], "this assignment replaces the input"),
        None => warning,
    }
}

/// The address of the first assignment to the cell, if no path from the start uses the cell before one.
///
/// It follows every path through the main routine, and ends each at an assignment to the cell.
fn overwriting_assignment(module: &Verified, cell: u32) -> Option<usize> {
    let procedures = &module.code[module.routines()[0].code.end..];
    let a_procedure_reads = procedures
        .iter()
        .any(|&instruction| reads(instruction, cell));
    let mut is_seen = vec![false; module.code.len() + 1];
    let mut waiting = vec![0];
    let mut assignments = Vec::new();
    while let Some(address) = waiting.pop() {
        if is_seen[address] {
            continue;
        }
        is_seen[address] = true;
        match module.code.get(address).copied().unwrap_or(Halt) {
            Set(target) if target == cell => assignments.push(address),
            Call(_) | Spawn(_) if a_procedure_reads => return None,
            // The final state shows the cell, which is a use of it.
            Halt if module.shows_state => return None,
            instruction if reads(instruction, cell) => return None,
            instruction => {
                waiting.extend(instruction.target(address));
                if instruction.falls_through() {
                    waiting.push(address + 1);
                }
            }
        }
    }
    assignments.into_iter().min()
}

fn reads(instruction: Instruction, cell: u32) -> bool {
    instruction == Get(cell) || instruction == Read(cell)
}
