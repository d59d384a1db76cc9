//! Runs one student's program on the cases, for `commc grade`.
//!
//! The *model* is the teacher's solution, which has been run on each *case*, a set of input values.
//! The *submission* is run on the same cases. A run's *answer* is what it prints, and the last
//! values of the *observed* variables, those that are to be compared. A case on which the answers
//! differ, or the run does not end well, is a *miss*. The result is a [`Row`] of the gradebook.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use comm_isa::Integer;

use super::cases::{self, Case};
use super::homework::{Behaviours, Trial};
use super::loading::line_of;
use super::model::Model;
use super::oracle::{Expected, Origin};
use super::row::{Miss, MissCause, Row};
use super::runner::{Ran, Runner};
use crate::globals::unquoted;
use crate::{FaultCause, FaultReport, RunOptions, Status, settings};

/// A run may take this many times the model's steps, and at least `STEPS`. A submission that has
/// met a limit on `MOST_LONG_RUNS` cases is probably endless, and then gets only `LEAST_STEPS` at least.
const STEPS_FACTOR: u64 = 100;
pub(super) const STEPS: u64 = 5_000_000;
pub(super) const LEAST_STEPS: u64 = 100_000;
const MOST_LONG_RUNS: usize = 2;

/// Even then it gets enough to count up to its inputs, with a loop of this many steps.
const STEPS_PER_UNIT: u64 = 100;

/// The bytes that a run may print beyond what the model prints.
const SPARE_OUTPUT: usize = 16 << 10;

/// An answer is quoted to this many characters, from this many lines before where it differs.
const LONGEST_QUOTED: usize = 60;
const LINES_BEFORE: usize = 2;

impl Model {
    /// Counts the cases that pass, and keeps the first miss. Returns the origin of each missed case.
    ///
    /// An endless submission loses steps on the way, so the order of the runs must not be that in
    /// which the cases were given. The largest go first, as a right answer needs its steps there.
    pub(super) fn run_cases(&self, runner: &Runner, row: &mut Row) -> Vec<Origin> {
        let mut order: Vec<usize> = (0..self.expected.len()).collect();
        order.sort_by_cached_key(|&index| Reverse(cases::size(&self.expected[index].case)));

        let mut misses = BTreeMap::new();
        let mut missed = Vec::new();
        let mut long_runs = 0;
        for index in order {
            let expected = &self.expected[index];
            let steps = if long_runs < MOST_LONG_RUNS {
                STEPS
            } else {
                reduced_steps(&expected.case)
            };
            let ran = self.run_case(runner, expected, steps);
            if ran.has_met_limit() && expected.origin == Origin::LargeCounterexample {
                let case = cases::written(&expected.case);
                row.warnings.push(format!(
                    "it meets a limit on the large case {case}, which is not held against it"
                ));
                continue;
            }
            if let Some(miss) = self.judge(runner, &ran, expected, steps) {
                let is_long = matches!(miss.cause, MissCause::TooManySteps | MissCause::Limit);
                long_runs += usize::from(is_long);
                misses.insert(index, miss);
                missed.push(expected.origin);
            }
        }
        row.passed = self.expected.len() - misses.len();
        row.warnings
            .extend(self.advice_on_leftovers(misses.values()));
        row.failure = misses.into_values().next();
        missed
    }

    fn advice_on_leftovers<'m>(&self, misses: impl Iterator<Item = &'m Miss>) -> Option<String> {
        let leftovers = self.leftovers.as_ref()?;
        let mut differing = BTreeSet::new();
        for miss in misses {
            if miss.cause != MissCause::WrongAnswer {
                return None;
            }
            differing.extend(&miss.differing_lines);
        }
        leftovers.advice(&differing)
    }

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
            let value = last_value(unquoted(name), ran, case);
            lines.push(format!("{name} = {}", value.as_deref().unwrap_or("?")));
        }
        lines
    }

    fn observed_variables(&self) -> &[String] {
        self.observation.variables.as_deref().unwrap_or_default()
    }
}

/// The least steps on a case for a submission that is probably endless.
fn reduced_steps(case: &Case) -> u64 {
    let mut steps = Integer::from(LEAST_STEPS);
    for value in case.iter().flat_map(|setting| &setting.values) {
        steps += cases::magnitude(value) * STEPS_PER_UNIT;
    }
    u64::try_from(steps).unwrap_or(STEPS).min(STEPS)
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

/// A variable's value at the end of a run. An input that the program lacks keeps the case's value.
fn last_value(name: &str, ran: &Ran, case: &Case) -> Option<String> {
    if let Some(state) = &ran.outcome.state {
        let mut variables = state.variables().iter();
        if let Some(own) = variables.find(|variable| unquoted(variable.name()) == name) {
            return Some(own.to_string());
        }
    }
    let input = case
        .iter()
        .find(|setting| unquoted(&setting.name) == name && setting.values.len() == 1)?;
    Some(input.values[0].to_string())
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
