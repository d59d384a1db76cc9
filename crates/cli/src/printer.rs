//! Shows an outcome, as text or as one JSON object.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use comm_driver::{Diagnostic, JsonStream, Outcome, RunOptions, Source, Span, Staged, Status};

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

    /// Shows the outcome that `work` ends in, early or late.
    pub fn show(is_json: bool, work: impl FnOnce(&mut Self) -> Staged<Outcome>) -> Status {
        let mut printer = Self::new(is_json);
        let outcome = work(&mut printer).unwrap_or_else(|early| *early);
        printer.finish(&outcome)
    }

    /// Shows what is known before the run. An object that is opened here is closed even after Ctrl-C.
    pub fn begin(&mut self, so_far: &Outcome) {
        self.told = Some(so_far.messages.len());
        if self.json.is_some() {
            return stdout::open_json(so_far);
        }
        so_far
            .messages
            .iter()
            .for_each(|message| stdout::note(&message.render(stdout::has_colour())));
        so_far.listing.iter().for_each(stdout::print);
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
        outcome.exploration.iter().for_each(stdout::print);
        let untold = outcome.messages.iter().skip(self.told.unwrap_or(0));
        untold.for_each(|message| stdout::note(&message.render(stdout::has_colour())));
        outcome.text.iter().for_each(stdout::print);
        outcome.shown_state().iter().for_each(stdout::print);
        if let Some(verdict) = &outcome.verdict {
            stdout::print(format_args!("{}\n{}", verdict.word, verdict.explanation));
        }
        if let Some(fault) = &outcome.fault {
            stdout::note(&fault.render(stdout::has_colour()));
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

/// The status, once standard output has been written out or has failed.
pub fn flushed(status: Status) -> Status {
    match Stdout.flush().map_err(|error| error.kind()) {
        Ok(()) => status,
        // The reader has all that it wants.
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
            let line = source.line_span(source.line_of(offset));
            let text = source.text()[line.range()].trim_end();
            let start = line.start as usize + text.len() - text.trim_start().len();
            error = error.label(
                Span::new(start, line.start as usize + text.len()),
                "it was in this line",
            );
        }
        format!("\n{}", error.render(&source, stdout::has_colour()))
    });
}
