//! Does `commvm --debug`: reads the user's commands, passes each to the debugger of `comm-watch`,
//! and prints its reply.
//!
//! When the program ends or *faults* (meets a run-time error), its `Outcome`, the report on the
//! run, is shown as after a plain run. `Staged` fails with such a report if the machine cannot be
//! started.

use std::path::Path;

use comm_driver::{Compiled, Diagnostic, Outcome, RunOptions, Staged, Status};
use comm_vm::Machine;
use comm_watch::{Debugger, Reply};

use crate::host::lines::{Line, Lines};
use crate::host::stdout::{self, Stdout};
use crate::host::{files, signals};
use crate::printer::{self, Printer};

pub fn run(compiled: &Compiled, options: &RunOptions, file: &Path) -> Status {
    Printer::show_text(|printer| {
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
    let start = |inputs: &str| restart(compiled, options, inputs);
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
            // Enter repeats the last command.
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
                if let Some(end) = &end
                    && let Some(fault) = &end.fault
                {
                    printer::show_fault(fault);
                }
                stdout::print(reason);
                if let Some(end) = &end
                    && let Some(state) = end.shown_state()
                {
                    stdout::print(state);
                }
                stdout::print(place);
            }
            _ => break,
        }
    }
    Ok(end_of(&debugger, compiled, options).map_or(Status::Success, |end| end.status))
}

/// A new machine for the command `run`. `inputs` is what the user typed after it, as in `--set n=3` or `n=3`.
fn restart(compiled: &Compiled, options: &RunOptions, inputs: &str) -> Result<Machine, String> {
    let case = inputs.replace("--set=", "").replace("--set", "");
    let Ok(settings) = comm_driver::parse_case(&case) else {
        return Err("Give run its inputs as in: run --set n=3".into());
    };
    let mut options = options.clone();
    options.settings.extend(settings);
    compiled
        .start(&options)
        .map_err(|failure| match failure.messages.last() {
            Some(message) => message.diagnostic.title.clone(),
            None => "The program cannot be started again.".into(),
        })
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
