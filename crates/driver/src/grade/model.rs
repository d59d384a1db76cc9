//! The program that is taken to be right, and what it does on each case.

use comm_frontend::Diagnostic;
use comm_isa::Source;
use comm_semantics::Observation;

use super::cases::{self, Case};
use super::proof::{Preset, presets};
use super::runner::{Ran, Runner};
use super::spreadsheet;

use crate::{Checked, Kind, Limits, Message, Outcome, Program, Staged, Status, settings};

const CHOSEN_CASES: usize = 20;

/// The model's own limits. A case that we chose is dropped at a hundredth of its steps.
const MODEL_STEPS: u64 = 200_000_000;
const MODEL_OUTPUT: usize = 16 << 20;

/// The limits on bits that are tried for the model, in turn. A submission gets the first that does.
const BITS: [u64; 5] = [1 << 13, 1 << 16, 1 << 19, 1 << 22, 1 << 24];
const RAM: u32 = 1 << 22;

/// What to grade on. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grading {
    /// With neither these nor a spreadsheet, cases are chosen.
    pub cases: Vec<Case>,
    /// A CSV file of more: its name and its bytes.
    pub spreadsheet: Option<(String, Vec<u8>)>,
    /// The variables that count beside the output, and what chosen cases meet.
    pub observation: Observation,
    /// The most steps of one run, in place of a limit that follows the model's.
    pub max_steps: Option<u64>,
    /// Likewise, the most bits of one integer.
    pub max_bits: Option<u64>,
    /// The size of the RAM in cells.
    pub ram: Option<u32>,
}

/// A model that has been run on every case.
pub struct Model {
    pub(super) outcome: Outcome,
    pub(super) kind: Option<Kind>,
    pub(super) options: comm_frontend::Options,
    pub(super) checked: Option<Checked>,
    pub(super) prints: bool,
    pub(super) presets: Vec<Preset>,
    /// Its `variables` are those whose last values count.
    pub(super) observation: Observation,
    pub(super) max_steps: Option<u64>,
    pub(super) expected: Vec<Expected>,
}

pub(super) struct Expected {
    pub case: Case,
    pub ran: Ran,
    pub limits: Limits,
}

impl Model {
    /// Runs the model.
    ///
    /// # Errors
    /// If it is rejected or fails a given case, or the cases cannot be read. The status is always [`Status::Usage`].
    pub fn new(program: &Program, grading: &Grading) -> Staged<Self> {
        Self::run(program, grading).map_err(|failure| {
            Box::new(Outcome {
                status: Status::Usage,
                state: None,
                counts: None,
                ..*failure
            })
        })
    }

    /// What was said of its text.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn run(program: &Program, grading: &Grading) -> Staged<Self> {
        let unset = Runner::new(program, &[])?;
        let refusal = |error| unset.outcome().failed(Status::Usage, error);
        let given = given_cases(&unset, grading)?;
        let is_given = !given.is_empty();
        let cases = if is_given {
            given
        } else {
            chosen_cases(&unset, grading)?
        };
        let runner = Runner::new(program, cases.first().map_or(&[], |case| case))?;

        let mut expected = Vec::new();
        let mut first_failure = None;
        for case in cases {
            let result = expectation(
                &runner,
                case,
                grading,
                if is_given {
                    MODEL_STEPS
                } else {
                    MODEL_STEPS / 100
                },
            );
            match result {
                Ok(result) if is_given || expected.len() < CHOSEN_CASES => expected.push(result),
                Ok(_) => break,
                Err(failure) if is_given => return Err(failure),
                Err(failure) => drop(first_failure.get_or_insert(failure)),
            }
        }
        if expected.is_empty() {
            return Err(first_failure.unwrap_or_else(|| {
                refusal(
                    Diagnostic::error("no case was found that meets --assume")
                        .hint("give some with --case"),
                )
            }));
        }

