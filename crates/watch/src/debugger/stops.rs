//! Breakpoints, which stop a run at an instruction, and watchpoints, which stop it when a variable changes.
//!
//! The debugger keeps them here, and `motion.rs` asks after each instruction whether one applies.
//! It passes the `Change`, which tells what the instruction popped and overwrote, and a `View` of
//! the machine. A breakpoint's condition is a `Query`, a compiled expression.

use std::ops::Range;

use comm_frontend::query::Query;
use comm_vm::Change;

use super::commands::Answer;
use super::numbered::Numbered;
use super::view::View;
use crate::show::{brief, written_name};

pub struct Breakpoint {
    pub address: usize,
    /// `line 7, address 012, if n > 3`
    pub description: String,
    pub condition: Option<Query>,
}

pub struct Watchpoint {
    /// `x`, `a` or `a[3]`.
    pub name: String,
    /// `None` for a variable that is not in scope yet: any of that name is watched.
    pub cells: Option<Range<usize>>,
    /// For a local, the call that it belongs to.
    pub owner: Option<Call>,
}

/// One call in progress.
#[derive(Clone, Copy)]
pub struct Call {
    pub thread: usize,
    /// The number of its callers.
    pub depth: usize,
}

enum Stop {
    Break(Breakpoint),
    Watch(Watchpoint),
}

/// Breakpoints and watchpoints share one series of numbers, as in gdb.
#[derive(Default)]
pub struct Stops {
    stops: Numbered<Stop>,
}

impl Stops {
    pub fn add_breakpoint(&mut self, breakpoint: Breakpoint) -> String {
        self.add(Stop::Break(breakpoint))
    }

    pub fn add_watchpoint(&mut self, watchpoint: Watchpoint) -> String {
        self.add(Stop::Watch(watchpoint))
    }

    fn add(&mut self, stop: Stop) -> String {
        let description = stop.describe(self.stops.next_number());
        self.stops.add(stop);
        description
    }

    /// Without a number, deletes all.
    pub fn delete(&mut self, number: Option<usize>) -> Answer {
        let Some(number) = number else {
            self.stops.remove_all();
            return Ok("Deleted all breakpoints and watchpoints.\n".into());
        };
        match self.stops.remove(number) {
            Some(stop) => Ok(format!("Deleted: {}", stop.describe(number))),
            None => Err(format!("There is no breakpoint or watchpoint {number}.")),
        }
    }

    pub fn list(&self) -> String {
        let mut list = String::new();
        for (number, stop) in self.stops.iter() {
            list += &stop.describe(number);
        }
        if list.is_empty() {
            return "There are no breakpoints or watchpoints.\n".into();
        }
        list
    }

    /// What to announce if a breakpoint stops the run at `address`.
    pub fn breakpoint_at(&self, address: usize, view: &View<'_>) -> Option<String> {
        for (number, stop) in self.stops.iter() {
            if let Stop::Break(breakpoint) = stop
                && breakpoint.address == address
            {
                match breakpoint.holds(view) {
                    Ok(false) => {}
                    Ok(true) => return Some(format!("Breakpoint {number}, ")),
                    // A condition that has no value stops the run too, and says why.
                    Err(complaint) => return Some(format!("{complaint}\nBreakpoint {number}, ")),
                }
            }
        }
        None
    }

    /// A line for each watchpoint that `change` sets off or ends. `depth` is that of the change's
    /// thread afterwards, and `None` if the thread has ended.
    pub fn watchpoints_after(
        &mut self,
        change: &Change,
        depth: Option<usize>,
        view: &View<'_>,
    ) -> String {
        let mut announcement = String::new();
        let mut ended = Vec::new();
        for (number, stop) in self.stops.iter() {
            let Stop::Watch(watchpoint) = stop else {
                continue;
            };
            match watchpoint.owner {
                // The same indices are other cells on another thread's stack.
                Some(owner) if owner.thread != change.thread() => {}
                Some(owner) if depth.is_none_or(|depth| depth < owner.depth) => {
                    announcement += &format!(
                        "Watchpoint {number} is deleted: the call that `{}` belongs to has returned.\n",
                        watchpoint.name
                    );
                    ended.push(number);
                }
                _ => {
                    if let Some(news) = watchpoint.describe_change(change, view) {
                        announcement += &format!("Watchpoint {number}: {news}\n");
                    }
                }
            }
        }
        for number in ended {
            self.stops.remove(number);
        }
        announcement
    }
}

impl Stop {
    fn describe(&self, number: usize) -> String {
        match self {
            Self::Break(breakpoint) => {
                format!("Breakpoint {number} at {}\n", breakpoint.description)
            }
            Self::Watch(watchpoint) => format!("Watchpoint {number}: {}\n", watchpoint.name),
        }
    }
}

impl Breakpoint {
    fn holds(&self, view: &View<'_>) -> Result<bool, String> {
        match &self.condition {
            Some(condition) => Ok(!view.run_query(condition)?.is_zero()),
            None => Ok(true),
        }
    }
}

impl Watchpoint {
    /// `x was 1, and is now 2`, if `change` gave the watched variable another value.
    fn describe_change(&self, change: &Change, view: &View<'_>) -> Option<String> {
        let (cell, old) = change.overwritten()?;
        let new = change.popped().last()?;
        let is_watched_cell = self
            .cells
            .as_ref()
            .is_none_or(|cells| cells.contains(&cell));
        if old == new || !is_watched_cell {
            return None;
        }
        // Once a `new` variable's scope ends, its cell is reused for others, so the name must fit
        // too.
        let written = written_name(change, view.machine, view.listing)?;
        if without_index(&written) != without_index(&self.name) {
            return None;
        }
        let mut news = format!("{written} was {}, and is now {}", brief(old), brief(new));
        if view.machine.has_threads() {
            news += &format!(", by thread {}", change.thread());
        }
        Some(news)
    }
}

/// `a` for `a[3]`.
fn without_index(name: &str) -> &str {
    name.split_once('[').map_or(name, |(array, _index)| array)
}
