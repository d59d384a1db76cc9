//! The program `commc`, which compiles a source file, and can also run, prove or grade it. All its
//! work is in the library, starting at `commc/mod.rs`.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    comm_cli::commc()
}
