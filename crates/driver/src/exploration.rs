//! Every way in which a program's threads can end, and the text that `commvm --explore` makes of it.
//!
//! A *schedule* says which thread takes each step. The VM searches them all. Runs that end alike
//! are one *outcome*, which is an [`Ending`] here.

use std::fmt;

use comm_frontend::{Phrase, Remedy, counted};
use comm_isa::printable;
use comm_vm::Schedule;
use serde::Serialize;

use crate::{FaultReport, State, Status, text};

/// The characters of source or of a value that a row of the table of moves has room for.
const SHORT_LINE: usize = 50;

/// What a search of every interleaving has found. It displays as `commvm --explore` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// The distinct states that were visited.
    pub states: usize,
    /// The number of outcomes, listed or not.
    pub count: usize,
    /// The outcomes, with faults first.
    pub endings: Vec<Ending>,
    /// Whether every state was visited.
    pub is_complete: bool,
    /// Whether some run goes round for ever. Only a complete search tells.
    pub has_endless_runs: bool,
    /// Whether the schedules count whole statements.
    pub atomic_statements: bool,
}

/// One outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ending {
    /// A schedule of the fewest steps that leads to it.
    pub schedule: Schedule,
    /// The lines that this run prints.
    pub output: Vec<String>,
    /// Its last state.
    pub state: State,
    /// Its fault or its deadlock, if any.
    pub fault: Option<FaultReport>,
    /// For a fault, the last hundred moves that lead to it.
    pub moves: Vec<Move>,
}

/// What one thread did in one turn.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Move {
    /// Its number in the run, from 1.
    pub step: usize,
    /// The thread's number.
    pub thread: usize,
    /// Where the turn began, unless the source was stripped.
    pub line: Option<usize>,
    /// The text of that line, or else the instruction.
    pub text: String,
    /// What others could see, such as `reads x = 0`.
    pub effect: String,
}

impl Exploration {
    pub(crate) fn status(&self) -> Status {
        if !self.is_complete {
            Status::Limit
        } else if self.endings.iter().any(|ending| ending.fault.is_some()) {
            Status::Fault
        } else {
            Status::Success
        }
    }

    /// The first line.
    pub fn headline(&self) -> String {
        counted(self.count, "outcome")
    }

    /// The last lines, on what was searched.
    pub fn remarks(&self) -> String {
        self.remarks_phrase().to_string()
    }

    /// [`Self::remarks`], with its advice left for the command line or the playground to word.
    #[doc(hidden)]
    pub fn remarks_phrase(&self) -> Phrase {
        let mut text = Phrase::default();
        if self.endings.len() < self.count {
            text += format!("{} more are not listed: ", self.count - self.endings.len());
            text += Remedy::ListMoreOutcomes;
            text += ".\n";
        }
        if self.has_endless_runs && self.count == 0 {
            text += "No run ends, and none faults.\n";
        } else if self.has_endless_runs {
            text += "Some runs never end, and are no outcome: a thread loops, or spins while another gets no turn.\n";
        }
        let states = counted(self.states, "state");
        if self.is_complete {
            text + format!("That is all: the program has {states}.\n")
        } else {
            text + format!("There may be more: the search stopped after {states}.\n")
        }
    }
}

impl Ending {
    /// How the run ends, in a few lines.
    pub fn description(&self) -> String {
        let mut lines = Vec::new();
        if let Some(fault) = &self.fault {
            lines.extend(describe_fault(fault));
        }
        if !self.output.is_empty() {
            lines.push(format!("prints {}", self.output.join(", ")));
        }
        let verb = if self.fault.is_some() {
            "stops"
        } else {
            "ends"
        };
        let variables = self.state.variables().iter();
        let values: Vec<String> = variables
            .map(|variable| format!("{} = {variable}", variable.name()))
            .collect();
        if !values.is_empty() {
            lines.push(format!("{verb} with {}", values.join(", ")));
        } else if lines.is_empty() {
            lines.push(verb.into());
        }
        lines.join("\n")
    }

    fn write_moves(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.moves.iter().map(|taken| taken.text.chars().count());
        let Some(width) = widths.max() else {
            return Ok(());
        };
        writeln!(f, "\n   step  thread  line")?;
        for taken in &self.moves {
            let Move {
                step,
                thread,
                text,
                effect,
                ..
            } = taken;
            let line = taken.line.map(|line| line.to_string()).unwrap_or_default();
            let row = format!("{step:>7}  {thread:>6}  {line:>4}  {text:width$}  {effect}");
            writeln!(f, "{}", row.trim_end())?;
        }
        Ok(())
    }
}

/// The fault's title, and a line for each of its places.
fn describe_fault(fault: &FaultReport) -> Vec<String> {
    let source = &fault.source;
    let title = &fault.diagnostic.title;
    let mut lines = match fault.thread {
        Some(thread) => vec![format!("{title}, in thread {thread}")],
        None => vec![title.clone()],
    };
    for label in &fault.diagnostic.labels {
        let line = source.line_of(label.span.start);
        if fault.thread.is_some() {
            lines.push(format!("line {line}: {}", short_line(source.line(line))));
        } else {
            // A deadlock is the fault of no one thread. Each label says which wait at its statement.
            let statement = short_line(&source.text()[label.span.range()]);
            lines.push(format!("line {line}: {statement}  ← {}", label.message));
        }
    }
    lines
}

/// A piece of source as one short line.
pub(crate) fn short_line(source: &str) -> String {
    let first_line = source.trim().lines().next().unwrap_or_default();
    text::clipped(&printable(first_line).replace('\t', " "), SHORT_LINE)
}

impl fmt::Display for Exploration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        for (number, ending) in (1..).zip(&self.endings) {
            let indented = ending.description().replace('\n', "\n   ");
            writeln!(f, "\n{number}. {indented}")?;
            write!(f, "   --schedule {}", ending.schedule)?;
            if self.atomic_statements {
                write!(f, " --atomic-statements")?;
            }
            writeln!(f)?;
            ending.write_moves(f)?;
        }
        write!(f, "\n{}", self.remarks())
    }
}
