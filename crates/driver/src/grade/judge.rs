//! One submission beside the model.

use std::path::Path;

use comm_frontend::{Diagnostic, Severity};
use comm_isa::Source;
use comm_semantics::Means;

use super::cases;
use super::model::{Expected, Model};
use super::row::{Miss, Row};
use super::runner::{Ran, Runner};
use crate::settings::unquoted;
use crate::{Kind, Message, Outcome, Reading, Status, load_one, settings, without_txt};

/// A run may take this many times the model's steps, and at least `STEPS`. Once a submission has run
/// into any limit it is probably endless, and its later runs get only `LATER_STEPS` at least.
const STEPS_FACTOR: u64 = 100;
const STEPS: u64 = 5_000_000;
const LATER_STEPS: u64 = 100_000;

/// Beyond what the model prints.
const SPARE_OUTPUT: usize = 16 << 10;

/// An answer is quoted to this many characters, from a little before where it differs.
const LONGEST_QUOTED: usize = 60;
const LINES_BEFORE: usize = 2;

impl Row {
    /// The row of a file that could not be read.
    pub fn unreadable(file: &str, cause: String) -> Self {
        let failure = Miss {
            kind: "error",
            input: None,
            expected: None,
            happened: cause,
            line: None,
        };
        Self {
            file: file.into(),
            passed: 0,
            failure: Some(failure),
            warnings: Vec::new(),
            verdict: None,
            explanation: None,
        }
    }
}

fn line_of(diagnostic: &Diagnostic, source: &Source) -> Option<usize> {
    diagnostic
        .labels
        .first()
        .map(|label| source.line_of(label.span.start))
}

fn rejected(file: &str, outcome: &Outcome) -> Row {
    let error = outcome
        .messages
        .iter()
        .find(|message| message.diagnostic.severity == Severity::Error);
    let words = |error: &Message| {
        [&error.diagnostic.title]
            .into_iter()
            .chain(&error.diagnostic.hint)
            .cloned()
            .collect::<Vec<_>>()
            .join("; ")
    };
    let mut row = Row::unreadable(file, error.map(words).unwrap_or_default());
    row.failure.iter_mut().for_each(|miss| {
        miss.line = error.and_then(|error| line_of(&error.diagnostic, &error.source))
    });
    row
}

impl Model {
    /// Runs a file on every case. With `means`, one that passes is also compared with the model on all inputs.
    pub fn grade(&self, file: &str, bytes: &[u8], means: Option<&Means<'_>>) -> Row {
        let is_misnamed = Kind::of_path(&without_txt(Path::new(file))).is_none();
        let reading = Reading {
            kind: self.kind.filter(|_| is_misnamed),
            program: None,
            options: self.options.clone(),
        };
        let loaded = load_one(file, bytes, &reading)
            .and_then(|program| Ok((Runner::new(&program, &self.expected[0].case)?, program)));
        let (runner, program) = match loaded {
            Ok(loaded) => loaded,
            Err(outcome) => return rejected(file, &outcome),
        };
        let warning = |message: &Message| {
            line_of(&message.diagnostic, &message.source)
                .map_or(String::new(), |line| format!("line {line}: "))
                + &message.diagnostic.title
        };
        let mut row = Row {
            file: file.into(),
            passed: 0,
            failure: None,
            warnings: Vec::new(),
            verdict: None,
            explanation: None,
        };
        row.warnings.extend(
            is_misnamed
                .then(|| "its name shows no language, so it is read in the model's".to_owned()),
        );
        row.warnings
            .extend(runner.outcome().messages.iter().map(warning));
        if matches!(&runner, Runner::Machine(compiled) if compiled.module.has_threads()) {
            row.warnings
                .push("it has threads, and only the fair schedule is run".into());
        }
        let globals = runner.globals();
        let lacking = self.expected[0]
            .case
            .iter()
            .filter(|setting| settings::find(&setting.name, &globals).is_none());
        row.warnings
            .extend(lacking.map(|setting| format!("it has no variable `{}`", setting.name)));

        let mut least_steps = STEPS;
        for expected in &self.expected {
            let miss = self.miss(&runner, expected, least_steps);
            row.passed += usize::from(miss.is_none());
            if miss
                .as_ref()
                .is_some_and(|miss| matches!(miss.kind, "too_many_steps" | "limit"))
            {
                least_steps = LATER_STEPS;
            }
            row.failure = row.failure.or(miss);
        }
        if let Some(means) = means.filter(|_| row.failure.is_none()) {
            let (verdict, explanation) = self.prove(&program, &runner, means);
            row.verdict = Some(verdict);
            row.explanation = explanation;
        }
        row
    }

