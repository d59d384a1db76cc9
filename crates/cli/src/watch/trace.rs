//! `--trace`: a line an instruction, on standard error.

use std::io::{self, BufWriter, Write};

use comm_isa::Instruction;
use comm_isa::assembly::Listing;
use comm_vm::{Fault, FaultKind, Machine};

use super::profile::Profile;
use super::{brief, written_name};
use crate::status::Status;
use crate::stdout::flush_and_exit;

/// The most operands that a line shows, from the top of the stack.
const OPERANDS_SHOWN: usize = 16;

pub fn run(machine: &mut Machine, profile: &mut Profile, output: &mut dyn Write) -> Result<(), Fault> {
    let module = machine.module().clone();
    let listing = Listing::new(&module);
    let mut trace = BufWriter::new(io::stderr());
    while !machine.is_finished() {
        machine.poll_interrupt()?;
        // Both streams are flushed around a PRINT, so that they keep their order where they meet.
        let prints = module.code[machine.pc()] == Instruction::Print;
        if prints {
            exit_unless_written(trace.flush());
        }
        let change = machine.step_recorded(output)?;
        profile.count(change.address());
        if prints && let Err(error) = output.flush() {
            return Err(Fault::new(FaultKind::Output(error.kind()), change.address()));
        }

        let operands = machine.operands();
        let hidden = operands.len().saturating_sub(OPERANDS_SHOWN);
        let shown =
            (hidden > 0).then(|| "…".to_owned()).into_iter().chain(operands[hidden..].iter().map(brief));
        let stack = format!("[{}]", shown.collect::<Vec<_>>().join(", "));
        let written = written_name(&change, machine, &listing).zip(change.overwritten());
        let written = written
            .map_or(String::new(), |(name, (cell, _))| format!("{name} = {}", brief(&machine.cells()[cell])));
        let line = format!(
            "{:03} {:<14} {stack:<16} {written}",
            change.address(),
            listing.instruction(change.address())
        );
        exit_unless_written(writeln!(trace, "{}", line.trim_end()));
    }
    exit_unless_written(trace.flush());
    Ok(())
}

/// With standard error gone, there is no trace to go on for and nowhere to say so.
fn exit_unless_written(result: io::Result<()>) {
    match result.map_err(|error| error.kind()) {
        Ok(()) => {}
        Err(io::ErrorKind::BrokenPipe) => flush_and_exit(Status::Success as i32),
        Err(_) => flush_and_exit(Status::Usage as i32),
    }
}
