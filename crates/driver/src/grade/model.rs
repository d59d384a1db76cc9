//! The program that is taken to be right, and what it does on each case.

use comm_frontend::Diagnostic;
use comm_isa::Source;
use comm_semantics::{Means, Observation};

use super::cases::{self, Case};
use super::runner::{Ran, Runner};
use super::spreadsheet;
use crate::{
    Checked, FaultCause, Kind, Limits, Message, Outcome, Program, RunOptions, Staged, Status,
};

/// Without given cases, this many are chosen. Three times as many are tried, as the model may fail on some.
const CHOSEN_CASES: usize = 20;
const TRIED_CASES: usize = 3 * CHOSEN_CASES;

/// The model's own limits. A case that we chose is not worth a long wait, and is dropped sooner.
const STEPS_OF_GIVEN_CASE: u64 = 200_000_000;
const STEPS_OF_CHOSEN_CASE: u64 = STEPS_OF_GIVEN_CASE / 100;
const MODEL_OUTPUT: usize = 16 << 20;

/// The limits on bits that are tried in turn. Submissions get the first of which the model needs
/// only one part in `BITS_HEADROOM`, so that they may take another way to the answer.
const BITS: [u64; 5] = [1 << 13, 1 << 16, 1 << 19, 1 << 22, 1 << 24];
const BITS_HEADROOM: u64 = 4;

/// The cells of RAM that a run has beyond twice the model's globals.
const SPARE_RAM: u32 = 1 << 22;

/// Several runs go on at once, so each gets one part in this many of the usual memory for big integers.
const MEMORY_SHARES: usize = 4;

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
    /// A submission whose name shows no language is read as this.
    pub(super) kind: Option<Kind>,
    pub(super) options: comm_frontend::Options,
    /// Its tree, for proofs. Bytecode has none.
    pub(super) checked: Option<Checked>,
    /// Whether what a run prints counts.
    pub(super) prints: bool,
    /// Its `variables` are those whose last values count.
    pub(super) observation: Observation,
    pub(super) max_steps: Option<u64>,
    /// One for each case, and never empty.
    pub(super) expected: Vec<Expected>,
}

/// The model's run on one case.
pub(super) struct Expected {
    pub case: Case,
    pub ran: Ran,
    /// What a submission may use on this case.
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
        // A program's warnings depend on which names are inputs, so it is compiled again once the cases are known.
        let without_inputs = Runner::new(program, &[])?;
        let mut cases = given_cases(&without_inputs, grading)?;
        let are_chosen = cases.is_empty();
        if are_chosen {
            cases = chosen_cases(&without_inputs, grading)?;
        }
        let Some(first_case) = cases.first() else {
            let error = Diagnostic::error("no case was found that meets --assume")
                .hint("give some with --case");
            let mut outcome = without_inputs.outcome().clone();
            let names = without_inputs.globals().scalar_names();
            outcome.messages.extend(Message::on_assumption(
                &grading.observation,
                &names,
                &Means::default(),
            ));
            return Err(outcome.failed(Status::Usage, error));
        };
        let runner = Runner::new(program, first_case)?;
        let expected = if are_chosen {
            run_chosen_cases(&runner, cases, grading)?
        } else {
            run_given_cases(&runner, cases, grading)?
        };

        let variables = observed_variables(&runner, &grading.observation)
            .map_err(|error| without_inputs.outcome().failed(Status::Usage, error))?;
        let mut observation = grading.observation.clone();
        observation.variables = Some(variables);
        let mut outcome = runner.outcome().clone();
        let names = runner.globals().scalar_names();
        outcome.messages.extend(Message::on_assumption(
            &observation,
            &names,
            &Means::default(),
        ));
        Ok(Self {
            outcome,
            kind: program.source_kind(),
            options: program.options.clone(),
            checked: program.check(&[]).ok(),
            prints: runner.prints(),
            observation,
            max_steps: grading.max_steps,
            expected,
        })
    }
}

/// The variables that were asked for. If none were, all of them count unless the model prints.
fn observed_variables(
    model: &Runner,
    observation: &Observation,
) -> Result<Vec<String>, Diagnostic> {
    let globals = model.globals();
    let Some(names) = &observation.variables else {
        if model.prints() {
            return Ok(Vec::new());
        }
        return Ok(globals.names().map(str::to_owned).collect());
    };
    let mut variables = Vec::new();
    for name in names {
        let Some(global) = globals.find(name) else {
            let title = format!("--observe names `{name}`, which is not a global of the model");
            return Err(Diagnostic::error(title));
        };
        variables.push(global.name.to_owned());
    }
    Ok(variables)
}

