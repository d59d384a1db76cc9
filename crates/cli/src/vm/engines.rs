//! Runs a machine on the engine that was asked for, and says what ran where.

use std::io::Write;

use comm_vm::{Fault, Machine};

use crate::arguments::Engine;

/// The outcome, and lines for `--stats`.
pub type Ran = (Result<(), Fault>, String);

pub fn run(machine: &mut Machine, engine: Engine, counts_steps: bool, output: &mut dyn Write) -> Ran {
    match engine {
        Engine::Step => (machine.run(comm_vm::Engine::Step, output), "engine        step\n".into()),
        Engine::Fast => (machine.run(comm_vm::Engine::Fast, output), "engine        fast\n".into()),
        Engine::Auto | Engine::Native => {
            run_natively(machine, engine == Engine::Native, counts_steps, output)
        }
    }
}

#[cfg(feature = "native")]
fn run_natively(machine: &mut Machine, at_once: bool, counts_steps: bool, output: &mut dyn Write) -> Ran {
    let mut options = comm_native::Options::default();
    (options.switch_after, options.count_steps) = (at_once.then_some(0), counts_steps);
    let (outcome, usage) = comm_native::run(machine, &options, output);
    let native = match &usage.unavailable {
        Some(reason) if usage.entries == 0 => format!("not available: {reason}"),
        None if usage.functions == 0 => "not used".into(),
        _ => format!(
            "{} steps in {:.6} s; entries: {}; functions: {}, compiled in {:.6} s",
            usage.native_steps,
            usage.native_time.as_secs_f64(),
            usage.entries,
            usage.functions,
            usage.compile_time.as_secs_f64(),
        ),
    };
    let (name, elsewhere) = (if at_once { "native" } else { "auto" }, machine.steps() - usage.native_steps);
    (outcome, format!("engine        {name}\n  fast        {elsewhere} steps\n  native      {native}\n"))
}

#[cfg(not(feature = "native"))]
fn run_natively(machine: &mut Machine, _: bool, _: bool, output: &mut dyn Write) -> Ran {
    let (outcome, details) = run(machine, Engine::Fast, false, output);
    (outcome, details + "  native      not available: built without the feature `native`\n")
}
