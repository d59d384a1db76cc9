//! The compiler, and the rules of the semantics.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    comm_cli::commc()
}
