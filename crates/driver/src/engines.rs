//! Runs a machine to its end on the engine that the options ask for, and notes for `--stats` how
//! much each engine did. `machine.rs` calls it.
//!
//! An *engine* is a way to execute bytecode: `step` takes one instruction at a time, `fast` fuses
//! several into one, and `native` compiles them to machine code by way of graphs in SSA form.
//! `auto` starts as `fast`, and moves to `native` if the run is long.

use std::fmt;
use std::io::Write;

use comm_vm::{Fault, Machine};

use crate::options::{Engine, RunOptions};

/// What ran where. It displays as lines for `--stats`.
#[derive(Clone, Debug)]
pub struct EngineUsage {
    name: &'static str,
    shares: Vec<Share>,
}

/// An engine that took part or could not, and what it did.
#[derive(Clone, Debug)]
struct Share {
    engine: &'static str,
    summary: String,
}

impl EngineUsage {
    pub(crate) fn only(name: &'static str) -> Self {
        Self {
            name,
            shares: Vec::new(),
        }
    }

    fn add_share(&mut self, engine: &'static str, summary: String) {
        self.shares.push(Share { engine, summary });
    }
}

impl fmt::Display for EngineUsage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "engine        {}", self.name)?;
        for Share { engine, summary } in &self.shares {
            writeln!(f, "  {engine:<12}{summary}")?;
        }
        Ok(())
    }
}

/// How a run ended, and what its engine has to tell.
pub(crate) struct EngineRun {
    pub result: Result<(), Fault>,
    pub usage: EngineUsage,
    /// The native engine's graphs, if they were asked for.
    pub ssa: Option<String>,
}

impl EngineRun {
    fn on_one_engine(name: &'static str, result: Result<(), Fault>) -> Self {
        Self {
            result,
            usage: EngineUsage::only(name),
            ssa: None,
        }
    }
}

pub(crate) fn run(
    machine: &mut Machine,
    options: &RunOptions,
    output: &mut dyn Write,
) -> EngineRun {
    match options.engine {
        Engine::Step => {
            EngineRun::on_one_engine("step", machine.run(comm_vm::Engine::Step, output))
        }
        Engine::Fast => {
            EngineRun::on_one_engine("fast", machine.run(comm_vm::Engine::Fast, output))
        }
        Engine::Auto | Engine::Native => run_natively(machine, options, output),
    }
}

#[cfg(feature = "native")]
fn run_natively(machine: &mut Machine, options: &RunOptions, output: &mut dyn Write) -> EngineRun {
    let switches_at_once = options.engine == Engine::Native;
    let mut native_options = comm_native::Options::default();
    native_options.switch_after = switches_at_once.then_some(0);
    native_options.count_steps = options.counts_steps;
    native_options.dump_ssa = options.dumps_ssa;
    let (result, native) = comm_native::run(machine, &native_options, output);

    let summary = summary_of(&native);
    let mut ssa = native.ssa;
    if let Some(text) = &mut ssa
        && text.is_empty()
    {
        *text = format!("== no graphs: machine code was {summary}\n");
    }
    let mut usage = EngineUsage::only(if switches_at_once { "native" } else { "auto" });
    usage.add_share(
        "fast",
        format!("{} steps", machine.steps() - native.native_steps),
    );
    usage.add_share("native", summary);
    EngineRun { result, usage, ssa }
}

#[cfg(feature = "native")]
fn summary_of(native: &comm_native::Usage) -> String {
    match &native.unavailable {
        Some(reason) if native.entries == 0 => format!("not available: {reason}"),
        None if native.functions == 0 => "not used".into(),
        _ => format!(
            "{} steps in {:.6} s; entries: {}; functions: {}, compiled in {:.6} s",
            native.native_steps,
            native.native_time.as_secs_f64(),
            native.entries,
            native.functions,
            native.compile_time.as_secs_f64(),
        ),
    }
}

#[cfg(not(feature = "native"))]
fn run_natively(machine: &mut Machine, _: &RunOptions, output: &mut dyn Write) -> EngineRun {
    let mut run = EngineRun::on_one_engine("fast", machine.run(comm_vm::Engine::Fast, output));
    let summary = "not available: built without the feature `native`";
    run.usage.add_share("native", summary.into());
    run
}
