//! The commands `commc` and `commvm`: arguments, files, the terminal and the process's exit.
//!
//! To use comm from Rust, see the crate `comm-driver`.

#![forbid(unsafe_code)]

mod arguments;
mod commc;
mod commvm;
mod host;
mod input;
mod printer;

use std::process::ExitCode;

use comm_driver::Status;

#[doc(hidden)]
pub fn commc() -> ExitCode {
    exit_code(commc::main(&arguments::parse()))
}

#[doc(hidden)]
pub fn commvm() -> ExitCode {
    exit_code(commvm::main(&arguments::parse()))
}

/// After Ctrl-C the process dies of the signal, so that a shell's loop around it stops too.
fn exit_code(status: Status) -> ExitCode {
    if status == Status::Interrupted {
        host::signals::die(status);
    }
    ExitCode::from(status as u8)
}
