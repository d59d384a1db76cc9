//! Runs one student's program on a case, for `commc grade`.
//!
//! The *model* is the teacher's solution, which has been run on each *case*, a set of input values.
//! The *submission* is run on the same cases. A run's *answer* is what it prints, and the last
//! values of the *observed* variables, those that are to be compared. A case on which the answers
//! differ, or the run does not end well, is a *miss*.

use comm_isa::Integer;

use super::cases::{self, Case};
use super::homework::{Behaviours, Trial};
use super::loading::line_of;
use super::model::Model;
use super::oracle::Expected;
use super::row::{Miss, MissCause};
use super::runner::{Ran, Runner};
use crate::globals::unquoted;
use crate::{FaultCause, FaultReport, RunOptions, Status, settings};

/// A run may take this many times the model's steps, and at least `STEPS`. Where it is
/// likely to be endless, it gets only `LEAST_STEPS` at least.
const STEPS_FACTOR: u64 = 100;
pub(super) const STEPS: u64 = 5_000_000;
pub(super) const LEAST_STEPS: u64 = 100_000;

/// A loop that counts up to an input is taken to have at most this many steps.
const STEPS_PER_UNIT: u64 = 100;

/// The bytes that a run may print beyond what the model prints.
const SPARE_OUTPUT: usize = 16 << 10;

/// An answer is quoted to this many characters, from this many lines before where it differs.
const LONGEST_QUOTED: usize = 60;
const LINES_BEFORE: usize = 2;

impl Model {
    /// What is wrong on one case, given a run under the fair schedule. With threads, the other
    /// schedules are tried too.
    pub(super) fn judge(
        &self,
        runner: &Runner,
        ran: &Ran,
        expected: &Expected,
        least_steps: u64,
    ) -> Option<Miss> {
        let has_threads = runner.has_threads() || self.oracle.runner.has_threads();
        let has_ended = matches!(ran.outcome.status, Status::Success | Status::Fault);
        if !has_threads || !has_ended {
            return self.miss(ran, expected);
        }
        let allowed = self.behaviours_of_model(expected);
        let options = self.options_for(runner, expected, least_steps);
        let behaviours = Behaviours::of(&Trial {
            runner,
            fair_run: ran,
            bounds: allowed.bounds_of_submission(&options, self.max_states),
            options,
            answer: &|ran| self.answer(ran, &expected.case),
        });
        let mut miss = behaviours.miss(allowed, &|ran| self.miss(ran, expected))?;
        miss.input = Some(cases::written(&expected.case));
        if miss.expected.is_none() {
            miss.expected = Some(quoted(&self.answer(&expected.ran, &expected.case), 0));
        }
        Some(miss)
    }

