//! A line for each instruction.

use std::io::{self, Write};

use comm_isa::Instruction;
use comm_isa::assembly::Listing;
use comm_vm::{Change, Fault, FaultKind, Machine};

use crate::Profile;
use crate::show::{brief, written_name};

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
        let prints = module.code[machine.pc()] == Instruction::Print;
        if prints {
            lines.flush()?;
        }
        let change = match step(machine, prints, output) {
            Ok(change) => change,
            Err(fault) => return lines.flush().map(|()| Err(fault)),
        };
        profile.count(change.address());
        let thread = if machine.has_threads() {
            format!("thread {:<3} ", change.thread())
        } else {
            String::new()
        };
        writeln!(
            lines,
            "{thread}{}",
            line(&change, machine, &listing).trim_end()
        )?;
        machine.pass_turn();
    }
    lines.flush().map(Ok)
}

fn step(machine: &mut Machine, prints: bool, output: &mut dyn Write) -> Result<Change, Fault> {
    machine.poll_interrupt()?;
    let change = machine.step_in_turn(output)?;
    if prints {
        output
            .flush()
            .map_err(|error| Fault::new(FaultKind::Output(error.kind()), change.address()))?;
    }
    Ok(change)
}

fn line(change: &Change, machine: &Machine, listing: &Listing<'_>) -> String {
    let operands = machine.operands();
    let hidden = operands.len().saturating_sub(OPERANDS_SHOWN);
    let shown: Vec<String> = operands[hidden..].iter().map(brief).collect();
    let stack = format!(
        "[{}{}]",
        if hidden > 0 { "…, " } else { "" },
        shown.join(", ")
    );
    let written = match (written_name(change, machine, listing), change.overwritten()) {
        (Some(name), Some((cell, _))) => format!("{name} = {}", brief(&machine.cells()[cell])),
        _ => String::new(),
    };
    format!(
        "{:03} {:<14} {stack:<16} {written}",
        change.address(),
        listing.instruction(change.address())
    )
}
