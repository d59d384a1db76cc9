//! `--explore`.

use std::time::Instant;

use comm_driver::{Bounds, Compiled, Progress, RunOptions, Status};

use crate::arguments::Commvm;
use crate::host::stdout;
use crate::printer::Printer;

pub fn run(compiled: &Compiled, options: &RunOptions, arguments: &Commvm) -> Status {
    let mut bounds = Bounds::default();
    bounds.states = arguments.threads.max_states.unwrap_or(bounds.states);
    bounds.memory = arguments.threads.max_memory.saturating_mul(1 << 20);
    bounds.computation = options.limits.steps.unwrap_or(bounds.computation);

    let began = Instant::now();
    let mut states = None;
    let status = Printer::show(arguments.reading.json, |printer| {
        printer.begin(&compiled.outcome);
        let mut tell = |Progress {
                            states,
                            outcomes,
                            memory,
                            ..
                        }| {
            stdout::show_status(
                &format!(
                    "{states} states, {outcomes} outcomes, {} MiB; Ctrl-C stops it",
                    memory >> 20
                ),
                began,
            );
        };
        let outcome = compiled.explore(
            options,
            &bounds,
            arguments.threads.max_listed as usize,
            &mut tell,
        );
        stdout::show_status("", began);
        states = outcome
            .as_ref()
            .ok()
            .and_then(|outcome| Some(outcome.exploration.as_ref()?.states));
        outcome
    });
    if let Some(states) = states.filter(|_| arguments.stats) {
        stdout::note(&format!(
            "states        {states}\ntime          {:.6} s\n",
            began.elapsed().as_secs_f64()
        ));
    }
    status
}
