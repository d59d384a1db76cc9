//! Runs one compiled program for `commvm`, and prints how it ended. The run is plain, traced
//! (`--trace`), profiled (`--stats` on the step engine, which runs one instruction at a time), or
//! recorded as a web page (`--html`).
//!
//! An [`Outcome`] is the report on a run: its status, messages, last state and counts. A function
//! that ends the command early returns one as the error of [`Staged`].

use std::io::{self, BufWriter};
use std::path::Path;
use std::time::Instant;

use comm_driver::{Compiled, Outcome, Program, RunOptions, Staged, Status};
use comm_isa::assembly::Listing;
use comm_watch::Profile;

use crate::arguments::{Commvm, Engine};
use crate::host::files;
use crate::host::stdout::{self, with_status_line};
use crate::printer::{self, Printer};

/// Compiles the program, and adds the listing that `--code` asks for.
pub fn compile(program: &Program, options: &RunOptions, arguments: &Commvm) -> Staged<Compiled> {
    let mut compiled = program.compile(&options.settings)?;
    if arguments.code {
        compiled.outcome.listing = Some(format!("{}\n", Listing::new(&compiled.module).plain()));
    }
    Ok(compiled)
}

/// Runs the program in the way that the arguments ask for, and prints how it ended.
pub fn run(
    compiled: &Compiled,
    mut options: RunOptions,
    file: &Path,
    arguments: &Commvm,
) -> Status {
    name_line_on_interrupt(compiled, &mut options);
    let mut printer = Printer::new(arguments.reading.json);
    printer.begin(&compiled.outcome);
    let mut profile = None;
    if needs_profile(arguments) {
        profile = Some(Profile::new(&compiled.module));
    }

    let began = Instant::now();
    let outcome = match (&arguments.html, &mut profile) {
        (Some(page), _) => recorded(compiled, &options, page, file, &mut printer),
        (None, Some(profile)) if arguments.trace => {
            traced(compiled, &options, profile, &mut printer)
        }
        (None, Some(profile)) => {
            with_status_line(|| profiled(compiled, &options, profile, &mut printer))
        }
        (None, None) => Ok(with_status_line(|| compiled.run(&options, &mut printer))),
    };
    let seconds = began.elapsed().as_secs_f64();

    let outcome = outcome.unwrap_or_else(|early| *early);
    let status = printer.finish(&outcome);
    // With `--json`, what `--dump ssa` shows has been printed as part of the object.
    if let Some(dump) = &outcome.ssa
        && !arguments.reading.json
    {
        stdout::note(dump);
    }
    if arguments.stats {
        show_stats(&outcome, seconds, profile.as_ref());
    }
    status
}

/// Has Ctrl-C name the line of the source that the run is in.
fn name_line_on_interrupt(compiled: &Compiled, options: &mut RunOptions) {
    let module = compiled.module.clone();
    printer::name_line_on_interrupt(options, &compiled.outcome.source, move |address| {
        let source_map = module.source_map.as_ref()?;
        Some(source_map.spans.get(address)?.start)
    });
}

/// A profile counts each instruction as it is run, which only the step engine can do.
fn needs_profile(arguments: &Commvm) -> bool {
    if arguments.html.is_some() {
        return false;
    }
    arguments.trace || (arguments.stats && arguments.engine == Engine::Step)
}

/// Runs for `--html`, and writes the page that replays the run to `path`.
fn recorded(
    compiled: &Compiled,
    options: &RunOptions,
    path: &Path,
    source: &Path,
    printer: &mut Printer,
) -> Staged<Outcome> {
    let mut machine = compiled.start(options)?;
    let (recording, page) = compiled.record(&mut machine, printer);
    if recording.is_cut() {
        let steps = recording.step_count();
        stdout::note(&format!(
            "The page holds the first {steps} steps; the rest of the run was cut from it.\n"
        ));
    }
    files::write(path, page.as_bytes(), source)
        .map_err(|cause| compiled.outcome.failed_at(&path.to_string_lossy(), cause))?;
    Ok(compiled.finish_recorded(&mut machine, &recording, options, printer))
}

/// Runs for `--trace`, which shows each instruction on standard error.
fn traced(
    compiled: &Compiled,
    options: &RunOptions,
    profile: &mut Profile,
    printer: &mut Printer,
) -> Staged<Outcome> {
    let mut machine = compiled.start(options)?;
    let mut trace = BufWriter::new(io::stderr());
    match comm_watch::trace(&mut machine, profile, printer, &mut trace) {
        Ok(result) => Ok(compiled.conclude(&machine, result, options)),
        // Standard error cannot be written, so the run stops without a message. A broken pipe is
        // no failure: its reader, such as `head`, has seen enough.
        Err(error) => {
            let mut outcome = compiled.outcome.clone();
            outcome.status = if error.kind() == io::ErrorKind::BrokenPipe {
                Status::Success
            } else {
                Status::Usage
            };
            Ok(outcome)
        }
    }
}

/// Runs for `--stats` on the step engine.
fn profiled(
    compiled: &Compiled,
    options: &RunOptions,
    profile: &mut Profile,
    printer: &mut Printer,
) -> Staged<Outcome> {
    let mut machine = compiled.start(options)?;
    let result = profile.run(&mut machine, printer);
    Ok(compiled.conclude(&machine, result, options))
}

fn show_stats(outcome: &Outcome, seconds: f64, profile: Option<&Profile>) {
    let Some(counts) = outcome.counts else { return };
    let instructions = counts.instructions.unwrap_or(0);
    let steps = counts.steps.unwrap_or(0);
    let mut text = format!(
        "instructions  {instructions}\nsteps         {steps}\ntime          {seconds:.6} s\n"
    );
    if let Some(engines) = &outcome.engines {
        text += &engines.to_string();
    }
    if let Some(profile) = profile {
        text += &profile.summary();
    }
    stdout::note(&text);
}
