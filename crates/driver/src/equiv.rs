//! Two programs compared, and what a reader is told of a difference.

use comm_frontend::{Diagnostic, Phrase};
use comm_isa::{Source, printable};
use comm_semantics::{Means, Observation, Run, State};

use crate::globals::Globals;
use crate::verdict::Answer;
use crate::{
    Checked, FaultReport, Message, Outcome, RunOptions, Status, Verdict, Witness, WitnessRun, rules,
};

/// The most printed lines that are shown of a run, and how many of them come before the first that differs.
const LINES_SHOWN: usize = 10;
const LINES_BEFORE: usize = 5;

/// The most variables that a piece of advice names.
const NAMES_SHOWN: usize = 10;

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

    let limits = rules::limits_of(options);
    let found =
        match comm_semantics::compare_as([&a.subject, &b.subject], observation, &limits, means) {
            Ok(found) => found,
            Err(error) => {
                outcome
                    .messages
                    .push(Message::about_observation(observation, error));
                outcome.status = Status::Usage;
                return outcome;
            }
        };

    let names: Vec<&str> = [a, b]
        .into_iter()
        .flat_map(|checked| Globals::of_subject(&checked.subject).scalar_names())
        .collect();
    outcome
        .messages
        .extend(Message::on_assumption(observation, &names, means));

    let mut witness = None;
    let (answer, lines) = match found {
        Equivalent {
            proof, warnings, ..
        } => {
            for warning in warnings {
                outcome
                    .messages
                    .push(Message::about_observation(observation, warning));
            }
            (Answer::Equivalent, vec![proof.into()])
        }
        Different { start, runs, .. } => {
            let sources = [&a.outcome.source, &b.outcome.source];
            witness = Some(witness_of(&start, &runs, sources));
            let mut lines = describe_difference(&start, &runs, sources);
            if observation.variables.is_none() {
                lines.extend(advice_on_leftovers(&runs).map(Phrase::from));
            }
            (Answer::Different, lines)
        }
        Unknown { phrases, .. } => (Answer::Unknown, phrases),
        _ => (Answer::Unknown, Vec::new()),
    };
    outcome.status = answer.status();
    outcome.verdict = Some(Verdict {
        witness,
        ..Verdict::new(answer, lines)
    });
    outcome
}

impl Message {
    /// The warnings of the observation's assumption, which speaks of these variables.
    pub(crate) fn on_assumption(
        observation: &Observation,
        names: &[&str],
        means: &Means<'_>,
    ) -> Vec<Self> {
        let Some(text) = &observation.assumption else {
            return Vec::new();
        };
        let warnings = comm_semantics::assumption_warnings(names, text, means).into_iter();
        warnings
            .map(|warning| Self::about_observation(observation, warning))
            .collect()
    }

    /// A diagnostic that has a place is about the text of the assumption, which is shown as its source.
    pub(crate) fn about_observation(observation: &Observation, diagnostic: Diagnostic) -> Self {
        let name = if diagnostic.labels.is_empty() {
            "commc"
        } else {
            "--assume"
        };
        let text = observation.assumption.as_deref().unwrap_or_default();
        Self {
            source: Source::new(name, text),
            diagnostic,
        }
    }
}

fn witness_of(start: &State, runs: &[Run; 2], sources: [&Source; 2]) -> Witness {
    let mut reported = Vec::new();
    for (run, source) in runs.iter().zip(sources) {
        let fault = run
            .stuck
            .as_ref()
            .map(|stuck| FaultReport::of_rules(stuck, &run.state, source));
        reported.push(WitnessRun {
            file: source.name().to_owned(),
            output: run.output.clone(),
            state: crate::State::of_rules(&run.state),
            fault,
            never_ends: run.never_ends,
        });
    }
    Witness {
        start: crate::State::of_rules(start),
        runs: reported,
    }
}

/// The start, and a line for what each program does from it.
fn describe_difference(start: &State, runs: &[Run; 2], sources: [&Source; 2]) -> Vec<Phrase> {
    let mut lines = Vec::new();
    if runs[0].is_normal_form {
        lines.push("Their normal forms differ. Reduced by normal order:".into());
    } else if start.is_empty() {
        lines.push("Neither has any input.".into());
    } else {
        let settings = start
            .iter()
            .map(|(name, contents)| contents.as_setting(name));
        lines.push(Phrase::from("From ") + Phrase::joined(settings, " "));
    }

    let side_by_side = runs[0].output.iter().zip(&runs[1].output);
    let common_lines = side_by_side.take_while(|(a, b)| a == b).count();
    for (run, source) in runs.iter().zip(sources) {
        let name = printable(source.name());
        let output = excerpt(&run.output, common_lines);
        lines.push(format!("  {name} prints {output}{}", ending(run, source)).into());
    }
    lines
}

/// The part of the output around the first line that differs.
fn excerpt(output: &[String], common_lines: usize) -> String {
    let skipped = common_lines.saturating_sub(LINES_BEFORE);
    let rest = &output[skipped..];
    if rest.is_empty() {
        return "nothing".into();
    }
    let mut text = rest[..rest.len().min(LINES_SHOWN)].join(", ");
    if rest.len() > LINES_SHOWN {
        text += ", …";
    }
    if skipped > 0 {
        text = format!("{skipped} lines, then {text}");
    }
    text
}

fn ending(run: &Run, source: &Source) -> String {
    if let Some(stuck) = &run.stuck {
        let line = source.line_of(stuck.span.start);
        return format!(", and faults on line {line}: {}", stuck.reason);
    }
    if run.never_ends {
        return ", and never ends".into();
    }
    if run.state.is_empty() {
        return String::new();
    }
    let values: Vec<String> = run
        .state
        .iter()
        .map(|(name, contents)| format!("{name} = {contents}"))
        .collect();
    format!(", and ends with {}", values.join(", "))
}

/// Advice, if the runs differ only in variables, and have something else to be judged by.
fn advice_on_leftovers([a, b]: &[Run; 2]) -> Option<String> {
    let both_end = [a, b]
        .iter()
        .all(|run| run.stuck.is_none() && !run.never_ends);
    if !both_end || a.output != b.output {
        return None;
    }
    let mut alike = Vec::new();
    let mut differing = Vec::new();
    for ((name, in_a), (_, in_b)) in a.state.iter().zip(&b.state) {
        if in_a == in_b {
            alike.push(name.as_str());
        } else {
            differing.push(name.as_str());
        }
    }
    alike.truncate(NAMES_SHOWN);
    differing.truncate(NAMES_SHOWN);

    let advice = if !a.output.is_empty() {
        "compare the output alone with --output-only, or name the variables that count with --observe".into()
    } else if !alike.is_empty() {
        format!(
            "name the variables that count, as in --observe {}",
            alike.join(",")
        )
    } else {
        return None;
    };
    let differing = differing.join(", ");
    Some(format!(
        "They differ only in {differing}. If that is left over from the work, {advice}."
    ))
}
