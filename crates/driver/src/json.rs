//! Every JSON shape that the commands write. Each is a struct whose fields are the object's members,
//! and its `of` fills them from the driver's own types.
//!
//! The main one is that of an `Outcome`, the report on one program. It may hold a *fault* (a
//! run-time error), the prover's *verdict* with a *witness* (the inputs that refute a claim), or an
//! *exploration* (the ways in which threads can end). `commc steps --json` instead writes an object
//! for each *configuration*, the program that remains with its variables.

use comm_frontend::{Diagnostic, Severity};
use comm_isa::{Source, Span};
use comm_semantics::Configuration;
use serde::Serialize;

use crate::{
    Counts, Exploration, FaultCause, FaultReport, Message, Move, Outcome, State, Status, Verdict,
    Witness, WitnessRun,
};

/// One outcome's object, in pieces, so that the program's output need not be kept.
#[derive(Debug, Default)]
pub struct JsonStream {
    has_lines: bool,
}

impl JsonStream {
    /// The first piece.
    pub const OPENING: &str = r#"{"output":["#;

    /// The piece for the next printed line.
    pub fn line(&mut self, line: &str) -> String {
        let separator = if self.has_lines { "," } else { "" };
        self.has_lines = true;
        format!("{separator}{}", to_string(&line.trim_end()))
    }

    /// The last piece, which ends its line.
    pub fn ending(outcome: &Outcome) -> String {
        let object = to_string(&OutcomeJson::of(outcome));
        // The first piece has opened the object already.
        let members = &object["{".len()..];
        format!("],{members}\n")
    }
}

impl Outcome {
    /// The whole object that `--json` writes, given the text that the program printed.
    pub fn to_json(&self, output: &str) -> String {
        let mut stream = JsonStream::default();
        let lines: String = output.lines().map(|line| stream.line(line)).collect();
        [JsonStream::OPENING, &lines, &JsonStream::ending(self)].concat()
    }
}

pub(crate) fn to_string(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

#[derive(Serialize)]
struct OutcomeJson<'o> {
    status: Status,
    exit_code: u8,
    file: &'o str,
    program: Option<&'o str>,
    state: Option<&'o State>,
    fault: Option<FaultJson<'o>>,
    diagnostics: Vec<DiagnosticJson<'o>>,
    counts: Option<Counts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    listing: Option<&'o str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ssa: Option<&'o str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<&'o str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    written: Option<&'o str>,
    #[serde(flatten)]
    verdict: Option<VerdictJson<'o>>,
    #[serde(flatten)]
    exploration: Option<ExplorationJson<'o>>,
}

impl<'o> OutcomeJson<'o> {
    fn of(outcome: &'o Outcome) -> Self {
        let verdict = outcome.verdict.as_ref();
        Self {
            status: outcome.status,
            exit_code: outcome.status as u8,
            file: outcome.source.name(),
            program: outcome.title.as_deref(),
            state: outcome.state.as_ref(),
            fault: outcome.fault.as_ref().map(FaultJson::of),
            diagnostics: outcome.messages.iter().map(DiagnosticJson::of).collect(),
            counts: outcome.counts,
            listing: outcome.listing.as_deref(),
            ssa: outcome.ssa.as_deref(),
            text: outcome.text.as_deref(),
            written: outcome.written.as_deref(),
            verdict: verdict.map(|verdict| VerdictJson::of(verdict, &outcome.source)),
            exploration: outcome.exploration.as_ref().map(ExplorationJson::of),
        }
    }
}

#[derive(Default, Serialize)]
struct PlaceJson<'o> {
    file: &'o str,
    line: Option<usize>,
    column: Option<usize>,
    end_line: Option<usize>,
    end_column: Option<usize>,
}

impl<'o> PlaceJson<'o> {
    fn of(source: &'o Source, span: Option<Span>) -> Self {
        let mut place = Self {
            file: source.name(),
            ..Self::default()
        };
        if let Some(span) = span {
            let start = source.position(span.start);
            let end = source.position(span.end);
            place.line = Some(start.line);
            place.column = Some(start.column);
            place.end_line = Some(end.line);
            place.end_column = Some(end.column);
        }
        place
    }
}

/// What a diagnostic and a fault have in common.
#[derive(Serialize)]
struct ComplaintJson<'o> {
    message: &'o str,
    hint: Option<&'o str>,
    #[serde(flatten)]
    place: PlaceJson<'o>,
}

impl<'o> ComplaintJson<'o> {
    fn of(diagnostic: &'o Diagnostic, source: &'o Source) -> Self {
        let place = PlaceJson::of(source, diagnostic.place());
        Self {
            message: &diagnostic.title,
            hint: diagnostic.hint.as_deref(),
            place,
        }
    }
}

#[derive(Serialize)]
struct DiagnosticJson<'o> {
    severity: &'static str,
    #[serde(flatten)]
    complaint: ComplaintJson<'o>,
    labels: Vec<LabelJson<'o>>,
}

#[derive(Serialize)]
struct LabelJson<'o> {
    message: &'o str,
    #[serde(flatten)]
    place: PlaceJson<'o>,
}

fn labels_of<'o>(diagnostic: &'o Diagnostic, source: &'o Source) -> Vec<LabelJson<'o>> {
    let labels = diagnostic.labels.iter();
    labels
        .map(|label| LabelJson {
            message: &label.message,
            place: PlaceJson::of(source, Some(label.span)),
        })
        .collect()
}

impl<'o> DiagnosticJson<'o> {
    fn of(Message { source, diagnostic }: &'o Message) -> Self {
        Self {
            severity: if diagnostic.severity == Severity::Error {
                "error"
            } else {
                "warning"
            },
            complaint: ComplaintJson::of(diagnostic, source),
            labels: labels_of(diagnostic, source),
        }
    }
}

