//! The program that is taken to be right, and what it does on each case.

use comm_frontend::Diagnostic;
use comm_isa::Source;
use comm_semantics::{Means, Observation};

use super::cases::{self, Case};
use super::choice::{self, Gaps, Pool};
use super::diagnosis::Diagnoses;
use super::homework::{Behaviours, InputNames, Leftovers, SetProcedures};
use super::loading::Loader;
use super::oracle::{Expected, Oracle};
use super::runner::Runner;
use super::spreadsheet;
use crate::{Checked, Message, Outcome, Program, Staged, Status};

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
    /// The most states in one search of the schedules of threads, in place of a limit that follows the model's.
    pub max_states: Option<usize>,
    /// If there are any, only these procedures are taken from a submission, and run under the model's `main`.
    pub procedures: Vec<String>,
    /// What a submission may call its inputs.
    pub input_names: InputNames,
    /// Compare the normal forms of LAMBDA terms, and not their values.
    pub compares_normal_forms: bool,
}

/// A model that has been run on every case.
pub struct Model {
    pub(super) outcome: Outcome,
    pub(super) loader: Loader,
    /// `None` if the homework is a whole program.
    pub(super) procedures: Option<SetProcedures>,
    pub(super) naming: InputNames,
    /// `None` unless all its variables count, for want of any word on which should.
    pub(super) leftovers: Option<Leftovers>,
    pub(super) max_states: Option<usize>,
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
    pub(super) diagnoses: Diagnoses,
}

impl Model {
    /// Runs the model.
    ///
    /// # Errors
    /// If it is rejected or fails a given case, or the cases cannot be read. The status is always [`Status::Usage`].
    pub fn new(program: &Program, grading: &Grading) -> Staged<Self> {
        let mut sheet_warnings = Vec::new();
        match Self::run(program, grading, &mut sheet_warnings) {
            Ok(mut model) => {
                model.outcome.messages.splice(..0, sheet_warnings);
                Ok(model)
            }
            Err(mut failure) => {
                failure.messages.splice(..0, sheet_warnings);
                failure.status = Status::Usage;
                failure.state = None;
                failure.counts = None;
                Err(failure)
            }
        }
    }

    /// What was said of its text, and of the spreadsheet.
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

    fn run(
        program: &Program,
        grading: &Grading,
        sheet_warnings: &mut Vec<Message>,
    ) -> Staged<Self> {
        let mut oracle = Oracle {
            runner: runner_of_model(program, grading)?,
            max_steps: grading.max_steps,
            max_bits: grading.max_bits,
            ram: grading.ram,
        };
        let checked = program.check(&[]).ok();
        let mut procedures = None;
        if !grading.procedures.is_empty() {
            procedures = Some(SetProcedures::new(program, &grading.procedures)?);
        }
        let mut given = given_cases(&oracle, grading, sheet_warnings)?;
        // In a normal form a free variable stands for itself, and needs no value.
        let needs_no_case = matches!(oracle.runner, Runner::NormalOrder(_))
            && grading.observation.assumption.is_none();
        if given.is_empty() && needs_no_case {
            given.push(Case::new());
        }
        let variables = observed_variables(&oracle.runner, &grading.observation)
            .map_err(|error| oracle.runner.outcome().failed(Status::Usage, error))?;

        // A program's warnings depend on which names are inputs, so it is compiled again once a case is known.
        let mut pool = None;
        let (expected, gaps) = if let Some(first_case) = given.first() {
            oracle.runner = oracle.runner.alike(program, first_case)?;
            let expected = run_given_cases(&oracle, given)?;
            let gaps = Gaps::of(&oracle, &expected);
            (expected, gaps)
        } else {
            let pool = pool.insert(candidates(&oracle, &grading.observation)?);
            oracle.runner = oracle.runner.alike(program, &pool.candidates[0].case)?;
            if let Some(checked) = &checked {
                pool.extend_by_solver(&oracle, &checked.subject);
            }
            let (mut expected, gaps) = choice::select(&oracle, pool, &variables);
            keep_explorable(&mut expected, &oracle.runner);
            (expected, gaps)
        };

        let mut observation = grading.observation.clone();
        observation.variables = Some(variables);
        Ok(Self {
            outcome: with_warnings_of_assumption(&oracle.runner, &observation),
            loader: Loader::like(program),
            procedures,
            naming: grading.input_names,
            leftovers: leftovers(&oracle.runner, &grading.observation, &expected),
            max_states: grading.max_states,
            checked,
            prints: oracle.runner.prints(),
            observation,
            oracle,
            expected,
            pool,
            gaps,
            diagnoses: Diagnoses::default(),
        })
    }
}

/// The Zoo's lambda files have no other result than a term, so theirs is always the normal form.
fn runner_of_model(program: &Program, grading: &Grading) -> Staged<Runner> {
    match Runner::new(program, &[])? {
        Runner::Rules(checked)
            if grading.compares_normal_forms || checked.subject.is_zoo_lambda() =>
        {
            Ok(Runner::NormalOrder(checked))
        }
        runner if grading.compares_normal_forms => {
            let error =
                Diagnostic::error("only LAMBDA has normal forms, and the model is not in it");
            Err(runner.outcome().failed(Status::Usage, error))
        }
        runner => Ok(runner),
    }
}

/// Drops the chosen cases on which the model's threads have too many states. The first always stays.
fn keep_explorable(chosen: &mut Vec<Expected>, model: &Runner) {
    if let Runner::Machine(compiled) = model
        && model.has_threads()
    {
        let mut later = chosen.split_off(1);
        later.retain(|expected| Behaviours::are_few(compiled, &expected.options()));
        chosen.extend(later);
    }
}

fn leftovers(model: &Runner, observation: &Observation, runs: &[Expected]) -> Option<Leftovers> {
    match model {
        Runner::Machine(compiled) if !model.prints() && observation.variables.is_none() => {
            Some(Leftovers::of(compiled, runs))
        }
        _ => None,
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

fn given_cases(
    oracle: &Oracle,
    grading: &Grading,
    warnings: &mut Vec<Message>,
) -> Staged<Vec<Case>> {
    let model = &oracle.runner;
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
    let mut sheet = match spreadsheet::read(&source, &model.globals()) {
        Ok(sheet) => sheet,
        Err(diagnostic) => return Err(ended_by(model, Message { source, diagnostic })),
    };
    // The column that was skipped may have been meant for an input.
    if sheet.has_skipped_column
        && let Ok(space) = choice::input_space(oracle, "")
    {
        sheet.warn_of_unset(space.input_names());
    }
    for diagnostic in sheet.warnings {
        let source = source.clone();
        warnings.push(Message { source, diagnostic });
    }
    cases.extend(sheet.cases);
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
