//! Turns an `Outcome`, the driver's report on a program, into the messages that the playground's
//! page shows: errors, warnings, and the *fault* (run-time error) that stopped the run.
//!
//! Hints are worded for the `Page`, which has fields where the commands have options, and places
//! are counted in UTF-16 units, as JavaScript counts them.

use comm_driver::{Diagnostic, Outcome, Severity, Source, Span, Status};

use crate::protocol::{Message, Place};
use crate::remedies::Page;

pub fn of(outcome: &Outcome) -> Vec<Message> {
    let mut messages = Vec::new();
    for said in &outcome.messages {
        messages.push(message(&said.diagnostic, &said.source));
    }
    if let Some(fault) = &outcome.fault {
        let mut message = message(&fault.diagnostic, &fault.source);
        message.details = fault.call_chain();
        messages.push(message);
    }
    messages
}

/// Adds the outcome of a file's next program. The first failure decides the status.
pub fn merge(overall: &mut Outcome, next: Outcome) {
    for message in next.messages {
        let mut earlier = overall.messages.iter();
        if earlier.all(|other| other.diagnostic != message.diagnostic) {
            overall.messages.push(message);
        }
    }
    if overall.status == Status::Success {
        overall.status = next.status;
    }
    if overall.fault.is_none() {
        overall.fault = next.fault;
    }
    // A course file may hold several programs, and one's count of steps would pass for that of all.
    let is_of_course_file = next.title.is_some();
    overall.counts = if is_of_course_file { None } else { next.counts };
}

pub fn place(span: Span, source: &Source) -> Place {
    Place {
        from: utf16_offset(source.text(), span.start),
        to: utf16_offset(source.text(), span.end),
        line: source.line_of(span.start),
    }
}

fn utf16_offset(text: &str, byte_offset: u32) -> usize {
    let before = &text[..text.floor_char_boundary(byte_offset as usize)];
    before.encode_utf16().count()
}

fn message(diagnostic: &Diagnostic, source: &Source) -> Message {
    let diagnostic = diagnostic.worded(&Page);
    let labels = diagnostic.labels.into_iter();
    Message {
        is_error: diagnostic.severity == Severity::Error,
        title: diagnostic.title,
        labels: labels
            .map(|label| (place(label.span, source), label.message))
            .collect(),
        hint: diagnostic.hint,
        details: String::new(),
    }
}
