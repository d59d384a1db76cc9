//! The commands `commc` and `commvm`: arguments, files, the terminal and the process's exit.
//!
//! To use comm from Rust, see the crates `comm-frontend` and `comm-vm`.

#![forbid(unsafe_code)]

mod arguments;
mod batch;
mod compiler;
mod files;
mod input;
mod report;
mod settings;
mod signals;
mod status;
mod stdout;
mod trouble;
mod vm;
mod watch;

use std::process::ExitCode;

#[doc(hidden)]
pub fn commc() -> ExitCode {
    compiler::main(&arguments::parse()).into()
}

#[doc(hidden)]
pub fn commvm() -> ExitCode {
    vm::main(&arguments::parse()).into()
}