/// The model's outcome, with a message about another text than its own.
fn ended_by(model: &Runner, message: Message) -> Box<Outcome> {
    let mut outcome = Box::new(model.outcome().clone());
    outcome.messages.push(message);
    outcome
}

fn given_cases(model: &Runner, grading: &Grading) -> Staged<Vec<Case>> {
    let mut cases = grading.cases.clone();
    let Some((name, bytes)) = &grading.spreadsheet else {
        return Ok(cases);
    };
    let Ok(decoded) = comm_frontend::decode(name, bytes) else {
        let source = Source::new(name, "");
        let diagnostic = Diagnostic::error("this is not a text file").hint("save the sheet as CSV");
        return Err(ended_by(model, Message { source, diagnostic }));
    };
    let source = decoded.source;
    match spreadsheet::read(&source, &model.globals()) {
        Ok(rows) => cases.extend(rows),
        Err(diagnostic) => return Err(ended_by(model, Message { source, diagnostic })),
    }
    Ok(cases)
}

fn chosen_cases(model: &Runner, grading: &Grading) -> Staged<Vec<Case>> {
    let observation = &grading.observation;
    let assumption = observation.assumption.as_deref().unwrap_or_default();
    cases::chosen(model, assumption, TRIED_CASES)
        .map_err(|error| ended_by(model, Message::about_observation(observation, error)))
}

/// The model must pass every case that was given.
fn run_given_cases(model: &Runner, cases: Vec<Case>, grading: &Grading) -> Staged<Vec<Expected>> {
    let limits = limits_for(model, grading, STEPS_OF_GIVEN_CASE);
    let runs = cases
        .into_iter()
        .map(|case| run_case(model, case, &limits, grading));
    runs.collect()
}

/// A chosen case that the model fails is dropped, unless it fails them all.
fn run_chosen_cases(model: &Runner, cases: Vec<Case>, grading: &Grading) -> Staged<Vec<Expected>> {
    let limits = limits_for(model, grading, STEPS_OF_CHOSEN_CASE);
    let mut expected = Vec::new();
    let mut first_failure = None;
    for case in cases {
        match run_case(model, case, &limits, grading) {
            Ok(run) => expected.push(run),
            Err(failure) if first_failure.is_none() => first_failure = Some(failure),
            Err(_) => {}
        }
        if expected.len() == CHOSEN_CASES {
            break;
        }
    }
    match first_failure {
        Some(failure) if expected.is_empty() => Err(failure),
        _ => Ok(expected),
    }
}

/// Every limit but that on bits, which [`run_case`] finds.
fn limits_for(model: &Runner, grading: &Grading, default_steps: u64) -> Limits {
    let globals = model.globals().all;
    let cells: u64 = globals.iter().map(|global| global.cells() as u64).sum();
    let twice_the_globals = u32::try_from(2 * cells).unwrap_or(u32::MAX);
    let default_ram = SPARE_RAM.saturating_add(twice_the_globals);

    let mut limits = Limits::default();
    limits.steps = Some(grading.max_steps.unwrap_or(default_steps));
    limits.ram = grading.ram.unwrap_or(default_ram);
    limits.big_bytes /= MEMORY_SHARES;
    limits
}

/// Runs the model on one case, and again with more bits for as long as it lacks them.
fn run_case(model: &Runner, case: Case, limits: &Limits, grading: &Grading) -> Staged<Expected> {
    let mut limits = limits.clone();
    limits.bits = grading.max_bits.unwrap_or(BITS[0]);
    let are_bits_ours = grading.max_bits.is_none();
    loop {
        let mut options = RunOptions {
            settings: case.clone(),
            limits: limits.clone(),
            ..RunOptions::default()
        };
        if are_bits_ours {
            options.limits.bits /= BITS_HEADROOM;
        }
        let ran = model.run(options, MODEL_OUTPUT);
        if ran.outcome.status == Status::Success {
            return Ok(Expected { case, ran, limits });
        }
        let cause = ran.outcome.fault.as_ref().map(|fault| fault.cause);
        let lacks_bits = cause == Some(FaultCause::BitLimit);
        match BITS.into_iter().find(|&bits| bits > limits.bits) {
            Some(more) if lacks_bits && are_bits_ours => limits.bits = more,
            _ => return Err(failure_on(&case, &ran)),
        }
    }
}

fn failure_on(case: &Case, ran: &Ran) -> Box<Outcome> {
    let what = if ran.has_flooded {
        "prints more than 16 MiB"
    } else {
        "fails"
    };
    let title = format!("the model {what} on the case `{}`", cases::written(case));
    ran.outcome.failed(Status::Usage, Diagnostic::error(title))
}
