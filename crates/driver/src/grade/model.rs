//! The program that is taken to be right, and what it does on each case.

use comm_frontend::Diagnostic;
use comm_isa::Source;
use comm_semantics::{Means, Observation};

use super::cases::{self, Case};
use super::choice::{self, Gaps, Pool};
use super::oracle::{Expected, Oracle};
use super::runner::Runner;
use super::spreadsheet;
use crate::{Checked, Kind, Message, Outcome, Program, Staged, Status};

/// The model's own limit on a case that the teacher gave.
pub(super) const STEPS_OF_GIVEN_CASE: u64 = 200_000_000;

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
    pub(super) oracle: Oracle,
    /// One for each case, and never empty.
    pub(super) expected: Vec<Expected>,
    /// What the cases were chosen from, unless they were given.
    pub(super) pool: Option<Pool>,
    /// What the cases leave untested.
    pub(super) gaps: Gaps,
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

    /// The cases as a CSV file, which [`Grading::spreadsheet`] takes. `None` if there is no input.
    pub fn cases_as_csv(&self) -> Option<String> {
        let inputs = self.input_names();
        if inputs.is_empty() {
            return None;
        }
        let cases = self.expected.iter().map(|expected| &expected.case);
        Some(cases::to_csv(&inputs, cases))
    }

    /// The names that any case gives a value to.
    pub(super) fn input_names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for setting in self.expected.iter().flat_map(|expected| &expected.case) {
            if !names.contains(&setting.name.as_str()) {
                names.push(&setting.name);
            }
        }
        names
    }

    fn run(program: &Program, grading: &Grading) -> Staged<Self> {
        let mut oracle = Oracle {
            runner: Runner::new(program, &[])?,
            max_steps: grading.max_steps,
            max_bits: grading.max_bits,
            ram: grading.ram,
        };
        let checked = program.check(&[]).ok();
        let given = given_cases(&oracle.runner, grading)?;
        let variables = observed_variables(&oracle.runner, &grading.observation)
            .map_err(|error| oracle.runner.outcome().failed(Status::Usage, error))?;

        // A program's warnings depend on which names are inputs, so it is compiled again once a case is known.
        let mut pool = None;
        let (expected, gaps) = if let Some(first_case) = given.first() {
            oracle.runner = Runner::new(program, first_case)?;
            let expected = run_given_cases(&oracle, given)?;
            let gaps = Gaps::of(&oracle, &expected);
            (expected, gaps)
        } else {
            let pool = pool.insert(candidates(&oracle, &grading.observation)?);
            oracle.runner = Runner::new(program, &pool.candidates[0].case)?;
            if let Some(checked) = &checked {
                pool.extend_by_solver(&oracle, &checked.subject);
            }
            choice::select(&oracle, pool, &variables)
        };

        let mut observation = grading.observation.clone();
        observation.variables = Some(variables);
        Ok(Self {
            outcome: with_warnings_of_assumption(&oracle.runner, &observation),
            kind: program.source_kind(),
            options: program.options.clone(),
            checked,
            prints: oracle.runner.prints(),
            observation,
            oracle,
            expected,
            pool,
            gaps,
        })
    }
}

fn with_warnings_of_assumption(model: &Runner, observation: &Observation) -> Outcome {
    let names = model.globals().scalar_names();
    let warnings = Message::on_assumption(observation, &names, &Means::default());
    let mut outcome = model.outcome().clone();
    outcome.messages.extend(warnings);
    outcome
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

/// What to choose cases from. The pool is not empty.
fn candidates(oracle: &Oracle, observation: &Observation) -> Staged<Pool> {
    let model = &oracle.runner;
    let assumption = observation.assumption.as_deref().unwrap_or_default();
    let space = choice::input_space(oracle, assumption)
        .map_err(|error| ended_by(model, Message::about_observation(observation, error)))?;
    let pool = Pool::new(oracle, space)?;
    if pool.candidates.is_empty() {
        let error = Diagnostic::error("no case was found that meets --assume")
            .hint("give some with --case");
        return Err(with_warnings_of_assumption(model, observation).failed(Status::Usage, error));
    }
    Ok(pool)
}

/// The model must pass every case that was given.
fn run_given_cases(oracle: &Oracle, cases: Vec<Case>) -> Staged<Vec<Expected>> {
    let runs = cases
        .into_iter()
        .map(|case| oracle.run(case, STEPS_OF_GIVEN_CASE));
    runs.collect()
}
