//! The interactive prompt, which `commvm` opens when it is given no file.
//!
//! Each *entry* that the user types is compiled as a program of its own, and run on a new machine.
//! Variables seem to last because their values are copied into that machine and out again. A run
//! ends in an `Outcome`, the report that holds its last state and its *fault* (run-time error), if
//! any.

use std::collections::HashMap;
use std::io::Write;

use comm_driver::{
    Compiled, FaultCause, FaultReport, Integer, Outcome, PromptCode, RunOptions, Staged, State,
};
use comm_vm::Machine;

use super::options;
use crate::arguments::Commvm;
use crate::host::lines::{Line, Lines};
use crate::host::signals;
use crate::host::stdout::{self, with_status_line};
use crate::printer::Printer;

const HELP: &str = "\
Type commands, as in  x := 6 ; print x * 7,  or an expression to see its value.
Variables keep their values. An unfinished while, if or ( goes on in the next line.
  :state   show the variables
  :quit    leave; Ctrl-D does too. Ctrl-C stops a run, or drops what you have typed.
";

/// The variables that have a value so far.
#[derive(Default)]
struct Globals {
    /// In order of first assignment.
    names: Vec<String>,
    values: HashMap<String, Integer>,
}

impl Globals {
    fn assign(&mut self, name: &str, value: Integer) {
        if self.values.insert(name.to_owned(), value).is_none() {
            self.names.push(name.to_owned());
        }
    }

    fn show(&self) {
        for name in &self.names {
            stdout::print(format_args!("{name} = {}\n", self.values[name]));
        }
    }

    /// Gives a new machine the values of the globals that its program uses.
    fn copy_to(&self, machine: &mut Machine, compiled: &Compiled) {
        for global in &compiled.module.globals {
            if let Some(value) = self.values.get(&global.name) {
                // A value past --max-bits stays unset, and reading it says so.
                let _ = machine.set(&global.name, std::slice::from_ref(value));
            }
        }
    }

    /// Takes over what a run has left. comm has no arrays, so each variable is one cell.
    fn copy_from(&mut self, state: &State) {
        for variable in state.variables() {
            if let Some(Some(value)) = variable.cells().next() {
                self.assign(variable.name(), value.clone());
            }
        }
    }
}

pub fn run(arguments: &Commvm) {
    let mut options = options::of(arguments, Vec::new());
    options.keeps_state = true;
    let mut globals = Globals::default();
    for setting in &arguments.running.settings {
        globals.assign(&setting.name, setting.values[0].clone());
    }
    stdout::print(format_args!(
        "comm {}. Type :help for help.\n",
        env!("CARGO_PKG_VERSION")
    ));
    let mut lines = Lines::new();
    let mut entry = String::new();
    loop {
        match lines.read(if entry.is_empty() { "comm> " } else { "  ... " }) {
            Line::End => return,
            Line::Interrupted => entry.clear(),
            Line::Text(line) => entry.extend([&line, "\n"]),
        }
        match entry.trim() {
            "" => {}
            ":quit" | ":q" | "quit" | "exit" => return,
            ":help" | ":h" | "help" | "?" => stdout::print(HELP),
            ":state" => globals.show(),
            _ => {
                let Some(code) = Compiled::prompt_entry(&entry) else {
                    // The entry is unfinished, and goes on in the next line.
                    continue;
                };
                // Whatever goes wrong is shown, and the next entry is a fresh start.
                Printer::show_text(|printer| execute(&code?, &mut globals, &options, printer));
            }
        }
        lines.remember(entry.trim());
        entry.clear();
    }
}

fn execute(
    code: &PromptCode,
    globals: &mut Globals,
    options: &RunOptions,
    printer: &mut Printer,
) -> Staged<Outcome> {
    let compiled = &code.compiled;
    printer.begin(&compiled.outcome);
    let mut machine = compiled.start(options)?;
    globals.copy_to(&mut machine, compiled);

    // A condition prints 1 or 0, which is caught here and shown as a word.
    let mut truth = Vec::new();
    let output: &mut dyn Write = if code.is_condition {
        &mut truth
    } else {
        printer
    };
    signals::clear_interrupt();
    let mut outcome = with_status_line(|| compiled.resume(&mut machine, options, output));
    if let Some(state) = outcome.state.take() {
        globals.copy_from(&state);
    }

    match &mut outcome.fault {
        None if code.is_condition => {
            stdout::print(if truth == b"0\n" { "false\n" } else { "true\n" })
        }
        Some(fault) if fault.cause == FaultCause::Unset => advise_assignment(fault),
        // The message begins on a line of its own, after the `^C` that the terminal has echoed.
        Some(fault) if fault.cause == FaultCause::Interrupted => stdout::note("\n"),
        _ => {}
    }
    Ok(outcome)
}

/// At the prompt, a variable gets its value from an assignment, and not from `--set`.
fn advise_assignment(fault: &mut FaultReport) {
    let name = match fault.diagnostic.place() {
        Some(span) => &fault.source.text()[span.range()],
        None => "x",
    };
    let hint = format!("give it one first, as in `{name} := 0`");
    fault.diagnostic = fault.diagnostic.clone().hint(hint);
}
