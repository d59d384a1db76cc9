//! Every way in which a program's threads can end, and how that reads.

use std::fmt;

use comm_frontend::{Phrase, Remedy};
use comm_isa::printable;
use comm_vm::Schedule;
use serde::Serialize;

use crate::{FaultReport, State, Status, text};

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
        match self.endings.first() {
            _ if !self.is_complete => Status::Limit,
            Some(Ending { fault: Some(_), .. }) => Status::Fault,
            _ => Status::Success,
        }
    }

    /// The first line.
    pub fn headline(&self) -> String {
        format!(
            "{} outcome{}",
            self.count,
            if self.count == 1 { "" } else { "s" }
        )
    }

    /// The last lines, on what was searched.
    pub fn remarks(&self) -> String {
        self.remarks_phrase().to_string()
    }

    /// The same, for any front end to word.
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
        let states = format!(
            "{} state{}",
            self.states,
            if self.states == 1 { "" } else { "s" }
        );
        text + if self.is_complete {
            format!("That is all: the program has {states}.\n")
        } else {
            format!("There may be more: the search stopped after {states}.\n")
        }
    }
}

impl Ending {
    /// How the run ends, in a few lines.
    pub fn description(&self) -> String {
        let mut lines = Vec::new();
        if let Some(fault) = &self.fault {
            lines.push(
                fault.diagnostic.title.clone()
                    + &fault
                        .thread
                        .map_or(String::new(), |thread| format!(", in thread {thread}")),
            );
            let is_deadlock = fault.thread.is_none();
            for label in &fault.diagnostic.labels {
                let line = fault.source.line_of(label.span.start);
                lines.push(if is_deadlock {
                    format!(
                        "line {line}: {}  ← {}",
                        short_line(&fault.source.text()[label.span.range()]),
                        label.message
                    )
                } else {
                    format!("line {line}: {}", short_line(fault.source.line(line)))
                });
            }
        }
        if !self.output.is_empty() {
            lines.push(format!("prints {}", self.output.join(", ")));
        }
        let variables: Vec<String> = self
            .state
            .variables()
            .iter()
            .map(|it| format!("{} = {it}", it.name()))
            .collect();
        if !variables.is_empty() || lines.is_empty() {
            let with = if variables.is_empty() { "" } else { " with " };
            lines.push(format!(
                "{}{with}{}",
                if self.fault.is_some() {
                    "stops"
                } else {
                    "ends"
                },
                variables.join(", ")
            ));
        }
        lines.join("\n")
    }

    fn write_moves(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(width) = self.moves.iter().map(|it| it.text.chars().count()).max() else {
            return Ok(());
        };
        writeln!(f, "\n   step  thread  line")?;
        for Move {
            step,
            thread,
            line,
            text,
            effect,
        } in &self.moves
        {
            let line = line.map(|line| line.to_string()).unwrap_or_default();
            writeln!(
                f,
                "{}",
                format!("{step:>7}  {thread:>6}  {line:>4}  {text:width$}  {effect}").trim_end()
            )?;
        }
        Ok(())
    }
}

/// A piece of source as one short line.
pub(crate) fn short_line(source: &str) -> String {
    const WIDTH: usize = 50;
    let line = printable(source.trim().lines().next().unwrap_or_default()).replace('\t', " ");
    text::clipped(&line, WIDTH)
}

impl fmt::Display for Exploration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        for (number, ending) in (1..).zip(&self.endings) {
            writeln!(
                f,
                "\n{number}. {}",
                ending.description().replace('\n', "\n   ")
            )?;
            writeln!(
                f,
                "   --schedule {}{}",
                ending.schedule,
                if self.atomic_statements {
                    " --atomic-statements"
                } else {
                    ""
                }
            )?;
            ending.write_moves(f)?;
        }
        write!(f, "\n{}", self.remarks())
    }
}
