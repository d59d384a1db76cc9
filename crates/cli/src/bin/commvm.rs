//! The program `commvm`, which runs a program on the virtual machine. All its work is in the
//! library, starting at `commvm/mod.rs`.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    comm_cli::commvm()
}
