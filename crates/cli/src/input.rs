//! Reads the file that a command line names, and goes through the programs in it. Both commands use
//! it.
//!
//! A *course file* is a Maude or Prolog file with programs inside. `Reading` holds the options on
//! how to read a file, and a *setting* is a `--set x=5`. On failure, `Staged` carries an `Outcome`:
//! the report to print, with its exit status.

use std::io::Write;
use std::path::Path;

use comm_driver::{Kind, Language, Outcome, Program, Reading, Setting, Source, Staged, Status};
use comm_isa::printable;

use crate::host::files;
use crate::host::stdout::{self, Stdout};
use crate::printer::Printer;

/// [`comm_driver::load`] or [`comm_driver::load_one`].
type Load<T> = fn(&str, &[u8], &Reading) -> Staged<T>;

/// Reads a file, or for `-` standard input, and loads it.
pub fn read<T>(path: &Path, mut reading: Reading, load: Load<T>) -> Staged<T> {
    let mut name = path.to_string_lossy();
    if files::is_standard_stream(path) {
        name = "<stdin>".into();
        reading.kind.get_or_insert(Kind::Source(Language::Comm));
    }
    let bytes = files::read(path, |start| {
        comm_driver::size_limit(&name, start, &reading)
    });
    let bytes = bytes.map_err(|cause| unreadable(&name, cause))?;
    load(&name, &bytes, &reading)
}

/// The outcome of a file that cannot be read.
pub fn unreadable(name: &str, cause: String) -> Box<Outcome> {
    Outcome::new(Source::new(name, "")).failed_at(name, cause)
}

/// Runs each program of a file in turn, with the settings that concern it. Only a course file has
/// more than one. The first failure decides the status.
pub fn run_each(
    programs: Staged<Vec<Program>>,
    settings: &[Setting],
    is_json: bool,
    run: impl Fn(&Program, Vec<Setting>) -> Status,
) -> Status {
    let programs = match programs {
        Ok(programs) => programs,
        Err(failure) => return Printer::new(is_json).finish(&failure),
    };
    let settings = match comm_driver::distribute(&programs, settings) {
        Ok(settings) => settings,
        Err(failure) => return Printer::new(is_json).finish(&failure),
    };
    let mut overall = Status::Success;
    for (program, settings) in programs.iter().zip(settings) {
        if programs.len() > 1 && !is_json {
            let title = printable(program.title().unwrap_or_default());
            stdout::print(format_args!("== {title} ==\n"));
        }
        let status = run(program, settings);
        if overall == Status::Success || status == Status::Interrupted {
            overall = status;
        }
        if status == Status::Interrupted || Stdout.flush().is_err() {
            break;
        }
    }
    overall
}