#[derive(Serialize)]
struct FaultJson<'o> {
    kind: &'static str,
    #[serde(flatten)]
    complaint: ComplaintJson<'o>,
    address: Option<usize>,
    depth: usize,
    calls: Vec<CallJson<'o>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thread: Option<usize>,
    /// In a deadlock, the places at which threads wait.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    waits: Vec<LabelJson<'o>>,
}

#[derive(Serialize)]
struct CallJson<'o> {
    procedure: &'o str,
    times: usize,
    #[serde(flatten)]
    place: PlaceJson<'o>,
}

impl<'o> FaultJson<'o> {
    fn of(fault: &'o FaultReport) -> Self {
        let calls = fault.calls.iter().map(|call| CallJson {
            procedure: &call.procedure,
            times: call.times,
            place: PlaceJson::of(&fault.source, call.site),
        });
        Self {
            kind: fault.kind,
            complaint: ComplaintJson::of(&fault.diagnostic, &fault.source),
            address: fault.address,
            depth: fault.depth,
            calls: calls.collect(),
            thread: fault.thread,
            waits: if fault.cause == FaultCause::Deadlock {
                labels_of(&fault.diagnostic, &fault.source)
            } else {
                Vec::new()
            },
        }
    }
}

#[derive(Serialize)]
struct VerdictJson<'o> {
    #[serde(flatten)]
    witness: Option<WitnessJson<'o>>,
    verdict: &'static str,
    explanation: &'o str,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<PlaceJson<'o>>,
}

impl<'o> VerdictJson<'o> {
    fn of(verdict: &'o Verdict, source: &'o Source) -> Self {
        Self {
            witness: verdict.witness.as_ref().map(WitnessJson::of),
            verdict: verdict.word,
            explanation: &verdict.explanation,
            place: verdict.place.map(|span| PlaceJson::of(source, Some(span))),
        }
    }
}

#[derive(Serialize)]
struct WitnessJson<'o> {
    start: &'o State,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    runs: Vec<RunJson<'o>>,
}

impl<'o> WitnessJson<'o> {
    fn of(witness: &'o Witness) -> Self {
        Self {
            start: &witness.start,
            runs: witness.runs.iter().map(RunJson::of).collect(),
        }
    }
}

#[derive(Serialize)]
struct RunJson<'o> {
    file: &'o str,
    output: &'o [String],
    state: &'o State,
    fault: Option<FaultJson<'o>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    never_ends: bool,
}

impl<'o> RunJson<'o> {
    fn of(run: &'o WitnessRun) -> Self {
        Self {
            file: &run.file,
            output: &run.output,
            state: &run.state,
            fault: run.fault.as_ref().map(FaultJson::of),
            never_ends: run.never_ends,
        }
    }
}

#[derive(Serialize)]
struct ExplorationJson<'o> {
    outcome_count: usize,
    outcomes: Vec<EndingJson<'o>>,
    states: usize,
    is_complete: bool,
    has_endless_runs: bool,
}

#[derive(Serialize)]
struct EndingJson<'o> {
    schedule: String,
    output: &'o [String],
    state: &'o State,
    fault: Option<FaultJson<'o>>,
    moves: &'o [Move],
}

impl<'o> ExplorationJson<'o> {
    fn of(exploration: &'o Exploration) -> Self {
        let outcomes = exploration.endings.iter().map(|ending| EndingJson {
            schedule: ending.schedule.to_string(),
            output: &ending.output,
            state: &ending.state,
            fault: ending.fault.as_ref().map(FaultJson::of),
            moves: &ending.moves,
        });
        Self {
            outcome_count: exploration.count,
            outcomes: outcomes.collect(),
            states: exploration.states,
            is_complete: exploration.is_complete,
            has_endless_runs: exploration.has_endless_runs,
        }
    }
}

/// A line of `commc steps --json`.
#[derive(Serialize)]
pub(crate) struct StepJson<'o> {
    step: u64,
    rule: &'static str,
    program: &'o str,
    #[serde(skip_serializing_if = "Option::is_none")]
    redex: Option<RedexJson<'o>>,
    state: State,
    printed: Option<&'o str>,
    depth: usize,
    calls: Vec<FrameJson<'o>>,
    fault: Option<FaultJson<'o>>,
}

/// The part of a λ-term that the next step rewrites. Its place counts characters from 0.
#[derive(Serialize)]
struct RedexJson<'o> {
    text: &'o str,
    start: usize,
    end: usize,
}

impl<'o> RedexJson<'o> {
    fn of(configuration: &'o Configuration) -> Option<Self> {
        let bytes = configuration.redex.clone()?;
        let term = &configuration.program;
        Some(Self {
            start: term[..bytes.start].chars().count(),
            end: term[..bytes.end].chars().count(),
            text: &term[bytes],
        })
    }
}

#[derive(Serialize)]
struct FrameJson<'o> {
    procedure: &'o str,
    locals: State,
    caller: &'o str,
}

impl<'o> StepJson<'o> {
    pub fn of(step: u64, configuration: &'o Configuration, fault: Option<&'o FaultReport>) -> Self {
        let calls = configuration.calls.iter().map(|call| FrameJson {
            procedure: &call.procedure,
            locals: State::of_rules(&call.locals),
            caller: &call.caller,
        });
        Self {
            step,
            rule: configuration.rule,
            program: &configuration.program,
            redex: RedexJson::of(configuration),
            state: State::of_rules(&configuration.state),
            printed: configuration.printed.as_deref(),
            depth: configuration.depth,
            calls: calls.collect(),
            fault: fault.map(FaultJson::of),
        }
    }
}
