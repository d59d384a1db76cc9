//! Does `commvm --explore`, which tries every order in which a program's threads can take turns,
//! and lists the different ways in which it can end (its *outcomes*).
//!
//! The driver does the search. This file gives it its bounds, shows its progress, and prints its
//! report.

use std::time::Instant;

use comm_driver::{Bounds, Compiled, Progress, RunOptions, Status};

use crate::arguments::Commvm;
use crate::host::stdout;
use crate::printer::Printer;

const MIB: usize = 1 << 20;

pub fn run(compiled: &Compiled, options: &RunOptions, arguments: &Commvm) -> Status {
    let began = Instant::now();
    let mut printer = Printer::new(arguments.reading.json);
    printer.begin(&compiled.outcome);

    let bounds = bounds(options, arguments);
    let most_listed = arguments.threads.max_listed as usize;
    let mut tell = |progress| show_progress(progress, began);
    let result = compiled.explore(options, &bounds, most_listed, &mut tell);
    stdout::show_status("", began);

    let outcome = result.unwrap_or_else(|early| *early);
    let status = printer.finish(&outcome);
    if arguments.stats
        && let Some(exploration) = &outcome.exploration
    {
        let states = exploration.states;
        let seconds = began.elapsed().as_secs_f64();
        stdout::note(&format!(
            "states        {states}\ntime          {seconds:.6} s\n"
        ));
    }
    status
}

fn bounds(options: &RunOptions, arguments: &Commvm) -> Bounds {
    let mut bounds = Bounds::default();
    bounds.memory = arguments.threads.max_memory.saturating_mul(MIB);
    if let Some(states) = arguments.threads.max_states {
        bounds.states = states;
    }
    if let Some(steps) = options.limits.steps {
        bounds.computation = steps;
    }
    bounds
}

fn show_progress(progress: Progress, began: Instant) {
    let Progress {
        states, outcomes, ..
    } = progress;
    let mebibytes = progress.memory / MIB;
    let text = format!("{states} states, {outcomes} outcomes, {mebibytes} MiB; Ctrl-C stops it");
    stdout::show_status(&text, began);
}
