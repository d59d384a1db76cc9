//! The options of one run, which the commands fill in from their arguments and the playground from
//! its fields.
//!
//! They serve both ways to run a program: on the *machine*, as bytecode, and by the *rules* of its
//! semantics. The *state* is the values of the globals, and the *outcome* is the report that a run
//! returns.

use comm_isa::Integer;
use comm_semantics::Strategy;
use comm_vm::{Limits, Scheduling};

use crate::Setting;

/// A way to run a machine. All give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts as `Fast`, and moves to machine code once the run proves long.
    #[default]
    Auto,
    /// Interprets one instruction at a time.
    Step,
    /// Interprets superinstructions, each of which does the work of several instructions.
    Fast,
    /// Machine code from the start, where the build and the host have it.
    Native,
}

/// What a run starts with, where it is stopped, and what is kept of it. Start from the default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The globals' starting values.
    pub settings: Vec<Setting>,
    /// Where the run is stopped. The rules heed only the limits on steps and on an integer's bits.
    pub limits: Limits,
    /// How the machine interleaves threads.
    pub scheduling: Scheduling,
    /// The machine's engine.
    pub engine: Engine,
    /// Count the steps in machine code too, at some cost in speed. By default, they are.
    pub counts_steps: bool,
    /// Make the state part of the result, even if the program prints.
    pub shows_state: bool,
    /// Copy the state into the outcome, even if it is not part of the result. By default, it is.
    pub keeps_state: bool,
    /// Keep the graphs that are compiled to machine code, as text, in [`Outcome::ssa`](crate::Outcome::ssa).
    pub dumps_ssa: bool,
    /// Have the rules reduce a LAMBDA term by substitution, in this order.
    pub strategy: Option<Strategy>,
    /// The most variables, `λ`s and applications in a term under such a reduction.
    pub max_size: Option<usize>,
    /// The most mebibytes that such a reduction may take.
    pub max_memory: Option<usize>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            settings: Vec::new(),
            limits: Limits::default(),
            scheduling: Scheduling::default(),
            engine: Engine::default(),
            counts_steps: true,
            shows_state: false,
            keeps_state: true,
            dumps_ssa: false,
            strategy: None,
            max_size: None,
            max_memory: None,
        }
    }
}

impl RunOptions {
    /// Gives a global its starting value.
    #[must_use]
    pub fn set(mut self, name: &str, value: impl Into<Integer>) -> Self {
        self.settings.push(Setting::new(name, vec![value.into()]));
        self
    }

    /// Stops a run that needs more steps than this.
    #[must_use]
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = Some(steps);
        self
    }
}
