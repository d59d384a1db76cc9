//! What is known of a student's program that met a limit on a large case: whether it is slow or endless.
//!
//! `overrun.rs` decides that while a class is searched for counterexamples, which is the first round
//! of grading. It is kept here for the second round, which writes each student's row.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::cases::{self, Case};
use super::runner::Ran;
use crate::FaultCause;

/// A run that has met a limit on a large case.
#[derive(Clone)]
pub(super) struct Overrun {
    pub case: Case,
    pub steps: u64,
    cause: Option<FaultCause>,
}

#[derive(Clone)]
pub(super) enum Diagnosis {
    /// It is taken never to end on this case.
    Endless(Case),
    Slow(Overrun),
}

impl Overrun {
    pub fn new(case: &Case, ran: &Ran) -> Self {
        Self {
            case: case.clone(),
            steps: ran.steps(),
            cause: ran.outcome.fault.as_ref().map(|fault| fault.cause),
        }
    }

    /// For the row of a submission that is excused.
    pub fn warning(&self) -> String {
        let (resource, option) = match self.cause {
            Some(FaultCause::StepLimit) => ("steps", "--max-steps"),
            Some(FaultCause::BitLimit) => ("bits", "--max-bits"),
            _ => ("memory", "--ram"),
        };
        let case = cases::written(&self.case);
        format!(
            "it runs out of {resource} on the large case {case}, which is not held against it: {option} allows more"
        )
    }
}

/// What the first round has made of the submissions' long runs, which the second round tells of.
#[derive(Default)]
pub(super) struct Diagnoses {
    by_file: Mutex<HashMap<File, Diagnosis>>,
}

#[derive(PartialEq, Eq, Hash)]
struct File {
    name: String,
    bytes: Vec<u8>,
}

impl File {
    fn new(name: &str, bytes: &[u8]) -> Self {
        Self {
            name: name.into(),
            bytes: bytes.into(),
        }
    }
}

impl Diagnoses {
    pub fn get(&self, name: &str, bytes: &[u8]) -> Option<Diagnosis> {
        let by_file = self.by_file.lock().unwrap_or_else(PoisonError::into_inner);
        by_file.get(&File::new(name, bytes)).cloned()
    }

    pub fn insert(&self, name: &str, bytes: &[u8], diagnosis: Diagnosis) {
        let mut by_file = self.by_file.lock().unwrap_or_else(PoisonError::into_inner);
        by_file.insert(File::new(name, bytes), diagnosis);
    }
}
