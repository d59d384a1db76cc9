//! An outcome's errors, warnings and fault, as the page shows them.

use comm_driver::{Diagnostic, Outcome, Severity, Source, Span, Status};

use crate::protocol::{Message, Place};
use crate::remedies::Page;

pub fn of(outcome: &Outcome) -> Vec<Message> {
    let said = outcome
        .messages
        .iter()
        .map(|it| message(&it.diagnostic, &it.source, String::new()));
    let fault = outcome
        .fault
        .iter()
        .map(|it| message(&it.diagnostic, &it.source, it.call_chain()));
    said.chain(fault).collect()
}

/// Adds the outcome of a file's next program. The first failure decides the status.
pub fn merge(overall: &mut Outcome, next: Outcome) {
    for message in next.messages {
        if overall
            .messages
            .iter()
            .all(|earlier| earlier.diagnostic != message.diagnostic)
        {
            overall.messages.push(message);
        }
    }
    if overall.status == Status::Success {
        overall.status = next.status;
    }
    overall.fault = overall.fault.take().or(next.fault);
    overall.counts = next.counts.filter(|_| next.title.is_none());
}

pub fn place(span: Span, source: &Source) -> Place {
    let text = source.text();
    let units_before = |offset: u32| {
        text[..text.floor_char_boundary(offset as usize)]
            .encode_utf16()
            .count()
    };
    Place {
        from: units_before(span.start),
        to: units_before(span.end),
        line: source.line_of(span.start),
    }
}

fn message(diagnostic: &Diagnostic, source: &Source, details: String) -> Message {
    let diagnostic = diagnostic.worded(&Page);
    Message {
        is_error: diagnostic.severity == Severity::Error,
        title: diagnostic.title,
        labels: diagnostic
            .labels
            .iter()
            .map(|it| (place(it.span, source), it.message.clone()))
            .collect(),
        hint: diagnostic.hint,
        details,
    }
}
