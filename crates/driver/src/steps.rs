//! A run by the rules of the language's small-step semantics, written out a step to a line.
//!
//! A *configuration* is the program that remains to be run, with the state of its variables. Each
//! step applies one rule to it. A run is *stuck* if it cannot go on, as at a division by zero.
//!
//! This is `commc steps`. It returns an `Outcome`, the report on how the run ended.

use std::io::{self, Write};

use comm_semantics::{Configuration, Stuck};

use crate::json::{self, StepJson};
use crate::text::with_redex_marked;
use crate::{Checked, FaultReport, Outcome, RunOptions, Staged};

/// The terms of a reduction line up after the longest name of a rule.
const RULE_WIDTH: usize = "multiply".len();

/// How a configuration is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepFormat {
    /// The rule that led to it, the program that remains, and the state.
    Text,
    /// One JSON object.
    Json,
}

impl Checked {
    /// Runs by the small-step rules, writing a line to `lines` for each configuration.
    ///
    /// # Errors
    /// If a starting value in `options` names no global or has the wrong number of values.
    pub fn steps(
        &self,
        options: &RunOptions,
        format: StepFormat,
        lines: &mut dyn Write,
    ) -> Staged<Outcome> {
        let setup = self.setup(options)?;
        let mut step = 0;
        let mut write_line = |configuration: &Configuration, stuck: Option<&Stuck>| {
            let line = match format {
                StepFormat::Text if self.is_reduced(options) => {
                    with_fault(reduction_step(configuration), stuck)
                }
                StepFormat::Text => with_fault(configuration.to_string(), stuck),
                StepFormat::Json => self.json_of(step, configuration, stuck),
            };
            step += 1;
            lines.write_all(format!("{line}\n").as_bytes())
        };
        // Each configuration tells what its step printed, so the output itself is dropped.
        let end = self.subject.trace(&setup, &mut io::sink(), &mut write_line);
        let mut outcome = self.conclude(&end, options);
        if format == StepFormat::Json {
            // The state as text would spoil the lines of JSON, the last of which has it.
            outcome.shows_state = false;
        }
        Ok(outcome)
    }

    fn json_of(&self, step: u64, configuration: &Configuration, stuck: Option<&Stuck>) -> String {
        let fault = stuck
            .map(|stuck| FaultReport::of_rules(stuck, &configuration.state, &self.outcome.source));
        json::to_string(&StepJson::of(step, configuration, fault.as_ref()))
    }
}

/// The rule that led to a λ-term, and the term. Inputs are in the term, so there is no state to show.
fn reduction_step(configuration: &Configuration) -> String {
    let term = with_redex_marked(&configuration.program, configuration.redex.as_ref());
    format!("{:RULE_WIDTH$}  {term}", configuration.rule)
}

/// A run that a limit has stopped is not wrong, so only a fault is marked on its line.
fn with_fault(line: String, stuck: Option<&Stuck>) -> String {
    match stuck {
        Some(stuck) if stuck.reason.is_fault() => format!("{line}  stuck: {}", stuck.reason),
        _ => line,
    }
}
