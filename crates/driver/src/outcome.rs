//! The [`Outcome`]: the report on one program, from which the commands and the playground make all
//! that they show.
//!
//! A program goes through *stages*: it is loaded, compiled or checked, and then run or proved. Each
//! stage adds to the outcome. One that fails returns the outcome as the error of [`Staged`], so `?`
//! skips the later stages and keeps the messages so far. A *fault* is a run-time error, and a
//! *course file* is a Maude or Prolog file that holds several programs.

use std::fmt;

use comm_frontend::{Accepted, Diagnostic, Rejected, Severity};
use comm_isa::{Integer, Source};
use serde::Serialize;

use crate::{EngineUsage, Exploration, FaultCause, FaultReport, State, Status, Verdict};

/// What a stage made, or the outcome with which it ended.
pub type Staged<T> = Result<T, Box<Outcome>>;

/// What happened to one program, but for the lines that it printed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The program's file.
    pub source: Source,
    /// The program's title in a course file.
    pub title: Option<String>,
    /// Errors and warnings about the source or the command, in order.
    pub messages: Vec<Message>,
    /// The globals at the end, or at the fault.
    pub state: Option<State>,
    /// Whether the state is part of the result, as it is for a program that prints nothing.
    pub shows_state: bool,
    /// What stopped the run.
    pub fault: Option<FaultReport>,
    /// The size of the run and of the code.
    pub counts: Option<Counts>,
    /// Which engines ran it.
    pub engines: Option<EngineUsage>,
    /// The instructions, if they were asked for beside a run.
    pub listing: Option<String>,
    /// The native engine's graphs before and after each pass, if they were asked for and that engine ran.
    pub ssa: Option<String>,
    /// A listing or a tree that was asked for in place of a run.
    pub text: Option<String>,
    /// The name of the file that was made.
    pub written: Option<String>,
    /// The answer, if a question was asked.
    pub verdict: Option<Verdict>,
    /// The ways in which its threads can end, if they were explored.
    pub exploration: Option<Exploration>,
}

/// A diagnostic, with the text that it points into.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The text.
    pub source: Source,
    /// The diagnostic.
    pub diagnostic: Diagnostic,
}

/// The size of a run and of its code, where each applies.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// The instructions executed, or the rules applied.
    pub steps: Option<u64>,
    /// The instructions in the code.
    pub instructions: Option<usize>,
}

impl Outcome {
    /// A success about which nothing has been said yet.
    pub fn new(source: Source) -> Self {
        Self {
            status: Status::Success,
            source,
            title: None,
            messages: Vec::new(),
            state: None,
            shows_state: false,
            fault: None,
            counts: None,
            engines: None,
            listing: None,
            ssa: None,
            text: None,
            written: None,
            verdict: None,
            exploration: None,
        }
    }

    /// The last value of the variable `name`, if it has one and is no array.
    pub fn value(&self, name: &str) -> Option<&Integer> {
        let variable = self.state.as_ref()?.get(name)?;
        if variable.is_array() {
            return None;
        }
        variable.cells().next()?
    }

    /// The state, if it is part of the result. A run that faults has no final state.
    pub fn shown_state(&self) -> Option<&State> {
        if self.shows_state && self.status == Status::Success {
            self.state.as_ref()
        } else {
            None
        }
    }

    /// This outcome, ended by an error in its source or its command.
    #[must_use]
    pub fn failed(&self, status: Status, error: Diagnostic) -> Box<Self> {
        let mut failed = self.ended(status);
        failed.add([error]);
        failed
    }

    /// This outcome, ended by an error about another file.
    #[must_use]
    pub fn failed_at(&self, file: &str, cause: String) -> Box<Self> {
        let mut failed = self.ended(Status::Usage);
        failed.messages.push(Message {
            source: Source::new(file, ""),
            diagnostic: Diagnostic::error(cause),
        });
        failed
    }

    fn ended(&self, status: Status) -> Box<Self> {
        Box::new(Self {
            status,
            ..self.clone()
        })
    }

    /// Adds diagnostics that point into its own source.
    pub(crate) fn add(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            let source = self.source.clone();
            self.messages.push(Message { source, diagnostic });
        }
    }

    /// Adds the frontend's warnings or errors, and returns what it made if it accepted the program.
    pub(crate) fn accept<T>(&mut self, result: Result<Accepted<T>, Rejected>) -> Staged<T> {
        match result {
            Ok(accepted) => {
                self.add(accepted.warnings);
                Ok(accepted.value)
            }
            Err(rejected) => {
                self.add(rejected.diagnostics);
                Err(self.ended(Status::Rejected))
            }
        }
    }

    /// Ends the run at a fault or a limit.
    pub(crate) fn stop_at(&mut self, fault: FaultReport) {
        self.status = fault.status;
        // A failed write gets no message here: only the caller, who gave the output, knows why it
        // failed.
        if fault.cause != FaultCause::Output {
            self.fault = Some(fault);
        }
    }
}

impl Message {
    /// As a terminal shows it, with the source's lines.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostic.render(&self.source, colour)
    }
}

/// The errors and the fault, without colour.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for message in &self.messages {
            if message.diagnostic.severity == Severity::Error {
                f.write_str(&message.render(false))?;
            }
        }
        if let Some(fault) = &self.fault {
            f.write_str(&fault.render(false))?;
        }
        Ok(())
    }
}

impl std::error::Error for Outcome {}
