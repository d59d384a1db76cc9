//! The page's Run button, which sends what a program prints, and its Watch button, which sends a
//! replay of the run.
//!
//! `Work` is the page's request with its file, and the `Channel` leads back to the page. Each job
//! returns an `Outcome`, the report with its status and messages, as an error if it stopped early.

use std::io;

use comm_driver::{Compiled, Outcome, Program, RunOptions, Staged, Status};

use crate::messages;
use crate::output::Output;
use crate::prepared::Prepared;
use crate::protocol::Channel;
use crate::remedies::Page;
use crate::work::Work;

/// After each slice of this many steps the output is sent, so that little is lost if the user presses Stop.
const SLICE: u64 = 1 << 20;

/// Prints what `commvm` would print. LAMBDA is not compiled, so for it this prints what `commc eval` would.
/// A file may hold several programs, which are run in turn.
pub fn run(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let programs = work.programs()?;
    let mut output = Output::new(channel);
    let mut overall = work.quiet();
    for program in &programs {
        if programs.len() > 1 {
            output.print(&format!("== {} ==\n", program.title().unwrap_or_default()));
        }
        let outcome = run_one(work, program, &mut output).unwrap_or_else(|early| *early);
        if let Some(state) = outcome.shown_state() {
            output.print(&state.to_string());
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
    let (prepared, options) = work.prepared(program)?;
    match prepared {
        Prepared::Compiled(compiled) => run_in_slices(&compiled, &options, output),
        Prepared::Checked(checked) => checked.evaluate(&options, output),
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
    let (_recording, page) = compiled.record_worded(&mut machine, &mut io::sink(), &Page);
    channel.send_file(page.as_bytes());
    Ok(work.quiet())
}
