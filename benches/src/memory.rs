//! The peak memory of a command. The system tells it only for all of a process's children together,
//! so each command is measured under a fresh copy of this program.

use std::process::{Command, Stdio};

use crate::Outcome;

const PEAK_OF: &str = "--peak-of";

/// The command's peak resident size in megabytes. The program's `main` must begin with [`serve`].
pub fn peak(command: &[String]) -> Outcome<f64> {
    let told = Command::new(std::env::current_exe()?)
        .arg(PEAK_OF)
        .args(command)
        .output()?
        .stdout;
    Ok(String::from_utf8(told)?.trim().parse()?)
}

/// If this process was started by [`peak`], does that work and exits.
pub fn serve() -> Outcome {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, flag, program, rest @ ..] = &arguments[..]
        && flag == PEAK_OF
    {
        Command::new(program)
            .args(rest)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()?;
        println!("{}", peak_of_children()?);
        std::process::exit(0);
    }
    Ok(())
}

#[cfg(unix)]
fn peak_of_children() -> Outcome<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    let unit = if cfg!(target_os = "macos") {
        1.0
    } else {
        1024.0
    };
    Ok(getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 * unit / 1e6)
}

#[cfg(not(unix))]
fn peak_of_children() -> Outcome<f64> {
    Ok(f64::NAN)
}
