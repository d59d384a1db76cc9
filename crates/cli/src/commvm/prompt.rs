//! The comm prompt. Each entry is a program of its own, which starts from the globals so far.

use std::collections::HashMap;

use comm_driver::{Compiled, Integer, Outcome, RunOptions, Staged, Status};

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

#[derive(Default)]
struct Globals {
    /// In order of first assignment.
    values: Vec<(String, Integer)>,
    places: HashMap<String, usize>,
}

impl Globals {
    fn assign(&mut self, name: &str, value: Integer) {
        match self.places.get(name) {
            Some(&place) => self.values[place].1 = value,
            None => {
                self.places.insert(name.to_owned(), self.values.len());
                self.values.push((name.to_owned(), value));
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
            ":state" => globals
                .values
                .iter()
                .for_each(|(name, value)| stdout::print(format_args!("{name} = {value}\n"))),
            _ => {
                let Some(compiled) = Compiled::prompt_entry(&entry) else {
                    continue;
                };
                // Whatever goes wrong is shown, and the next entry is a fresh start.
                Printer::show(false, |printer| {
                    let comm_driver::PromptCode {
                        compiled,
                        is_condition,
                    } = compiled?;
                    execute(&compiled, is_condition, &mut globals, &options, printer)
                });
            }
        }
        lines.remember(entry.trim());
        entry.clear();
    }
}

fn execute(
    compiled: &Compiled,
    is_condition: bool,
    globals: &mut Globals,
    options: &RunOptions,
    printer: &mut Printer,
) -> Staged<Outcome> {
    printer.begin(&compiled.outcome);
    let mut machine = compiled.start(options)?;
    for global in &compiled.module.globals {
        if let Some(&place) = globals.places.get(&global.name) {
            // A value past --max-bits stays unset, and reading it says so.
            let _ = machine.set(&global.name, std::slice::from_ref(&globals.values[place].1));
        }
    }

    signals::clear_interrupt();
    let mut truth = Vec::new();
    let mut outcome = with_status_line(|| {
        compiled.resume(
            &mut machine,
            options,
            if is_condition { &mut truth } else { printer },
        )
    });
    for variable in outcome.state.take().unwrap_or_default().variables() {
        variable
            .cells()
            .flatten()
            .for_each(|value| globals.assign(variable.name(), value.clone()));
    }
    match &mut outcome.fault {
        None if is_condition => stdout::print(if truth == b"0\n" { "false\n" } else { "true\n" }),
        Some(fault) if fault.kind == "unset_variable" => {
            let name = fault
                .diagnostic
                .labels
                .first()
                .map_or("x", |label| &fault.source.text()[label.span.range()]);
            fault.diagnostic.hint = Some(format!("give it one first, as in `{name} := 0`"));
        }
        Some(fault) if fault.status == Status::Interrupted => stdout::note("\n"),
        _ => {}
    }
    Ok(outcome)
}