    fn variables(&self) -> &[String] {
        self.observation.variables.as_deref().unwrap_or_default()
    }

    fn miss(&self, runner: &Runner, expected: &Expected, least_steps: u64) -> Option<Miss> {
        let globals = runner.globals();
        let settings = expected
            .case
            .iter()
            .filter(|setting| settings::find(&setting.name, &globals).is_some());
        let model_steps = expected
            .ran
            .outcome
            .counts
            .and_then(|counts| counts.steps)
            .unwrap_or(0);
        let mut limits = expected.limits.clone();
        limits.steps = Some(
            self.max_steps
                .unwrap_or(least_steps.max(STEPS_FACTOR * model_steps)),
        );
        let ran = runner.run(
            settings.cloned().collect(),
            limits,
            expected.ran.output.len() + SPARE_OUTPUT,
            !self.variables().is_empty(),
        );

        let [wanted, given] = [&expected.ran, &ran].map(|ran| self.answer(ran, expected));
        let common = wanted
            .iter()
            .zip(&given)
            .take_while(|(x, y)| x == y)
            .count();
        let (kind, happened) = match &ran.outcome.fault {
            _ if ran.has_flooded => ("too_much_output", "too much output".into()),
            Some(fault) if fault.kind == "step_limit" => {
                ("too_many_steps", "too many steps".into())
            }
            Some(fault) => (
                if fault.status == Status::Fault {
                    "fault"
                } else {
                    "limit"
                },
                fault.diagnostic.title.clone(),
            ),
            None if ran.outcome.status != Status::Success => (
                "error",
                ran.outcome
                    .messages
                    .last()
                    .map(|it| it.diagnostic.title.clone())
                    .unwrap_or_default(),
            ),
            None if wanted == given => return None,
            None => ("wrong_answer", quoted(&given, common)),
        };
        let fault = ran.outcome.fault.as_ref();
        let line = fault.and_then(|fault| line_of(&fault.diagnostic, &fault.source));
        let expected_text = quoted(&wanted, if kind == "wrong_answer" { common } else { 0 });
        Some(Miss {
            kind,
            input: Some(cases::written(&expected.case)),
            expected: Some(expected_text),
            happened,
            line,
        })
    }

    /// What counts of a run, in pieces. An input that the program lacks keeps its value.
    fn answer(&self, ran: &Ran, expected: &Expected) -> Vec<String> {
        let variable = |name: &String| {
            let plain = unquoted(name);
            let state = ran.outcome.state.as_ref();
            let own = state.and_then(|state| {
                state
                    .variables()
                    .iter()
                    .find(|it| unquoted(it.name()) == plain)
            });
            let input = expected
                .case
                .iter()
                .find(|setting| unquoted(&setting.name) == plain && setting.values.len() == 1);
            let value = own
                .map(ToString::to_string)
                .or(input.map(|setting| setting.values[0].to_string()));
            format!("{name} = {}", value.as_deref().unwrap_or("?"))
        };
        let printed = ran
            .output
            .lines()
            .filter(|_| self.prints)
            .map(str::to_owned);
        printed
            .chain(self.variables().iter().map(variable))
            .collect()
    }
}

/// `common` pieces are the same in both answers.
fn quoted(answer: &[String], common: usize) -> String {
    let skipped = common.saturating_sub(LINES_BEFORE).min(answer.len());
    let pieces = (skipped > 0).then_some("…").into_iter().chain(
        answer[skipped..]
            .iter()
            .take(LONGEST_QUOTED)
            .map(String::as_str),
    );
    let text = pieces.collect::<Vec<_>>().join(", ");
    match text.char_indices().nth(LONGEST_QUOTED) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None if text.is_empty() => "nothing".into(),
        None => text,
    }
}
