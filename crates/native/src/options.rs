//! What the caller of [`run`](crate::run) can ask for, and the report that it gets back.
//!
//! A run begins in an interpreter, and switches to machine code where that pays. A *step* is one
//! instruction of the program, and a *graph* is the form in which the compiler optimises code.

use std::time::Duration;

/// When to use machine code. Start from `Options::default()` and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Switch after this many steps, wherever the run is. By default, once the run proves long.
    pub switch_after: Option<u64>,
    /// Keep [`comm_vm::Machine::steps`] exact, at some cost in speed. A step limit implies this.
    pub count_steps: bool,
    /// Keep the graph of each piece that is compiled, as text, in [`Usage::ssa`].
    pub dump_ssa: bool,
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
    /// If [`Options::dump_ssa`] asks for it: each graph as it was constructed, and after each pass
    /// that changed it. It is cut at 1 MiB. It is for people to read, and its form may change.
    pub ssa: Option<String>,
}
