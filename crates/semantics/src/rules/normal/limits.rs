//! The limits of a reduction. No program can tell whether a term has a normal form, so there is
//! always a limit on steps, on the size of the term, and on memory.

use comm_frontend::Span;

use crate::rules::outcome::Derived;
use crate::{Reason, Setup};

/// Round bounds that are met within seconds when only the result is shown.
const STEPS: u64 = 10_000_000;
const SIZE: usize = 5_000_000;

/// A trace prints the whole term at each step, so its output is bounded by the product of these.
const TRACED_STEPS: u64 = 10_000;
const TRACED_SIZE: usize = 5_000;

const MEBIBYTES: usize = 512;
/// With more, the machine's objects could outnumber 32 bits.
const MOST_MEBIBYTES: usize = 16 << 10;
const MEBIBYTE: usize = 1 << 20;

/// Word operations on big integers for each step that is allowed, so that slow steps also end.
const EFFORT_PER_STEP: u64 = 200;

pub(super) struct Limits {
    /// Has the limits on steps and on integers, which `Arithmetic` keeps.
    pub setup: Setup,
    size: usize,
    mebibytes: usize,
}

impl Limits {
    pub fn of_result(setup: &Setup) -> Self {
        Self::new(
            setup,
            setup.max_steps.unwrap_or(STEPS),
            setup.max_size.unwrap_or(SIZE),
        )
    }

    pub fn of_trace(setup: &Setup) -> Self {
        Self::new(
            setup,
            setup.max_steps.unwrap_or(TRACED_STEPS),
            setup.max_size.unwrap_or(TRACED_SIZE),
        )
    }

    /// The setup's limits, but for these two.
    pub fn new(setup: &Setup, steps: u64, size: usize) -> Self {
        let effort = steps.max(STEPS).saturating_mul(EFFORT_PER_STEP);
        Self {
            setup: Setup {
                max_steps: Some(steps),
                max_effort: setup.max_effort.min(effort),
                ..setup.clone()
            },
            size,
            mebibytes: setup.max_memory.unwrap_or(MEBIBYTES).min(MOST_MEBIBYTES),
        }
    }

    pub fn admit_size(&self, size: usize, span: Span) -> Derived {
        if size > self.size {
            return Err(Reason::SizeLimit(self.size).at(span));
        }
        Ok(())
    }

    pub fn admit_bytes(&self, bytes: usize, span: Span) -> Derived {
        if bytes / MEBIBYTE >= self.mebibytes {
            return Err(Reason::TermMemoryLimit(self.mebibytes).at(span));
        }
        Ok(())
    }
}
