//! The virtual machine.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    comm_cli::commvm()
}
