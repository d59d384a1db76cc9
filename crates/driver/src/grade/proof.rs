//! Tries to prove that a student's program is equivalent to the *model*, the teacher's solution.
//!
//! The question is the one that the test cases ask, put for all inputs: wherever the model ends
//! well, does the submission give the same answer? A no comes with a *witness*, a case on which they
//! differ. The `Means` are the solvers and the time that the proof may use.

use comm_semantics::{Means, Observation};

use super::cases::Case;
use super::model::Model;
use super::row::{Comparison, Equivalence};
use crate::globals::unquoted;
use crate::{Program, RunOptions, Setting, State, Status, compare};

/// What the prover has found.
pub(super) struct Attempt {
    pub comparison: Comparison,
    pub witness: Option<Case>,
    /// Whether the submission was proved never to end on the witness.
    pub never_ends: bool,
}

impl Model {
    /// The variables that a case sets may have any values. The other globals start as they do in a
    /// run. Nothing is proved of bytecode.
    pub(super) fn attempt_proof(&self, submission: &Program, means: &Means<'_>) -> Attempt {
        self.attempt_under(self.observation.clone(), submission, means)
    }

    /// Whether the submission is proved never to end on this case. An assumption cannot fix an array.
    pub(super) fn proves_endless(
        &self,
        submission: &Program,
        case: &Case,
        means: &Means<'_>,
    ) -> bool {
        let mut equations = Vec::new();
        for setting in case {
            let [value] = &setting.values[..] else {
                return false;
            };
            equations.push(format!("{} = {value}", unquoted(&setting.name)));
        }
        let mut observation = self.observation.clone();
        observation.assumption = Some(equations.join(" and "));
        self.attempt_under(observation, submission, means)
            .never_ends
    }

    fn attempt_under(
        &self,
        mut observation: Observation,
        submission: &Program,
        means: &Means<'_>,
    ) -> Attempt {
        let (Ok(submission), Some(model)) = (submission.check(&[]), &self.checked) else {
            return Attempt {
                comparison: Comparison::unexplained(Equivalence::Unknown),
                witness: None,
                never_ends: false,
            };
        };
        let inputs = self.input_names();
        observation.inputs = Some(
            inputs
                .iter()
                .map(|name| unquoted(name).to_owned())
                .collect(),
        );
        observation.ignores_output = !self.prints;
        observation.is_second_a_model = true;

        let options = RunOptions::default();
        let outcome = compare([&submission, model], &observation, &options, means);
        let equivalence = match outcome.status {
            Status::Success => Equivalence::Equivalent,
            Status::Different => Equivalence::Different,
            _ => Equivalence::Unknown,
        };
        let mut attempt = Attempt {
            comparison: Comparison::unexplained(equivalence),
            witness: None,
            never_ends: false,
        };
        if let Some(verdict) = outcome.verdict {
            attempt.comparison.explanation = Some(verdict.phrase);
            if let Some(witness) = verdict.witness {
                attempt.witness = Some(case_from(&witness.start, &inputs));
                attempt.never_ends = witness.runs.first().is_some_and(|run| run.never_ends);
            }
        }
        attempt
    }
}

/// The values that the inputs have in a state.
fn case_from(start: &State, inputs: &[&str]) -> Case {
    let mut case = Vec::new();
    for name in inputs {
        let mut variables = start.variables().iter();
        if let Some(variable) = variables.find(|known| unquoted(known.name()) == unquoted(name)) {
            case.push(Setting::new(
                name,
                variable.cells().flatten().cloned().collect(),
            ));
        }
    }
    case
}
