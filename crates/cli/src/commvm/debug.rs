//! `--debug`: lines from the user to the debugger, and its replies back.

use std::path::Path;

use comm_driver::{Compiled, Diagnostic, Outcome, RunOptions, Staged, Status};
use comm_watch::{Debugger, Reply};

use crate::host::lines::{Line, Lines};
use crate::host::stdout::{self, Stdout};
use crate::host::{files, signals};
use crate::printer::Printer;

pub fn run(compiled: &Compiled, options: &RunOptions, file: &Path) -> Status {
    Printer::show(false, |printer| {
        printer.begin(&compiled.outcome);
        if files::is_standard_stream(file) {
            let error = Diagnostic::error(
                "--debug reads its commands from standard input, so the program must be a file",
            );
            return Err(compiled.outcome.failed(Status::Usage, error));
        }
        let mut outcome = compiled.outcome.clone();
        outcome.status = converse(compiled, options)?;
        Ok(outcome)
    })
}

/// Returns the status of the fault at which the user leaves the machine, if any.
fn converse(compiled: &Compiled, options: &RunOptions) -> Staged<Status> {
    let start = |inputs: &str| {
        let settings = comm_driver::parse_case(&inputs.replace("--set=", "").replace("--set", ""));
        let mut options = options.clone();
        options
            .settings
            .extend(settings.map_err(|_| "Give run its inputs as in: run --set n=3")?);
        compiled.start(&options).map_err(|failure| {
            failure
                .messages
                .last()
                .map_or("The program cannot be started again.".into(), |it| {
                    it.diagnostic.title.clone()
                })
        })
    };
    let mut debugger = Debugger::new(&compiled.module, compiled.start(options)?, &start);
    let mut lines = Lines::new();
    if lines.is_interactive() {
        stdout::print("Type help for the commands. Enter repeats the last one.\n");
    }
    stdout::print(debugger.place());

    let mut command = String::new();
    loop {
        match lines.read("(comm) ") {
            Line::End => break,
            Line::Interrupted => continue,
            Line::Text(line) if line.trim().is_empty() && lines.is_interactive() => {}
            Line::Text(line) => command = line.trim().to_owned(),
        }
        lines.remember(&command);
        signals::clear_interrupt();
        match debugger.obey(&command, &mut Stdout) {
            Reply::Shown(text) => stdout::print(text),
            Reply::Refused(complaint) => stdout::note(&format!("{complaint}\n")),
            Reply::Ran { reason, place } => {
                let end = end_of(&debugger, compiled, options);
                if let Some(fault) = end.as_ref().and_then(|end| end.fault.as_ref()) {
                    stdout::note(&fault.render(stdout::has_colour()));
                }
                stdout::print(reason);
                end.as_ref()
                    .and_then(Outcome::shown_state)
                    .iter()
                    .for_each(stdout::print);
                stdout::print(place);
            }
            _ => break,
        }
    }
    Ok(end_of(&debugger, compiled, options).map_or(Status::Success, |end| end.status))
}

/// The outcome, if the machine can go no further.
fn end_of(debugger: &Debugger<'_>, compiled: &Compiled, options: &RunOptions) -> Option<Outcome> {
    let result = match debugger.fault() {
        Some(fault) => Err(fault.clone()),
        None if debugger.machine().is_finished() => Ok(()),
        None => return None,
    };
    Some(compiled.conclude(debugger.machine(), result, options))
}
