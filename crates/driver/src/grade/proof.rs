//! Tries to prove that a student's program is equivalent to the *model*, the teacher's solution.
//! `judge.rs` asks this for `commc grade --prove`, once the program has passed every test case.
//!
//! A `Case` gives a value to each input, but only its names are used here. The `Observation` says
//! which results must agree, and the `Means` are the solvers and the time that the proof may use.

use comm_semantics::{Means, Observation};

use super::cases::Case;
use super::row::{Comparison, Equivalence};
use crate::globals::unquoted;
use crate::{Checked, Program, RunOptions, Status, compare};

/// The variables that `case` sets may have any values. The other globals start as they do in a run.
/// `model` is `None` if it is bytecode, of which nothing is proved.
pub(super) fn compare_with_model(
    submission: &Program,
    model: Option<&Checked>,
    observation: &Observation,
    case: &Case,
    means: &Means<'_>,
) -> Comparison {
    let (Ok(submission), Some(model)) = (submission.check(&[]), model) else {
        return Comparison {
            equivalence: Equivalence::Unknown,
            explanation: None,
        };
    };
    let mut observation = observation.clone();
    let inputs = case
        .iter()
        .map(|setting| unquoted(&setting.name).to_owned());
    observation.inputs = Some(inputs.collect());

    let outcome = compare(
        [&submission, model],
        &observation,
        &RunOptions::default(),
        means,
    );
    let equivalence = match outcome.status {
        Status::Success => Equivalence::Equivalent,
        Status::Different => Equivalence::Different,
        _ => Equivalence::Unknown,
    };
    Comparison {
        equivalence,
        explanation: outcome.verdict.map(|verdict| verdict.phrase),
    }
}
