//! The comm prompt. Each entry is a program of its own, which starts from the globals so far.

use std::collections::HashMap;
use std::sync::atomic::Ordering;

use comm_frontend::{Language, PromptEntry, Source, Unit};
use comm_isa::{Integer, Verified};
use comm_vm::FaultKind;

use super::{engines, new_machine};
use crate::arguments::Commvm;
use crate::report::Report;
use crate::signals;
use crate::status::Reported;
use crate::stdout::with_status_line;
use crate::trouble::Trouble;
use crate::watch::lines::{Line, Lines};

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

pub fn run(arguments: &Commvm, report: &mut Report) {
    let mut globals = Globals::default();
    arguments
        .running
        .settings
        .iter()
        .for_each(|setting| globals.assign(&setting.name, setting.values[0].clone()));
    report.print(format_args!("comm {}. Type :help for help.\n", env!("CARGO_PKG_VERSION")));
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
            ":help" | ":h" | "help" | "?" => report.print(HELP),
            ":state" => report.state(
                true,
                globals.values.iter().map(|(name, value)| (&**name, false, std::iter::once(Some(value)))),
            ),
            _ => {
                report.source = Source::new("prompt", &entry);
                let PromptEntry::Complete { module, is_condition } =
                    Unit::new(report.source.clone(), Language::Comm).prompt_entry()
                else {
                    continue;
                };
                // Whatever went wrong has been shown, and the next entry is a fresh start.
                let _ = report
                    .accept(module)
                    .and_then(|module| execute(&module, is_condition, &mut globals, arguments, report));
            }
        }
        lines.remember(entry.trim());
        entry.clear();
    }
}

fn execute(
    module: &Verified,
    is_condition: bool,
    globals: &mut Globals,
    arguments: &Commvm,
    report: &mut Report,
) -> Reported {
    let mut machine = new_machine(module, arguments, report)?;
    for global in &module.globals {
        if let Some(&place) = globals.places.get(&global.name) {
            // A value past --max-bits stays unset, and reading it says so.
            let _ = machine.set(&global.name, std::slice::from_ref(&globals.values[place].1));
        }
    }

    signals::interrupt_flag().store(false, Ordering::Relaxed);
    let mut truth = Vec::new();
    let (outcome, _) = with_status_line(|| {
        engines::run(&mut machine, arguments.engine, false, if is_condition { &mut truth } else { report })
    });
    for (global, cells) in machine.state() {
        cells[0].integer().into_iter().for_each(|value| globals.assign(&global.name, value.into_owned()));
    }
    let Err(fault) = outcome else {
        if is_condition {
            report.print(if truth == b"0\n" { "false\n" } else { "true\n" });
        }
        return Ok(());
    };
    let mut trouble = Trouble::of_machine(&fault, Some(&machine), &report.source);
    match &fault.kind {
        FaultKind::Unset(name) => {
            trouble.diagnostic.hint = Some(format!("give it one first, as in `{name} := 0`"))
        }
        FaultKind::Interrupted => report.note("\n"),
        _ => {}
    }
    report.trouble(&trouble)
}
