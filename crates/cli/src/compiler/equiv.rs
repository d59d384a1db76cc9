//! `commc equiv`.

use std::path::Path;

use comm_frontend::Source;
use comm_isa::printable;
use comm_semantics::{Contents, Run, State, Subject, Verdict};
use serde_json::{Value, json};

use super::rules::{self, variables};
use crate::arguments::Comparison;
use crate::input;
use crate::report::{Report, state_json};
use crate::status::{Reported, Status};
use crate::stdout::with_status_line;

/// The most printed lines that are shown of a run, from a little before the first that differs.
const LINES_SHOWN: usize = 10;

pub fn run(arguments: &Comparison) -> Status {
    let mut report = Report::new(arguments.reading.json);
    let result = compare(arguments, &mut report);
    report.finish(result)
}

fn compare(arguments: &Comparison, report: &mut Report) -> Reported {
    let mut load = |path: &Path| -> Reported<(Subject, Source)> {
        let program = input::load_one(path, &arguments.reading, report)?;
        Ok((rules::subject(&program, &arguments.reading, report)?, report.source.clone()))
    };
    let ((a, a_source), (b, b_source)) = (load(&arguments.a)?, load(&arguments.b)?);
    let sources = [a_source, b_source];
    report.source = sources[0].clone();

    let (verdict, status, explanation) =
        match with_status_line(|| comm_semantics::compare(&a, &b, &rules::setup(&arguments.bounds))) {
            Verdict::Equivalent { proof, .. } => ("equivalent", Ok(()), vec![proof]),
            Verdict::Different { start, runs, .. } => {
                report.member("start", || state_json(variables(&start)));
                report.member("runs", || {
                    runs.iter().zip(&sources).map(|(run, source)| run_json(run, source)).collect()
                });
                ("different", Err(Status::Different), describe_difference(&start, &runs, &sources))
            }
            Verdict::Unknown { tried, .. } => ("unknown", Err(Status::Unknown), tried),
            _ => ("unknown", Err(Status::Unknown), Vec::new()),
        };
    match report.is_json() {
        true => report.member("verdict", || verdict.into()),
        false => report.print(format_args!("{verdict}\n")),
    }
    report.text("explanation", explanation.iter().map(|line| format!("{line}\n")).collect::<String>());
    status
}

fn describe_difference(start: &State, runs: &[Run; 2], sources: &[Source; 2]) -> Vec<String> {
    let flags: Vec<String> = start.iter().map(|(name, contents)| flag(name, contents)).collect();
    let from =
        if flags.is_empty() { "Neither has any input.".into() } else { format!("From {}", flags.join(" ")) };
    let common = runs[0].output.iter().zip(&runs[1].output).take_while(|(a, b)| a == b).count();
    let describe = |(run, source): (&Run, &Source)| {
        format!("  {} {}", printable(source.name()), describe_run(run, common, source))
    };
    std::iter::once(from).chain(runs.iter().zip(sources).map(describe)).collect()
}

/// As it can be pasted into a shell.
fn flag(name: &str, contents: &Contents) -> String {
    let value = match &contents.cells[..] {
        [Some(first), rest @ ..] if rest.iter().all(|cell| cell.as_ref() == Some(first)) => first.to_string(),
        _ => contents.to_string().replace(' ', ""),
    };
    let quote = if name.contains('\'') || value.starts_with('[') { "\"" } else { "" };
    format!("--set {quote}{name}={value}{quote}")
}

fn describe_run(run: &Run, common_lines: usize, source: &Source) -> String {
    let skipped = common_lines.saturating_sub(LINES_SHOWN / 2);
    let mut lines: Vec<&str> =
        run.output.iter().skip(skipped).take(LINES_SHOWN).map(String::as_str).collect();
    lines.extend((run.output.len() > skipped + LINES_SHOWN).then_some("…"));
    let before = if skipped > 0 { format!("{skipped} lines, then ") } else { String::new() };
    let printed = if lines.is_empty() { "nothing".into() } else { format!("{before}{}", lines.join(", ")) };
    let state: Vec<String> =
        run.state.iter().map(|(name, contents)| format!("{name} = {contents}")).collect();
    match &run.stuck {
        Some(stuck) => format!(
            "prints {printed}, and faults on line {}: {}",
            source.line_of(stuck.span.start),
            stuck.reason
        ),
        None if state.is_empty() => format!("prints {printed}"),
        None => format!("prints {printed}, and ends with {}", state.join(", ")),
    }
}

fn run_json(run: &Run, source: &Source) -> Value {
    let fault = run.stuck.as_ref().map(|stuck| rules::trouble(stuck, &run.state, source).json());
    json!({ "file": source.name(), "output": run.output, "state": state_json(variables(&run.state)), "fault": fault })
}
