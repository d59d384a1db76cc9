//! Two programs compared.

use comm_frontend::Phrase;
use comm_isa::{Source, printable};
use comm_semantics::{Means, Observation, Run, State};

use crate::{
    Checked, FaultReport, Message, Outcome, RunOptions, Status, Verdict, Witness, WitnessRun, rules,
};

/// The most printed lines that are shown of a run, from a little before the first that differs.
const LINES_SHOWN: usize = 10;

/// Says whether two programs are equivalent. The limits bound each run that is tried.
pub fn compare(
    [a, b]: [&Checked; 2],
    observation: &Observation,
    options: &RunOptions,
    means: &Means<'_>,
) -> Outcome {
    use comm_semantics::Verdict::{Different, Equivalent, Unknown};
    let mut outcome = Outcome::new(a.outcome.source.clone());
    outcome.messages = [&a.outcome.messages[..], &b.outcome.messages].concat();
    let sources = [a.outcome.source.clone(), b.outcome.source.clone()];
    let (status, verdict) = match comm_semantics::compare_as(
        [&a.subject, &b.subject],
        observation,
        &rules::limits_of(options),
        means,
    ) {
        Ok(Equivalent { proof, .. }) => (Status::Success, Verdict::new("equivalent", &[proof])),
        Ok(Different { start, runs, .. }) => {
            let reported = runs
                .iter()
                .zip(&sources)
                .map(|(run, source)| witness_run(run, source));
            let witness = Witness {
                start: crate::State::of_rules(&start),
                runs: reported.collect(),
            };
            let mut lines = describe_difference(&start, &runs, &sources);
            if observation.variables.is_none() {
                lines.extend(leftovers(&runs).map(Phrase::from));
            }
            (
                Status::Different,
                Verdict {
                    witness: Some(witness),
                    ..Verdict::new("different", &lines)
                },
            )
        }
        Ok(Unknown { phrases, .. }) => (Status::Unknown, Verdict::new("unknown", &phrases)),
        Ok(_) => (Status::Unknown, Verdict::new("unknown", &[] as &[Phrase])),
        Err(error) => {
            outcome
                .messages
                .push(Message::about_observation(observation, error));
            return Outcome {
                status: Status::Usage,
                ..outcome
            };
        }
    };
    Outcome {
        status,
        verdict: Some(verdict),
        ..outcome
    }
}

impl Message {
    pub(crate) fn about_observation(
        observation: &Observation,
        diagnostic: comm_frontend::Diagnostic,
    ) -> Self {
        let option = if diagnostic.labels.is_empty() {
            "commc"
        } else {
            "--assume"
        };
        Self {
            source: Source::new(
                option,
                observation.assumption.as_deref().unwrap_or_default(),
            ),
            diagnostic,
        }
    }
}

/// Advice, if the runs differ only in variables, and have something else to be judged by.
fn leftovers([a, b]: &[Run; 2]) -> Option<String> {
    let names = |are_equal: bool| -> Vec<&str> {
        a.state
            .iter()
            .zip(&b.state)
            .filter(|(x, y)| (x == y) == are_equal)
            .map(|((name, _), _)| &**name)
            .collect()
    };
    let both_end = [a, b]
        .iter()
        .all(|run| run.stuck.is_none() && !run.never_ends);
    let advice = match names(true) {
        _ if !both_end || a.output != b.output => return None,
        _ if !a.output.is_empty() => {
            "compare the output alone with --output-only, or name the variables that count with --observe"
                .into()
        }
        alike if alike.is_empty() => return None,
        alike => format!(
            "name the variables that count, as in --observe {}",
            alike[..alike.len().min(LINES_SHOWN)].join(",")
        ),
    };
    let differing = names(false);
    Some(format!(
        "They differ only in {}. If that is left over from the work, {advice}.",
        differing[..differing.len().min(LINES_SHOWN)].join(", ")
    ))
}

fn describe_difference(start: &State, runs: &[Run; 2], sources: &[Source; 2]) -> Vec<Phrase> {
    let flags: Vec<_> = start
        .iter()
        .map(|(name, contents)| contents.as_setting(name))
        .collect();
    let from = if flags.is_empty() {
        "Neither has any input.".into()
    } else {
        Phrase::from("From ") + Phrase::joined(flags, " ")
    };
    let common = runs[0]
        .output
        .iter()
        .zip(&runs[1].output)
        .take_while(|(a, b)| a == b)
        .count();
    let describe = |(run, source): (&Run, &Source)| {
        format!(
            "  {} {}",
            printable(source.name()),
            describe_run(run, common, source)
        )
    };
    std::iter::once(from)
        .chain(runs.iter().zip(sources).map(describe).map(Phrase::from))
        .collect()
}

fn describe_run(run: &Run, common_lines: usize, source: &Source) -> String {
    let skipped = common_lines.saturating_sub(LINES_SHOWN / 2);
    let mut lines: Vec<&str> = run
        .output
        .iter()
        .skip(skipped)
        .take(LINES_SHOWN)
        .map(String::as_str)
        .collect();
    lines.extend((run.output.len() > skipped + LINES_SHOWN).then_some("…"));
    let before = if skipped > 0 {
        format!("{skipped} lines, then ")
    } else {
        String::new()
    };
    let printed = if lines.is_empty() {
        "nothing".into()
    } else {
        format!("{before}{}", lines.join(", "))
    };
    let state: Vec<String> = run
        .state
        .iter()
        .map(|(name, contents)| format!("{name} = {contents}"))
        .collect();
    match &run.stuck {
        Some(stuck) => format!(
            "prints {printed}, and faults on line {}: {}",
            source.line_of(stuck.span.start),
            stuck.reason
        ),
        None if run.never_ends => format!("prints {printed}, and never ends"),
        None if state.is_empty() => format!("prints {printed}"),
        None => format!("prints {printed}, and ends with {}", state.join(", ")),
    }
}

fn witness_run(run: &Run, source: &Source) -> WitnessRun {
    WitnessRun {
        file: source.name().to_owned(),
        output: run.output.clone(),
        state: crate::State::of_rules(&run.state),
        fault: run
            .stuck
            .as_ref()
            .map(|stuck| FaultReport::of_rules(stuck, &run.state, source)),
        never_ends: run.never_ends,
    }
}
