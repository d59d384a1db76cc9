//! An input that the program overwrites before it looks at it. This works on the compiled code, so
//! that a .bc file gets the warning too.

use comm_isa::Instruction::{self, Call, Get, Halt, Read, Set, Spawn};
use comm_isa::Verified;

use crate::diagnostic::quoted;
use crate::{Control, Diagnostic, Phrase, Remedy};

/// A warning for each of the named globals whose starting value no run can use, because it is assigned first.
pub fn overwritten_inputs<'n>(
    module: &Verified,
    inputs: impl IntoIterator<Item = &'n str>,
) -> Vec<Diagnostic> {
    let warning = |name: &str| {
        let global = module
            .globals
            .iter()
            .find(|global| global.name == name && global.length.is_none())?;
        let address = overwriting(module, global.address)?;
        let mut warning = Diagnostic::phrased_warning(
            Phrase::from(quoted(name))
                + " is overwritten before its value from "
                + Control::Inputs
                + " is read",
        );
        if let Some(map) = &module.source_map {
            warning = warning.label(map.spans[address], "this assignment replaces the input");
        }
        Some(warning.advise(
            Phrase::from("to use the input, remove the assignment; to keep that, ")
                + Remedy::LeaveOutInput,
        ))
    };
    inputs.into_iter().filter_map(warning).collect()
}

/// The first assignment to the cell, if no path from the start uses the cell before one.
fn overwriting(module: &Verified, cell: u32) -> Option<usize> {
    let reads =
        |instruction: &Instruction| matches!(*instruction, Get(at) | Read(at) if at == cell);
    let procedures_read = module.code[module.routines()[0].code.end..]
        .iter()
        .any(reads);
    let mut is_seen = vec![false; module.code.len() + 1];
    let mut waiting = vec![0];
    let mut first = None;
    while let Some(address) = waiting.pop() {
        if std::mem::replace(&mut is_seen[address], true) {
            continue;
        }
        match module.code.get(address).copied().unwrap_or(Halt) {
            Set(at) if at == cell => first = Some(address.min(first.unwrap_or(address))),
            Call(_) | Spawn(_) if procedures_read => return None,
            Halt if module.shows_state => return None,
            instruction if reads(&instruction) => return None,
            instruction => {
                waiting.extend(instruction.target(address));
                waiting.extend(instruction.falls_through().then_some(address + 1));
            }
        }
    }
    first
}
