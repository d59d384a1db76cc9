//! The options of the commands that compare or prove programs.

use clap::{Args, ValueEnum};
use comm_driver::Observation;

#[derive(Args)]
pub struct Observing {
    /// Compare what is printed, and these variables
    #[arg(long, value_name = "x,y", value_delimiter = ',')]
    pub observe: Vec<String>,
    /// Consider only the starts that meet this assertion
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pub assume: Option<String>,
}

#[derive(Args)]
pub struct Solving {
    /// What decides the conditions of a proof
    #[arg(long, value_enum, default_value = "auto")]
    pub solver: Solver,
    /// Answer "unknown" after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Solver {
    /// The built-in one, and z3 where that fails
    Auto,
    /// The one that needs nothing installed
    Builtin,
    /// z3 alone
    Z3,
}

/// In seconds. It keeps a deadline within what the clock can hold.
const LONGEST_TIMEOUT: f64 = 1e6;

fn seconds(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(seconds) if seconds > 0.0 && seconds <= LONGEST_TIMEOUT => Ok(seconds),
        _ => Err("write a number of seconds above 0, and at most 1000000"),
    }
}

impl Observing {
    pub fn for_driver(&self) -> Observation {
        let mut observation = Observation::default();
        if !self.observe.is_empty() {
            let names = self.observe.iter().map(|name| name.trim().to_owned());
            observation.variables = Some(names.collect());
        }
        if let Some(text) = &self.assume {
            // A message shows the assumption as one line of source.
            observation.assumption = Some(text.replace(['\r', '\n'], " "));
        }
        observation
    }
}
