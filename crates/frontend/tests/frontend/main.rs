//! The frontend, from outside: text goes in, and a result or a message comes out.

mod course_files;
mod diagnostics;
mod encodings;
mod languages;
mod limits;
mod listings;
mod notation;
mod returns;
mod slips;
mod warnings;

use comm_frontend::{Diagnostic, Language, Options, Source, Unit};
use comm_vm::{Engine, Limits, Machine};

/// The program in a file of this name. A name that begins with `zoo` is read with `--plzoo`.
fn unit(file: &str, text: &str) -> (Unit, Options) {
    let mut options = Options::default();
    options.plzoo = file.starts_with("zoo");
    let language = Language::from_extension(file.rsplit('.').next().unwrap()).unwrap();
    (Unit::new(Source::new(file, text), language), options)
}

/// What the program prints or its final state, joined by commas; or else its first error or its fault.
fn result_of(unit: &Unit, options: &Options) -> String {
    let module = match unit.compile(options) {
        Ok(compiled) => compiled.value,
        Err(rejected) => return format!("error: {rejected}"),
    };
    let mut machine = Machine::new(&module, Limits::default()).unwrap();
    let mut output = Vec::new();
    if let Err(fault) = machine.run(Engine::Fast, &mut output) {
        return format!("fault: {}", fault.kind);
    }
    let state = machine
        .state()
        .filter(|_| module.shows_state)
        .map(|(global, cells)| match global.length {
            Some(_) => format!("{} = {cells:?}", global.name),
            None => format!("{} = {}", global.name, cells[0]),
        });
    String::from_utf8(output)
        .unwrap()
        .lines()
        .map(str::to_owned)
        .chain(state)
        .collect::<Vec<_>>()
        .join(", ")
}

fn run(file: &str, text: &str) -> String {
    let (unit, options) = unit(file, text);
    result_of(&unit, &options)
}

fn diagnostics_of(unit: &Unit, options: &Options) -> Vec<Diagnostic> {
    match unit.language() {
        Language::Lambda => unit.outline(options).map(|accepted| accepted.warnings),
        _ => unit.compile(options).map(|accepted| accepted.warnings),
    }
    .unwrap_or_else(|rejected| rejected.diagnostics)
}
