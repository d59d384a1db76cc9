//! How to run.

use comm_isa::Integer;
use comm_vm::{Limits, Scheduling};

use crate::{Engine, Setting};

/// What a run starts with, where it is stopped, and what is kept of it. Start from the default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The globals' starting values.
    pub settings: Vec<Setting>,
    /// Where the run is stopped. The rules know only steps and bits.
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
