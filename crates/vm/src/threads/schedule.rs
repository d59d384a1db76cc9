//! How a user says in which order threads are to run: the argument of `Machine::set_scheduling`.
//!
//! Threads are interleaved by *steps*. A step is one action that other threads can see, such as a
//! read or a write of a shared global, so `n := n + 1` is two. A [`Schedule`] lists who takes each
//! step, so that a run can be repeated. This file also reads and writes its text.

use std::fmt;
use std::str::FromStr;

/// How threads are interleaved. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scheduling {
    /// Who moves when.
    pub order: Order,
    /// A step is a whole assignment or test, and not one read or write.
    pub atomic_statements: bool,
}

/// Who moves, wherever there is a choice.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Order {
    /// Round robin.
    #[default]
    Fair,
    /// Any thread that can, by a generator with this seed.
    Seeded(u64),
    /// As listed, and after that fairly.
    Replayed(Schedule),
}

/// A thread for each step at which there is a choice. It is written `1x3,2,1`: three steps of thread 1, and so on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub(super) runs: Vec<Run>,
}

/// Steps that one thread takes in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub thread: usize,
    pub steps: u64,
}

impl Schedule {
    /// Adds a step of `thread` at the end.
    pub(crate) fn push(&mut self, thread: usize) {
        match self.runs.last_mut() {
            Some(last) if last.thread == thread => last.steps += 1,
            _ => self.runs.push(Run { thread, steps: 1 }),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // An empty text is awkward on a command line. Any other will do, since a program that has
        // no choice to make never reads its schedule.
        if self.runs.is_empty() {
            return f.write_str("0");
        }
        let runs: Vec<String> = self.runs.iter().map(Run::to_string).collect();
        f.write_str(&runs.join(","))
    }
}

impl FromStr for Schedule {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const ADVICE: &str =
            "write threads' numbers with commas, and 1x3 for three steps of thread 1: 0,1x3,2";
        let mut runs = Vec::new();
        for run in text.split(',') {
            runs.push(Run::parse(run).ok_or(ADVICE)?);
        }
        Ok(Self { runs })
    }
}

impl Run {
    /// Reads `1x3`, or `1` for a single step.
    fn parse(text: &str) -> Option<Self> {
        let (thread, steps) = text.split_once(['x', '×']).unwrap_or((text, "1"));
        let thread = thread.trim().parse().ok()?;
        let steps = steps.trim().parse().ok()?;
        if steps == 0 {
            return None;
        }
        Some(Self { thread, steps })
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.steps {
            1 => write!(f, "{}", self.thread),
            steps => write!(f, "{}x{steps}", self.thread),
        }
    }
}
