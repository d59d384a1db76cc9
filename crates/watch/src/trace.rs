//! Runs a machine for `commvm --trace`, and writes a line for each instruction: its address, its
//! text, the stack after it, and the variable that it wrote, if any.
//!
//! The machine tells what each instruction did in a `Change`. The instructions are also counted in
//! a `Profile`, for `--stats`.

use std::io::{self, Write};

use comm_isa::Instruction;
use comm_isa::assembly::Listing;
use comm_vm::{Change, Fault, FaultKind, Machine, Value};

use crate::Profile;
use crate::show::{brief, brief_list, written_name};

/// The most operands that a line shows, from the top of the stack.
const OPERANDS_SHOWN: usize = 16;

/// Runs to the end, writing to `lines` each instruction with the stack after it. Returns how the run ended.
///
/// # Errors
/// If `lines` cannot be written, which ends the run.
pub fn trace(
    machine: &mut Machine,
    profile: &mut Profile,
    output: &mut dyn Write,
    lines: &mut dyn Write,
) -> io::Result<Result<(), Fault>> {
    let module = machine.module().clone();
    let listing = Listing::new(&module);
    while !machine.is_finished() {
        // Both streams are flushed around a PRINT, so that they keep their order where they meet.
        if is_about_to_print(machine) {
            lines.flush()?;
        }
        let change = match step(machine, output) {
            Ok(change) => change,
            Err(fault) => {
                lines.flush()?;
                return Ok(Err(fault));
            }
        };
        profile.count(change.address());
        let line = line(&change, machine, &listing);
        writeln!(lines, "{}", line.trim_end())?;
        // Only after the line, which shows the stack of the thread that has moved.
        machine.pass_turn();
    }
    lines.flush()?;
    Ok(Ok(()))
}

fn is_about_to_print(machine: &Machine) -> bool {
    machine.module().code[machine.pc()] == Instruction::Print
}

fn step(machine: &mut Machine, output: &mut dyn Write) -> Result<Change, Fault> {
    machine.poll_interrupt()?;
    let prints = is_about_to_print(machine);
    let change = machine.step_in_turn(output)?;
    if prints {
        output
            .flush()
            .map_err(|error| Fault::new(FaultKind::Output(error.kind()), change.address()))?;
    }
    Ok(change)
}

fn line(change: &Change, machine: &Machine, listing: &Listing<'_>) -> String {
    let mut line = String::new();
    if machine.has_threads() {
        line += &format!("thread {:<3} ", change.thread());
    }
    let address = change.address();
    let instruction = listing.instruction(address);
    let stack = top_of_stack(machine.operands());
    line += &format!("{address:03} {instruction:<14} {stack:<16} ");
    if let Some((cell, _old)) = change.overwritten()
        && let Some(name) = written_name(change, machine, listing)
    {
        line += &format!("{name} = {}", brief(&machine.cells()[cell]));
    }
    line
}

fn top_of_stack(operands: &[Value]) -> String {
    let hidden = operands.len().saturating_sub(OPERANDS_SHOWN);
    let shown = brief_list(&operands[hidden..]);
    if hidden > 0 {
        format!("[…, {shown}]")
    } else {
        format!("[{shown}]")
    }
}
