//! Turns `commvm`'s command line into the `RunOptions` that the driver runs a program with.
//!
//! An *engine* is one of the ways to execute bytecode. Only the native one, which compiles it to
//! machine code, builds the graphs that `--dump ssa` shows. A *setting* is a `--set x=5`.

use comm_driver::{Diagnostic, RunOptions, Setting};

use crate::arguments::{Commvm, Dump, Engine};
use crate::host::signals;

/// `--html` records only the first steps. The run then goes on for its output and its exit code,
/// and this limit stops it if it is endless.
const STEP_LIMIT_FOR_PAGE: u64 = 100_000_000;

/// Why this build, or the chosen engine, has no graphs to dump.
pub fn obstacle_to_dump(arguments: &Commvm) -> Option<Diagnostic> {
    if !cfg!(feature = "native") {
        let error = Diagnostic::error(
            "--dump ssa shows the native engine's graphs, and this build has no such engine",
        );
        return Some(error.hint("install comm again, without --no-default-features"));
    }
    if matches!(arguments.engine, Engine::Step | Engine::Fast) {
        let error = Diagnostic::error(
            "--dump ssa shows the native engine's graphs, and the step and fast engines have none",
        );
        return Some(error.hint("leave out --engine"));
    }
    None
}

pub fn of(arguments: &Commvm, settings: Vec<Setting>) -> RunOptions {
    let mut options = arguments.running.for_driver(settings);
    options.engine = arguments.engine.into();
    options.scheduling = arguments.threads.for_driver();
    options.counts_steps = arguments.stats || arguments.reading.json;
    options.keeps_state = arguments.reading.json;
    options.dumps_ssa = arguments.dump == Some(Dump::Ssa);
    if let Some(ram) = arguments.ram {
        options.limits.ram = ram;
    }
    if arguments.html.is_some() {
        options.limits.steps.get_or_insert(STEP_LIMIT_FOR_PAGE);
    }
    // These have something to do after Ctrl-C: a trace to flush, or a prompt to show again.
    if arguments.trace || arguments.debug || arguments.file.is_none() {
        options.limits.interrupt = Some(signals::interrupt_flag());
    }
    options
}
