//! Runs a machine on the engine that was asked for, and says what ran where.

use std::fmt;
use std::io::Write;

use comm_vm::{Fault, Machine};

/// A way to run a machine. All give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts as `Fast`, and moves to machine code once the run proves long.
    #[default]
    Auto,
    /// One instruction at a time, as the processor is drawn.
    Step,
    /// Superinstructions.
    Fast,
    /// Machine code from the start, where the build and the host have it.
    Native,
}

/// What ran where. It displays as lines for `--stats`.
#[derive(Clone, Debug)]
pub struct EngineUsage {
    name: &'static str,
    /// Each engine that took part or could not, and its share.
    shares: Vec<(&'static str, String)>,
}

impl EngineUsage {
    pub(crate) fn only(name: &'static str) -> Self {
        Self {
            name,
            shares: Vec::new(),
        }
    }
}

impl fmt::Display for EngineUsage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "engine        {}", self.name)?;
        self.shares
            .iter()
            .try_for_each(|(engine, share)| writeln!(f, "  {engine:<12}{share}"))
    }
}

type Ran = (Result<(), Fault>, EngineUsage);

pub(crate) fn run(
    machine: &mut Machine,
    engine: Engine,
    counts_steps: bool,
    output: &mut dyn Write,
) -> Ran {
    match engine {
        Engine::Step => (
            machine.run(comm_vm::Engine::Step, output),
            EngineUsage::only("step"),
        ),
        Engine::Fast => (
            machine.run(comm_vm::Engine::Fast, output),
            EngineUsage::only("fast"),
        ),
        Engine::Auto | Engine::Native => {
            run_natively(machine, engine == Engine::Native, counts_steps, output)
        }
    }
}

#[cfg(feature = "native")]
fn run_natively(
    machine: &mut Machine,
    at_once: bool,
    counts_steps: bool,
    output: &mut dyn Write,
) -> Ran {
    let mut options = comm_native::Options::default();
    options.switch_after = at_once.then_some(0);
    options.count_steps = counts_steps;
    let (result, usage) = comm_native::run(machine, &options, output);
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
    let fast = format!("{} steps", machine.steps() - usage.native_steps);
    let name = if at_once { "native" } else { "auto" };
    (
        result,
        EngineUsage {
            name,
            shares: vec![("fast", fast), ("native", native)],
        },
    )
}

#[cfg(not(feature = "native"))]
fn run_natively(machine: &mut Machine, _: bool, _: bool, output: &mut dyn Write) -> Ran {
    let (result, mut usage) = run(machine, Engine::Fast, false, output);
    usage.shares.push((
        "native",
        "not available: built without the feature `native`".into(),
    ));
    (result, usage)
}
