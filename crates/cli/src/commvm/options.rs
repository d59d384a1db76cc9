//! From `commvm`'s arguments to the driver's options.

use comm_driver::{RunOptions, Setting};

use crate::arguments::Commvm;
use crate::host::signals;

/// Past a page's recording, the run goes on for its output and its exit code, but not for ever.
const STEP_LIMIT_FOR_PAGE: u64 = 100_000_000;

pub fn of(arguments: &Commvm, settings: Vec<Setting>) -> RunOptions {
    let mut options = arguments.running.for_driver(settings);
    options.engine = arguments.engine.into();
    options.scheduling = arguments.threads.for_driver();
    options.counts_steps = arguments.stats || arguments.reading.json;
    options.keeps_state = arguments.reading.json;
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
