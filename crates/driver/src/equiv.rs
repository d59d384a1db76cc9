//! Two programs compared.

use comm_isa::{Source, printable};
use comm_semantics::{Contents, Run, State};

use crate::{Checked, FaultReport, Outcome, RunOptions, Status, Verdict, Witness, WitnessRun, rules};

/// The most printed lines that are shown of a run, from a little before the first that differs.
const LINES_SHOWN: usize = 10;

/// Says whether two programs are equivalent. The limits bound each run that is tried.
pub fn compare(a: &Checked, b: &Checked, options: &RunOptions) -> Outcome {
    let mut outcome = Outcome::new(a.outcome.source.clone());
    outcome.messages = [&a.outcome.messages[..], &b.outcome.messages].concat();
    let sources = [a.outcome.source.clone(), b.outcome.source.clone()];
    let mut witness = None;
    let (word, status, lines) =
        match comm_semantics::compare(&a.subject, &b.subject, &rules::limits_of(options)) {
            comm_semantics::Verdict::Equivalent { proof, .. } => ("equivalent", Status::Success, vec![proof]),
            comm_semantics::Verdict::Different { start, runs, .. } => {
                let reported = runs.iter().zip(&sources).map(|(run, source)| witness_run(run, source));
                witness = Some(Witness { start: crate::State::of_rules(&start), runs: reported.collect() });
                ("different", Status::Different, describe_difference(&start, &runs, &sources))
            }
            comm_semantics::Verdict::Unknown { tried, .. } => ("unknown", Status::Unknown, tried),
            _ => ("unknown", Status::Unknown, Vec::new()),
        };
    outcome.status = status;
    outcome.verdict =
        Some(Verdict { word, explanation: lines.iter().map(|line| format!("{line}\n")).collect(), witness });
    outcome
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

fn witness_run(run: &Run, source: &Source) -> WitnessRun {
    WitnessRun {
        file: source.name().to_owned(),
        output: run.output.clone(),
        state: crate::State::of_rules(&run.state),
        fault: run.stuck.as_ref().map(|stuck| FaultReport::of_rules(stuck, &run.state, source)),
    }
}
