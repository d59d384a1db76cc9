//! The native engine: hot loops and calls become machine code, through Cranelift.
//!
//! Instructions become graphs in SSA form (`build`), which are optimised (`passes`) and handed to
//! Cranelift (`lower`). The code expects each integer to be of the size that the run has shown so
//! far. Where a guard finds otherwise, it writes its registers back into the machine as they were
//! at the start of the statement, and the step engine goes on from there.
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
mod build;
mod jit;
mod lower;
mod passes;
mod placement;
mod policy;
mod runtime;
mod ssa;
mod survey;
mod unit;

use std::io::Write;
use std::time::Duration;

use comm_vm::{Fault, Machine};

/// When to use machine code. Start from `Options::default()` and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Switch after this many steps, wherever the run is. By default, once the run proves long.
    pub switch_after: Option<u64>,
    /// Keep [`Machine::steps`] exact, at some cost in speed. A step limit implies this.
    pub count_steps: bool,
}

/// What ran where.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Usage {
    /// The loops, calls and procedures that were compiled.
    pub functions: usize,
    /// The time spent compiling them.
    pub compile_time: Duration,
    /// How often machine code was entered.
    pub entries: u64,
    /// The time spent in it.
    pub native_time: Duration,
    /// The steps taken in it; 0 unless steps are counted.
    pub native_steps: u64,
    /// Why this host could not run machine code, if it was tried and could not.
    pub unavailable: Option<String>,
}

/// Runs to the end as [`Machine::run`] does, on the fast engine wherever machine code does not pay
/// or cannot be had. The code's memory is freed before this returns.
pub fn run(machine: &mut Machine, options: &Options, output: &mut dyn Write) -> (Result<(), Fault>, Usage) {
    let mut usage = Usage::default();
    (policy::run(machine, options, output, &mut usage), usage)
}
