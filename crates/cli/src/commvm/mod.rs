//! The start of `commvm`. It loads the file that the command line names, and runs, debugs or
//! explores each program in it. Without a file it opens the interactive prompt.
//!
//! A *setting* is a starting value for a global, from `--set x=5`. The `Status` that is returned
//! becomes the exit code.

mod debug;
mod explore;
mod options;
mod prompt;
mod run;

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use comm_driver::{Diagnostic, Outcome, Program, Setting, Source, Status};

use crate::arguments::Commvm;
use crate::host::signals;
use crate::host::stdout::Stdout;
use crate::input;
use crate::printer::{self, Printer};

pub fn main(arguments: &Commvm) -> Status {
    signals::handle();
    let Some(file) = &arguments.file else {
        return without_file(arguments);
    };
    if arguments.dump.is_some()
        && let Some(error) = options::obstacle_to_dump(arguments)
    {
        return refuse(arguments, error);
    }
    let mut reading = arguments.reading.for_driver();
    reading.options.optimize = arguments.optimization.level > 0;
    let programs = if arguments.debug || arguments.html.is_some() {
        input::read(file, reading, comm_driver::load_one).map(|program| vec![program])
    } else {
        input::read(file, reading, comm_driver::load)
    };
    input::run_each(
        programs,
        &arguments.running.settings,
        arguments.reading.json,
        |program, settings| run_program(program, settings, file, arguments),
    )
}

/// Compiles one of the file's programs, and debugs, explores or runs it.
fn run_program(
    program: &Program,
    settings: Vec<Setting>,
    file: &Path,
    arguments: &Commvm,
) -> Status {
    let options = options::of(arguments, settings);
    match run::compile(program, &options, arguments) {
        Ok(compiled) if arguments.debug => debug::run(&compiled, &options, file),
        Ok(compiled) if arguments.threads.explore => explore::run(&compiled, &options, arguments),
        Ok(compiled) => run::run(&compiled, options, file, arguments),
        Err(failure) => Printer::new(arguments.reading.json).finish(&failure),
    }
}

fn without_file(arguments: &Commvm) -> Status {
    if let Some(manual) = arguments.manuals.text::<Commvm>() {
        let _ = Stdout.write_all(&manual);
        return printer::flushed(Status::Success);
    }
    let reading = &arguments.reading;
    let is_plain_comm =
        !reading.json && !reading.plzoo && reading.lang.is_none() && reading.program.is_none();
    if is_plain_comm && io::stdin().is_terminal() {
        prompt::run(arguments);
        return printer::flushed(Status::Success);
    }
    let error =
        Diagnostic::error("no FILE was given, and the prompt is for plain comm on a terminal")
            .hint("name a file, or - for standard input; see --help");
    refuse(arguments, error)
}

/// Reports an error in the command line itself.
fn refuse(arguments: &Commvm, error: Diagnostic) -> Status {
    let outcome = Outcome::new(Source::new("comm", "")).failed(Status::Usage, error);
    Printer::new(arguments.reading.json).finish(&outcome)
}