        let globals = runner.globals();
        let known = |name: &String| {
            settings::find(name, &globals)
                .map(|(name, _)| name.to_owned())
                .ok_or_else(|| {
                    refusal(Diagnostic::error(format!(
                        "--observe names `{name}`, which is not a global of the model"
                    )))
                })
        };
        let mut observation = grading.observation.clone();
        observation.variables = Some(match &grading.observation.variables {
            Some(names) => names.iter().map(known).collect::<Staged<_>>()?,
            None if runner.prints() => Vec::new(),
            None => globals.iter().map(|(name, _)| (*name).to_owned()).collect(),
        });
        Ok(Self {
            outcome: runner.outcome().clone(),
            kind: program.source_kind(),
            presets: presets(&runner, program.source_kind()),
            options: program.options.clone(),
            checked: program.check(&[]).ok(),
            prints: runner.prints(),
            observation,
            max_steps: grading.max_steps,
            expected,
        })
    }
}

fn ended_by(model: &Runner, message: Message) -> Box<Outcome> {
    let mut outcome = Box::new(model.outcome().clone());
    outcome.messages.push(message);
    outcome
}

fn given_cases(model: &Runner, grading: &Grading) -> Staged<Vec<Case>> {
    let mut cases = grading.cases.clone();
    if let Some((name, bytes)) = &grading.spreadsheet {
        let binary = |_| Diagnostic::error("this is not a text file").hint("save the sheet as CSV");
        let decoded = comm_frontend::decode(name, bytes).map_err(binary);
        let source = decoded
            .map_err(|diagnostic| {
                ended_by(
                    model,
                    Message {
                        source: Source::new(name, ""),
                        diagnostic,
                    },
                )
            })?
            .source;
        cases.extend(
            spreadsheet::read(&source, &model.globals())
                .map_err(|diagnostic| ended_by(model, Message { source, diagnostic }))?,
        );
    }
    Ok(cases)
}

/// More than are needed, as the model may fail on some.
fn chosen_cases(model: &Runner, grading: &Grading) -> Staged<Vec<Case>> {
    let assumption = grading
        .observation
        .assumption
        .as_deref()
        .unwrap_or_default();
    cases::chosen(model, assumption, 3 * CHOSEN_CASES).map_err(|error| {
        ended_by(
            model,
            Message::about_observation(&grading.observation, error),
        )
    })
}

fn expectation(model: &Runner, case: Case, grading: &Grading, steps: u64) -> Staged<Expected> {
    let mut limits = Limits::default();
    limits.steps = Some(grading.max_steps.unwrap_or(steps));
    let cells: u64 = model
        .globals()
        .iter()
        .map(|(_, length)| u64::from(length.unwrap_or(1)))
        .sum();
    limits.ram = grading
        .ram
        .unwrap_or(RAM.saturating_add(u32::try_from(2 * cells).unwrap_or(u32::MAX)));
    limits.big_bytes /= 4;
    let mut bits = BITS.into_iter().filter(|_| grading.max_bits.is_none());
    limits.bits = grading.max_bits.or(bits.next()).unwrap_or_default();
    loop {
        // With room to spare, so that a submission may take another way.
        let tight = if grading.max_bits.is_some() {
            limits.bits
        } else {
            limits.bits / 4
        };
        let mut own = limits.clone();
        own.bits = tight;
        let ran = model.run(case.clone(), own, MODEL_OUTPUT, true);
        match (&ran.outcome.fault, bits.next()) {
            _ if ran.outcome.status == Status::Success => {
                return Ok(Expected { case, ran, limits });
            }
            (Some(fault), Some(more)) if fault.kind == "bit_limit" => limits.bits = more,
            _ => {
                let what = if ran.has_flooded {
                    "prints more than 16 MiB"
                } else {
                    "fails"
                };
                let error = Diagnostic::error(format!(
                    "the model {what} on the case `{}`",
                    cases::written(&case)
                ));
                return Err(ran.outcome.failed(Status::Usage, error));
            }
        }
    }
}