    /// They are explored when the first submission needs them, and kept.
    fn behaviours_of_model<'e>(&self, expected: &'e Expected) -> &'e Behaviours {
        expected.behaviours.get_or_init(|| {
            Behaviours::of(&Trial {
                runner: &self.oracle.runner,
                fair_run: &expected.ran,
                options: expected.options(),
                bounds: Behaviours::bounds_of_model(self.oracle.max_steps, self.max_states),
                answer: &|ran| self.answer(ran, &expected.case),
            })
        })
    }

    pub(super) fn run_case(&self, runner: &Runner, expected: &Expected, least_steps: u64) -> Ran {
        let options = self.options_for(runner, expected, least_steps);
        runner.run(options, expected.ran.output.len() + SPARE_OUTPUT)
    }

    fn options_for(&self, runner: &Runner, expected: &Expected, least_steps: u64) -> RunOptions {
        let own_limit = least_steps.max(STEPS_FACTOR * expected.ran.steps());
        let mut limits = expected.limits.clone();
        limits.steps = Some(self.oracle.max_steps.unwrap_or(own_limit));
        RunOptions {
            settings: settings::concerning(&expected.case, &runner.globals()),
            limits,
            keeps_state: !self.observed_variables().is_empty(),
            ..RunOptions::default()
        }
    }

    /// What is wrong with a run, if anything is.
    pub(super) fn miss(&self, ran: &Ran, expected: &Expected) -> Option<Miss> {
        let wanted = self.answer(&expected.ran, &expected.case);
        let mut common_lines = 0;
        let mut miss = match early_end(ran) {
            Some(miss) => miss,
            None => {
                let given = self.answer(ran, &expected.case);
                let has_same_form =
                    ran.canonical.is_some() && ran.canonical == expected.ran.canonical;
                if given == wanted || has_same_form {
                    return None;
                }
                common_lines = wanted
                    .iter()
                    .zip(&given)
                    .take_while(|(x, y)| x == y)
                    .count();
                let mut miss = Miss::new(MissCause::WrongAnswer, quoted(&given, common_lines));
                if self.leftovers.is_some() {
                    let indices = 0..wanted.len();
                    miss.differing_lines = indices.filter(|&i| wanted[i] != given[i]).collect();
                }
                miss
            }
        };
        miss.input = Some(cases::written(&expected.case));
        miss.expected = Some(quoted(&wanted, common_lines));
        if let Some(fault) = &ran.outcome.fault {
            miss.line = line_of(&fault.diagnostic, &fault.source);
        }
        Some(miss)
    }

    /// What counts of a run: each printed line if the model prints, and a line for each observed variable.
    fn answer(&self, ran: &Ran, case: &Case) -> Vec<String> {
        let mut lines = Vec::new();
        if self.prints {
            lines.extend(ran.output.lines().map(str::to_owned));
        }
        for name in self.observed_variables() {
            let value = ran.last_value(unquoted(name), case);
            lines.push(format!("{name} = {}", value.as_deref().unwrap_or("?")));
        }
        lines
    }

    fn observed_variables(&self) -> &[String] {
        self.observation.variables.as_deref().unwrap_or_default()
    }
}

/// The steps that are enough to count up to each of a case's values.
pub(super) fn steps_to_count_up(case: &Case) -> u64 {
    let mut steps = Integer::ZERO;
    for value in case.iter().flat_map(|setting| &setting.values) {
        steps += cases::magnitude(value) * STEPS_PER_UNIT;
    }
    u64::try_from(steps).unwrap_or(u64::MAX)
}

/// The miss of a run that did not come to its end.
fn early_end(ran: &Ran) -> Option<Miss> {
    if ran.has_flooded {
        return Some(Miss::new(
            MissCause::TooMuchOutput,
            "too much output".into(),
        ));
    }
    if let Some(fault) = &ran.outcome.fault {
        return Some(stopped_by(fault));
    }
    if ran.outcome.status != Status::Success {
        let last_message = ran.outcome.messages.last();
        let title = last_message.map(|message| message.diagnostic.title.clone());
        return Some(Miss::new(MissCause::Error, title.unwrap_or_default()));
    }
    None
}

fn stopped_by(fault: &FaultReport) -> Miss {
    let title = fault.diagnostic.title.clone();
    if fault.cause == FaultCause::StepLimit {
        Miss::new(MissCause::TooManySteps, "too many steps".into())
    } else if fault.status == Status::Fault {
        Miss::new(MissCause::Fault, title)
    } else {
        Miss::new(MissCause::Limit, title)
    }
}

/// An answer on one short line. Its first `common_lines` are the same as the other answer's.
fn quoted(answer: &[String], common_lines: usize) -> String {
    let skipped = common_lines.saturating_sub(LINES_BEFORE).min(answer.len());
    let mut pieces = Vec::new();
    if skipped > 0 {
        pieces.push("…");
    }
    // More lines than that could not fit, and a long answer need not be joined whole.
    let shown = answer[skipped..].iter().take(LONGEST_QUOTED);
    pieces.extend(shown.map(String::as_str));

    let text = pieces.join(", ");
    match text.char_indices().nth(LONGEST_QUOTED) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None if text.is_empty() => "nothing".into(),
        None => text,
    }
}
