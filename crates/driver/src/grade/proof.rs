//! Whether a submission is equivalent to the model, on every value of the cases' inputs.

use comm_frontend::Language;
use comm_isa::Variable;
use comm_semantics::Means;

use super::cases::mentions;
use super::model::Model;
use super::row::{Comparison, Equivalence};
use super::runner::Runner;
use crate::globals::unquoted;
use crate::{Kind, Outcome, Program, RunOptions, Status, compare};

/// A global that its program gives a first value.
pub(super) struct Preset {
    variable: Variable,
    /// SmallC's `var n = 5`, which a case replaces and a proof does not.
    is_declared: bool,
}

pub(super) fn presets(runner: &Runner, kind: Option<Kind>) -> Vec<Preset> {
    let Runner::Machine(compiled) = runner else {
        return Vec::new();
    };
    let is_small_c = matches!(kind, Some(Kind::Source(Language::SmallC)));
    let preset = |variable: &Variable| Preset {
        variable: variable.clone(),
        is_declared: is_small_c && variable.length.is_none(),
    };
    compiled
        .module
        .globals
        .iter()
        .filter(|global| global.initial.is_some())
        .map(preset)
        .collect()
}

impl Preset {
    fn name(&self) -> &str {
        unquoted(&self.variable.name)
    }
}

impl Model {
    /// The verdict and its grounds. Globals that no case sets start as they do in a run.
    pub(super) fn prove(
        &self,
        submission: &Program,
        runner: &Runner,
        means: &Means<'_>,
    ) -> Comparison {
        let own = presets(runner, submission.source_kind());
        let is_input = |preset: &&Preset| {
            self.expected[0]
                .case
                .iter()
                .any(|it| unquoted(&it.name) == preset.name())
        };
        let (inputs, others): (Vec<&Preset>, Vec<&Preset>) =
            self.presets.iter().chain(&own).partition(is_input);

        let mut observation = self.observation.clone();
        let given = observation
            .assumption
            .take()
            .filter(|it| !it.trim().is_empty());
        let is_free = |preset: &&&Preset| {
            !preset.is_declared
                && preset.variable.length.is_none()
                && !mentions(given.as_deref().unwrap_or_default(), preset.name())
        };
        let defaults = others
            .iter()
            .filter(is_free)
            .map(|preset| format!("{} = 0", preset.name()));
        let assumptions: Vec<String> = given.iter().cloned().chain(defaults).collect();
        observation.assumption = (!assumptions.is_empty()).then(|| assumptions.join(", "));

        let pair = submission.check(&[]).ok().zip(self.checked.as_ref());
        let outcome = pair.map(|(own, model)| {
            compare([&own, model], &observation, &RunOptions::default(), means)
        });
        let Some(Outcome {
            status,
            verdict: Some(verdict),
            ..
        }) = outcome
        else {
            return Comparison {
                equivalence: Equivalence::Unknown,
                explanation: None,
            };
        };
        let equivalence = match status {
            Status::Success => Equivalence::Equivalent,
            Status::Different => Equivalence::Different,
            _ => Equivalence::Unknown,
        };
        let fixed_input = inputs.iter().find(|preset| preset.is_declared);
        let free_array = others
            .iter()
            .find(|preset| preset.variable.length.is_some());
        let doubt = match (equivalence, fixed_input, free_array) {
            (Equivalence::Equivalent, Some(input), _) => {
                format!(
                    "The proof covers only the value that `{}` is declared with.",
                    input.name()
                )
            }
            (Equivalence::Different, _, Some(array)) => {
                format!(
                    "They differ, but perhaps only if `{}` does not start as zeros.",
                    array.name()
                )
            }
            _ => {
                return Comparison {
                    equivalence,
                    explanation: Some(verdict.phrase),
                };
            }
        };
        Comparison {
            equivalence: Equivalence::Unknown,
            explanation: Some(doubt.into()),
        }
    }
}
