//! `commc eval` and `commc steps`.

use std::io::{self, Write};

use comm_frontend::Source;
use comm_isa::Integer;
use comm_semantics::{Configuration, Outcome, Setup, State, Stuck, Subject};
use serde_json::{Value, json};

use crate::arguments::{Bounds, Evaluation, Reading};
use crate::batch;
use crate::input::{Program, Wanted};
use crate::report::{Report, state_json};
use crate::settings::{self, Setting};
use crate::status::{Reported, Status};
use crate::stdout::{Stdout, with_status_line};
use crate::trouble::Trouble;

/// Runs one program, and finishes the report on it.
type Semantics = fn(&Subject, &Setup, &Evaluation, &mut Report) -> Status;

pub fn run(arguments: &Evaluation, semantics: Semantics) -> Status {
    let Evaluation { file, reading, running } = arguments;
    batch::run_each(file, reading, &running.settings, Wanted::All, |program, settings, report| match prepare(
        program, settings, arguments, report,
    ) {
        Ok((subject, setup)) => semantics(&subject, &setup, arguments, report),
        Err(status) => report.finish(Err(status)),
    })
}

fn prepare(
    program: &Program,
    settings: &[Setting],
    arguments: &Evaluation,
    report: &mut Report,
) -> Reported<(Subject, Setup)> {
    let subject = subject(program, &arguments.reading, report)?;
    if !settings.is_empty()
        && let Ok(module) = program.unit(report)?.compile(&arguments.reading.options(false))
    {
        settings::overwritten(&module.value, settings).iter().for_each(|warning| report.diagnose(warning));
    }
    let mut setup = setup(&arguments.running.bounds);
    let inputs = settings::resolve(settings, &subject.inputs());
    setup.inputs = inputs.or_else(|error| report.fail(Status::Usage, error))?;
    Ok((subject, setup))
}

pub fn subject(program: &Program, reading: &Reading, report: &mut Report) -> Reported<Subject> {
    let subject = Subject::new(program.unit(report)?, &reading.options(false));
    let subject = report.accept(subject)?;
    report.warn_of_guessed_names(subject.inputs().into_iter().map(|(name, _)| name));
    Ok(subject)
}

pub fn setup(bounds: &Bounds) -> Setup {
    let mut setup = Setup::default();
    (setup.max_steps, setup.max_bits) = (bounds.max_steps, bounds.max_bits);
    setup
}

pub fn evaluate(subject: &Subject, setup: &Setup, arguments: &Evaluation, report: &mut Report) -> Status {
    report.begin_run();
    let outcome = with_status_line(|| subject.evaluate(setup, report));
    report.member("counts", || json!({ "steps": outcome.steps, "instructions": null }));
    finish(&outcome, arguments.running.state || subject.shows_state(), report)
}

/// With `--json`, standard output is the configurations alone, a line each.
pub fn trace(subject: &Subject, setup: &Setup, arguments: &Evaluation, report: &mut Report) -> Status {
    let is_json = report.is_json();
    report.as_text(|report| {
        let mut steps = 0..;
        let outcome = subject.trace(setup, &mut io::sink(), &mut |configuration, stuck| {
            let line = match (is_json, stuck) {
                (true, _) => {
                    configuration_json(steps.next(), configuration, stuck, &report.source).to_string()
                }
                (false, Some(stuck)) if stuck.reason.is_fault() => {
                    format!("{configuration}  stuck: {}", stuck.reason)
                }
                (false, _) => configuration.to_string(),
            };
            Stdout.write_all(format!("{line}\n").as_bytes())
        });
        finish(&outcome, arguments.running.state && !is_json, report)
    })
}

fn finish(outcome: &Outcome, shows_state: bool, report: &mut Report) -> Status {
    report.state(outcome.stuck.is_none() && shows_state, variables(&outcome.state));
    let result = match &outcome.stuck {
        Some(stuck) => report.trouble(&trouble(stuck, &outcome.state, &report.source)),
        None => Ok(()),
    };
    report.finish(result)
}

fn configuration_json(
    step: Option<u64>,
    configuration: &Configuration,
    stuck: Option<&Stuck>,
    source: &Source,
) -> Value {
    let calls = configuration.calls.iter().map(|call| json!({ "procedure": call.procedure, "locals": state_json(variables(&call.locals)), "caller": call.caller }));
    json!({
        "step": step, "rule": configuration.rule, "program": configuration.program,
        "state": state_json(variables(&configuration.state)), "printed": configuration.printed,
        "depth": configuration.depth, "calls": calls.collect::<Value>(),
        "fault": stuck.map(|stuck| trouble(stuck, &configuration.state, source).json()),
    })
}

pub fn trouble(stuck: &Stuck, state: &State, source: &Source) -> Trouble {
    let set = state.iter().filter(|(_, contents)| contents.cells[0].is_some());
    Trouble::of_rules(stuck, set.map(|(name, _)| &**name), source)
}

pub fn variables(
    state: &State,
) -> impl Iterator<Item = (&str, bool, impl Iterator<Item = Option<&Integer>>)> {
    state
        .iter()
        .map(|(name, contents)| (&**name, contents.is_array, contents.cells.iter().map(Option::as_ref)))
}
