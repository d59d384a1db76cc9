//! Prints an `Outcome`, the driver's report on one program, as text or as one JSON object.
//!
//! A command calls `begin` before the run, to show the warnings so far. The running program then
//! writes its output to the printer. Last, `finish` shows the rest, such as the final state or the
//! *fault* (run-time error). As text, messages go to standard error and results to standard output.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use comm_driver::{
    Diagnostic, FaultReport, JsonStream, Message, Outcome, RunOptions, Source, Span, Staged, Status,
};

use crate::host::signals;
use crate::host::stdout::{self, Stdout};

/// Between [`Self::begin`] and [`Self::finish`], each write to it is one line that the program prints.
pub struct Printer {
    json: Option<JsonStream>,
    /// How many of the outcome's messages were known when the run began.
    told: Option<usize>,
}

impl Printer {
    pub fn new(is_json: bool) -> Self {
        Self {
            json: is_json.then(JsonStream::default),
            told: None,
        }
    }

    /// Shows the outcome that `work` returns, whether as its result or as the error of stopping
    /// early.
    pub fn show(is_json: bool, work: impl FnOnce(&mut Self) -> Staged<Outcome>) -> Status {
        let mut printer = Self::new(is_json);
        let outcome = work(&mut printer).unwrap_or_else(|early| *early);
        printer.finish(&outcome)
    }

    /// The same, for a command that has no JSON.
    pub fn show_text(work: impl FnOnce(&mut Self) -> Staged<Outcome>) -> Status {
        let is_json = false;
        Self::show(is_json, work)
    }

    /// Shows what is known before the run. An object that is opened here is closed even after Ctrl-C.
    pub fn begin(&mut self, so_far: &Outcome) {
        self.told = Some(so_far.messages.len());
        if self.json.is_some() {
            return stdout::open_json(so_far);
        }
        for message in &so_far.messages {
            show_message(message);
        }
        if let Some(listing) = &so_far.listing {
            stdout::print(listing);
        }
    }

    /// Shows the rest, and returns the final status.
    pub fn finish(mut self, outcome: &Outcome) -> Status {
        if self.told.is_none() {
            self.begin(outcome);
        }
        if self.json.is_some() {
            stdout::close_json(outcome);
        } else {
            self.show_as_text(outcome);
        }
        flushed(outcome.status)
    }

    fn show_as_text(&self, outcome: &Outcome) {
        if let Some(exploration) = &outcome.exploration {
            stdout::print(exploration);
        }
        for message in outcome.messages.iter().skip(self.told.unwrap_or(0)) {
            show_message(message);
        }
        if let Some(text) = &outcome.text {
            stdout::print(text);
        }
        if let Some(state) = outcome.shown_state() {
            stdout::print(state);
        }
        if let Some(verdict) = &outcome.verdict {
            stdout::print(format_args!("{}\n{}", verdict.word, verdict.explanation));
        }
        if let Some(fault) = &outcome.fault {
            show_fault(fault);
        }
    }
}

impl Write for Printer {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let Some(json) = &mut self.json else {
            return Stdout.write(line);
        };
        Stdout.write_all(json.line(&String::from_utf8_lossy(line)).as_bytes())?;
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Stdout.flush()
    }
}

pub fn show_message(message: &Message) {
    stdout::note(&message.render(stdout::has_colour()));
}

pub fn show_fault(fault: &FaultReport) {
    stdout::note(&fault.render(stdout::has_colour()));
}

/// The status, once standard output has been written out or has failed.
pub fn flushed(status: Status) -> Status {
    match Stdout.flush().map_err(|error| error.kind()) {
        Ok(()) => status,
        // A reader such as `head` has closed the pipe because it has seen enough. The failed write
        // stopped the run with the status `Usage`, but nothing is wrong.
        Err(io::ErrorKind::BrokenPipe) if status == Status::Usage => Status::Success,
        Err(io::ErrorKind::BrokenPipe) => status,
        Err(cause) => {
            stdout::note(&format!("Error: the output cannot be written: {cause}\n"));
            Status::Usage
        }
    }
}

/// Has Ctrl-C name the line that a run with these options is in. `offset_of` finds its position in the source.
pub fn name_line_on_interrupt(
    options: &mut RunOptions,
    source: &Source,
    offset_of: impl Fn(usize) -> Option<u32> + Send + 'static,
) {
    let position = Arc::new(AtomicUsize::new(0));
    options.limits.position = Some(Arc::clone(&position));
    let source = source.clone();
    signals::on_interrupt_say(move || {
        let mut error = Diagnostic::error("the run was interrupted");
        if let Some(offset) = offset_of(position.load(Ordering::Relaxed)) {
            error = error.label(trimmed_line(&source, offset), "it was in this line");
        }
        format!("\n{}", error.render(&source, stdout::has_colour()))
    });
}

/// The line that `offset` is in, without the blanks at its ends.
fn trimmed_line(source: &Source, offset: u32) -> Span {
    let line = source.line_span(source.line_of(offset)).range();
    let text = source.text()[line.clone()].trim_end();
    let end = line.start + text.len();
    Span::new(end - text.trim_start().len(), end)
}
