//! The native engine: hot loops and calls become machine code, through Cranelift.
//!
//! Instructions become graphs in SSA form (`construct`, `ssa`), which are optimised (`passes`) and handed
//! to Cranelift (`lower`). [`Options::dump_ssa`] shows them at each stage.
//!
//! The code expects each integer to be of the size that the run has shown so far. Where a check, or
//! *guard*, finds otherwise, it writes its registers back into the machine as they were at the
//! start of the statement. The step engine, the plain interpreter of `comm_vm`, goes on from there.
//!
//! ```
//! use comm_vm::{Limits, Machine};
//!
//! let module = comm_isa::assembly::parse("answer.asm", "PUSH 6\nPUSH 7\nMUL\nPRINT")?;
//! let mut machine = Machine::new(&module, Limits::default())?;
//! let mut output = Vec::new();
//! let (outcome, _usage) = comm_native::run(&mut machine, &Default::default(), &mut output);
//! outcome?;
//! assert_eq!(output, b"42\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod branches;
mod construct;
mod dump;
mod jit;
mod lower;
mod options;
mod passes;
mod placement;
mod policy;
mod regions;
mod runtime;
mod ssa;
mod unit;

use std::io::Write;

use comm_vm::{Fault, Machine};
pub use options::{Options, Usage};

/// Runs to the end as [`Machine::run`] does. The fast engine, an optimised interpreter, runs
/// whatever machine code does not pay for or cannot be had for. The code's memory is freed before
/// this returns.
pub fn run(
    machine: &mut Machine,
    options: &Options,
    output: &mut dyn Write,
) -> (Result<(), Fault>, Usage) {
    let mut usage = Usage::default();
    if options.dump_ssa {
        usage.ssa = Some(String::new());
    }
    let result = policy::run(machine, options, output, &mut usage);
    (result, usage)
}
