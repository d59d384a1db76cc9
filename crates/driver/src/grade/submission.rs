//! Takes a *submission*, one student's file, from its bytes to its [`Row`] of the gradebook.
//!
//! The *model* is the teacher's solution, and a *case* gives a value to each of its inputs. A *miss*
//! is a failure to answer as the model does. Before it is run, a submission may be put under the
//! model's `main`, or be given the model's names for its inputs by a *renaming*.

use comm_semantics::Means;

use super::homework::{InputNames, OwnText, Renaming};
use super::judge::STEPS;
use super::loading;
use super::model::{Model, STEPS_OF_GIVEN_CASE};
use super::oracle::Origin;
use super::row::{Comparison, Equivalence, Row};
use super::runner::Runner;
use crate::{Program, Staged};

/// A student's program, ready to run.
pub(super) struct Submission {
    pub program: Program,
    pub runner: Runner,
    /// The student's part, if the program has the model's `main`.
    own_text: Option<OwnText>,
    renaming: Option<Renaming>,
}

/// A submission under a renaming, and the number of cases that it then passes.
struct Renamed {
    submission: Submission,
    passed: usize,
}

impl Model {
    /// Runs a file on every case. With `means` (solvers and time for a proof), one that passes is
    /// also compared with the model on all inputs.
    pub fn grade(&self, file: &str, bytes: &[u8], means: Option<&Means<'_>>) -> Row {
        let submission = match self.load_submission(file, bytes) {
            Ok(submission) => submission,
            Err(outcome) => return loading::rejected(file, &outcome),
        };
        let mut row = Row::new(file);
        row.warnings = self.warnings(file, &submission);
        let searched = self.diagnoses.get(file, bytes);
        let missed = self.run_cases(&submission.runner, searched, &mut row);
        if row.failure.is_some() {
            row.warnings.extend(self.advice_on_names(&submission));
        }
        if let Some(means) = means {
            if row.failure.is_none() {
                self.prove(&submission.program, &submission.runner, means, &mut row);
            } else if !missed.contains(&Origin::Original) {
                // The search for counterexamples has done the prover's work.
                row.set_comparison(Comparison::unexplained(Equivalence::Different));
            }
        }
        if let Some(own_text) = submission.own_text
            && let Some(miss) = &mut row.failure
        {
            own_text.confine_miss(miss);
        }
        row
    }

    /// A difference counts only if a run shows it. That run is then the row's miss, as a case's would be.
    fn prove(&self, program: &Program, runner: &Runner, means: &Means<'_>, row: &mut Row) {
        let mut attempt = self.attempt_proof(program, means);
        if let Some(witness) = attempt.witness {
            if let Ok(expected) = self.oracle.run(witness, STEPS_OF_GIVEN_CASE) {
                let ran = self.run_case(runner, &expected, STEPS);
                row.failure = self.judge(runner, &ran, &expected, STEPS);
                row.has_extra_case = row.failure.is_some();
            }
            if row.failure.is_none() {
                attempt.comparison = Comparison::unexplained(Equivalence::Unknown);
            }
        }
        row.set_comparison(attempt.comparison);
    }

    pub(super) fn load_submission(&self, file: &str, bytes: &[u8]) -> Staged<Submission> {
        let program = self.loader.load(file, bytes)?;
        if let Some(procedures) = &self.procedures {
            let (spliced, own_text) = procedures.splice(&program)?;
            return self.with_harness(spliced, own_text);
        }
        let submission = self.compile(program)?;
        if self.naming == InputNames::Any
            && let Some(renamed) = self.best_renamed(&submission)
            && renamed.passed >= self.count_passes(&submission)
        {
            return Ok(renamed.submission);
        }
        Ok(submission)
    }

    fn compile(&self, program: Program) -> Staged<Submission> {
        Ok(Submission {
            runner: self.oracle.runner.alike(&program, &self.expected[0].case)?,
            program,
            own_text: None,
            renaming: None,
        })
    }

    fn with_harness(&self, spliced: Program, own_text: OwnText) -> Staged<Submission> {
        match self.compile(spliced) {
            Ok(mut submission) => {
                own_text.confine_messages(submission.runner.outcome_mut());
                submission.own_text = Some(own_text);
                Ok(submission)
            }
            Err(mut rejection) => {
                own_text.confine_messages(&mut rejection);
                Err(rejection)
            }
        }
    }

    /// `None` unless the submission lacks an input, and has a variable that could stand for it.
    fn best_renamed(&self, original: &Submission) -> Option<Renamed> {
        let globals = self.oracle.runner.globals();
        let names = self.input_names();
        let inputs: Vec<_> = names.iter().filter_map(|name| globals.find(name)).collect();
        let mut best: Option<Renamed> = None;
        for renaming in Renaming::candidates(&original.runner, &inputs) {
            let Ok(mut submission) = self.compile(renaming.apply(&original.program)?) else {
                continue;
            };
            submission.renaming = Some(renaming);
            let passed = self.count_passes(&submission);
            if best.as_ref().is_none_or(|best| passed > best.passed) {
                best = Some(Renamed { submission, passed });
            }
            if passed == self.expected.len() {
                break;
            }
        }
        best
    }

    fn count_passes(&self, submission: &Submission) -> usize {
        let mut row = Row::new("");
        self.run_cases(&submission.runner, None, &mut row);
        row.passed
    }

    /// Says whether a submission that fails would pass if its inputs had the model's names.
    fn advice_on_names(&self, submission: &Submission) -> Option<String> {
        if self.naming == InputNames::Any || self.procedures.is_some() {
            return None;
        }
        let renamed = self.best_renamed(submission)?;
        let renaming = renamed.submission.renaming?;
        let verdict = if renamed.passed == self.expected.len() {
            "pass: --any-names accepts that"
        } else {
            "still fail"
        };
        Some(format!("with {renaming} it would {verdict}"))
    }

    fn warnings(&self, file: &str, submission: &Submission) -> Vec<String> {
        let runner = &submission.runner;
        let mut warnings = loading::warnings(file, runner.outcome());
        if let Some(renaming) = &submission.renaming {
            warnings.push(format!("it is graded with {renaming}"));
        }
        if self.oracle.runner.has_threads() && !runner.has_threads() {
            warnings.push("it has no threads, and the model has".into());
        }
        if self.has_chosen_cases() && runner.has_threads() && !self.oracle.runner.has_threads() {
            warnings.push(
                "it has threads, so it is not searched for wrong answers beyond the cases".into(),
            );
        }
        if let Some(procedures) = &self.procedures {
            warnings.extend(procedures.warnings_on_globals(runner, &self.oracle.runner));
        }
        let globals = runner.globals();
        for setting in &self.expected[0].case {
            if !globals.has(&setting.name) {
                warnings.push(format!("it has no variable `{}`", setting.name));
            }
        }
        warnings
    }
}
