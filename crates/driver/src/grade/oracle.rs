//! Runs the *model*, the teacher's solution, on a *case*, a value for each input. In the language of
//! testing the model is the *oracle*: it tells what the right answer is.

use std::sync::OnceLock;

use comm_frontend::Diagnostic;

use super::cases::{self, Case};
use super::homework::Behaviours;
use super::runner::{Ran, Runner};
use crate::{FaultCause, Limits, Outcome, RunOptions, Staged, Status};

const MODEL_OUTPUT: usize = 16 << 20;

/// The limits on bits that are tried in turn. Submissions get the first of which the model needs
/// only one part in `BITS_HEADROOM`, so that they may take another way to the answer.
const BITS: [u64; 5] = [1 << 13, 1 << 16, 1 << 19, 1 << 22, 1 << 24];
const BITS_HEADROOM: u64 = 4;

/// The cells of RAM that a run has beyond twice the model's globals.
const SPARE_RAM: u32 = 1 << 22;

/// Several runs go on at once, so each gets one part in this many of the usual memory for big integers.
const MEMORY_SHARES: usize = 4;

/// The model, with the limits that the teacher has set.
pub(super) struct Oracle {
    pub runner: Runner,
    pub max_steps: Option<u64>,
    pub max_bits: Option<u64>,
    pub ram: Option<u32>,
}

/// The model's run on one case.
#[derive(Clone)]
pub(super) struct Expected {
    pub case: Case,
    pub ran: Ran,
    /// What a submission may use on this case.
    pub limits: Limits,
    pub origin: Origin,
    /// What the model does under all schedules of its threads, once that has been asked.
    pub behaviours: OnceLock<Behaviours>,
}

impl Expected {
    /// For running the model on this case again.
    pub fn options(&self) -> RunOptions {
        RunOptions {
            settings: self.case.clone(),
            limits: self.limits.clone(),
            ..RunOptions::default()
        }
    }
}

/// Why a case is among those that count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// It was given, or chosen for the model.
    Original,
    /// Some submission is wrong on it.
    Counterexample,
}

impl Oracle {
    /// Runs the model for at most `steps`, unless the teacher has set another limit.
    pub fn run(&self, case: Case, steps: u64) -> Staged<Expected> {
        self.run_within(case, self.max_steps.unwrap_or(steps), &BITS)
    }

    /// Runs the model on a case that is worth neither a long wait nor huge integers. The error is
    /// the number of steps that were lost.
    pub fn try_briefly(&self, case: Case, steps: u64) -> Result<Expected, u64> {
        let steps = steps.min(self.max_steps.unwrap_or(u64::MAX));
        let ran = self.run_within(case, steps, &BITS[..1]);
        ran.map_err(|failure| {
            failure
                .counts
                .and_then(|counts| counts.steps)
                .unwrap_or(steps)
        })
    }

    /// Runs the model, and again with the next of `bit_limits` for as long as it lacks bits.
    fn run_within(&self, case: Case, steps: u64, bit_limits: &[u64]) -> Staged<Expected> {
        let mut limits = self.limits(steps);
        let are_bits_ours = self.max_bits.is_none();
        loop {
            let mut options = RunOptions {
                settings: case.clone(),
                limits: limits.clone(),
                ..RunOptions::default()
            };
            if are_bits_ours {
                options.limits.bits /= BITS_HEADROOM;
            }
            let ran = self.runner.run(options, MODEL_OUTPUT);
            if ran.outcome.status == Status::Success {
                return Ok(Expected {
                    case,
                    ran,
                    limits,
                    origin: Origin::Original,
                    behaviours: OnceLock::new(),
                });
            }
            let cause = ran.outcome.fault.as_ref().map(|fault| fault.cause);
            let lacks_bits = cause == Some(FaultCause::BitLimit);
            match bit_limits.iter().find(|&&bits| bits > limits.bits) {
                Some(&more) if lacks_bits && are_bits_ours => limits.bits = more,
                _ => return Err(failure_on(&case, &ran)),
            }
        }
    }

    /// The limits of a first try.
    pub fn limits(&self, steps: u64) -> Limits {
        let twice_the_globals = u32::try_from(2 * self.runner.cells()).unwrap_or(u32::MAX);
        let default_ram = SPARE_RAM.saturating_add(twice_the_globals);

        let mut limits = Limits::default();
        limits.steps = Some(steps);
        limits.bits = self.max_bits.unwrap_or(BITS[0]);
        limits.ram = self.ram.unwrap_or(default_ram);
        limits.big_bytes /= MEMORY_SHARES;
        limits
    }
}

fn failure_on(case: &Case, ran: &Ran) -> Box<Outcome> {
    let what = if ran.has_flooded {
        "prints more than 16 MiB"
    } else {
        "fails"
    };
    let title = format!("the model {what} on the case `{}`", cases::written(case));
    ran.outcome.failed(Status::Usage, Diagnostic::error(title))
}
