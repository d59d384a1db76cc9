//! Run and Watch.

use std::io::{self, Write};

use comm_driver::{Compiled, Outcome, Program, RunOptions, Staged, Status};
use comm_watch::Recording;

use crate::messages;
use crate::output::Output;
use crate::protocol::Channel;
use crate::remedies::Page;
use crate::work::{self, Work};

/// After each slice of this many steps the output is sent, so that Stop loses none.
const SLICE: u64 = 1 << 20;

/// Prints what `commvm` does, or for LAMBDA, `commc eval`.
pub fn run(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let programs = work.programs()?;
    let mut output = Output::new(channel);
    let mut overall = work.quiet();
    for program in &programs {
        // A line that is refused is reported below.
        if programs.len() > 1 {
            let _ = output
                .write_all(format!("== {} ==\n", program.title().unwrap_or_default()).as_bytes());
        }
        let outcome = run_one(work, program, &mut output).unwrap_or_else(|early| *early);
        if let Some(state) = outcome.shown_state() {
            let _ = state
                .to_string()
                .split_inclusive('\n')
                .try_for_each(|line| output.write_all(line.as_bytes()));
        }
        output.send_batch();
        messages::merge(&mut overall, outcome);
    }
    match output.overflow() {
        Some(error) => Err(overall.failed(Status::Limit, error)),
        None => Ok(overall),
    }
}

fn run_one(work: &Work<'_>, program: &Program, output: &mut Output<'_, '_>) -> Staged<Outcome> {
    let options = work.options(program)?;
    if work::is_compiled(program) {
        run_in_slices(&program.compile(&options.settings)?, &options, output)
    } else {
        program.check(&options.settings)?.evaluate(&options, output)
    }
}

fn run_in_slices(
    compiled: &Compiled,
    options: &RunOptions,
    output: &mut Output<'_, '_>,
) -> Staged<Outcome> {
    let mut machine = compiled.start(options)?;
    let mut result = Ok(());
    while result.is_ok() && !machine.is_finished() {
        result = machine.run_fast_for(SLICE, output);
        output.send_batch();
    }
    Ok(compiled.conclude(&machine, result, options))
}

/// Sends the page that `commvm --html` writes.
pub fn watch(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let (compiled, options) = work.compiled()?;
    let mut machine = compiled.start(&options)?;
    let recording = Recording::of(&mut machine, &mut io::sink());
    let end = compiled.conclude(
        &machine,
        recording.fault().cloned().map_or(Ok(()), Err),
        &options,
    );
    let fault = end.fault.map(|fault| fault.diagnostic.worded(&Page));
    channel.send_file(
        recording
            .page(&work.request.name, fault.as_ref())
            .as_bytes(),
    );
    Ok(work.quiet())
}
