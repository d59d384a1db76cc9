//! Breakpoints and watchpoints.

use std::ops::Range;

use comm_vm::{Change, Machine};

use super::commands::Answer;
use super::expression::{Typed, Variables};
use crate::show::{brief, written_value};

pub struct Breakpoint {
    pub address: usize,
    pub description: String,
    pub condition: Option<Typed>,
}

pub struct Watchpoint {
    /// `x`, `a` or `a[3]`.
    pub name: String,
    /// `None` for a variable that is not in scope yet: any of that name is watched.
    pub cells: Option<Range<usize>>,
    /// For a local, its thread and the depth of its call.
    pub owner: Option<(usize, usize)>,
}

enum Stop {
    Break(Breakpoint),
    Watch(Watchpoint),
}

/// Numbered from 1. A deleted one leaves its number unused.
#[derive(Default)]
pub struct Stops(Vec<Option<Stop>>);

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

impl Stops {
    pub fn add_breakpoint(&mut self, breakpoint: Breakpoint) -> String {
        self.add(Stop::Break(breakpoint))
    }

    pub fn add_watchpoint(&mut self, watchpoint: Watchpoint) -> String {
        self.add(Stop::Watch(watchpoint))
    }

    fn add(&mut self, stop: Stop) -> String {
        let description = stop.describe(self.0.len() + 1);
        self.0.push(Some(stop));
        description
    }

    pub fn delete(&mut self, number: Option<usize>) -> Answer {
        let Some(number) = number else {
            self.0.fill_with(|| None);
            return Ok("Deleted all breakpoints and watchpoints.\n".into());
        };
        let deleted = self
            .0
            .get_mut(number.wrapping_sub(1))
            .and_then(Option::take);
        deleted
            .map(|stop| format!("Deleted: {}", stop.describe(number)))
            .ok_or(format!("There is no breakpoint or watchpoint {number}."))
    }

    pub fn list(&self) -> String {
        let list: String = self
            .numbered()
            .map(|(number, stop)| stop.describe(number))
            .collect();
        if list.is_empty() {
            "There are no breakpoints or watchpoints.\n".into()
        } else {
            list
        }
    }

    fn numbered(&self) -> impl Iterator<Item = (usize, &Stop)> {
        (1..)
            .zip(&self.0)
            .filter_map(|(number, stop)| Some((number, stop.as_ref()?)))
    }

    /// A condition that has no value stops the run too, and says why.
    pub fn breakpoint_at(&self, address: usize, variables: Variables<'_>) -> Option<String> {
        self.numbered().find_map(|(number, stop)| {
            let Stop::Break(breakpoint) = stop else {
                return None;
            };
            let condition =
                (breakpoint.address == address).then_some(breakpoint.condition.as_ref())?;
            match condition.map(|condition| condition.value(variables)) {
                Some(Ok(value)) if value.is_zero() => None,
                Some(Err(complaint)) => Some(format!("{complaint}\nBreakpoint {number}, ")),
                _ => Some(format!("Breakpoint {number}, ")),
            }
        })
    }

    /// What to announce if the run stops after `change`. `written` names the cell that it wrote, and `depth` is its thread's.
    pub fn after(
        &mut self,
        change: &Change,
        machine: &Machine,
        depth: Option<usize>,
        written: impl Fn() -> String,
        variables: Variables<'_>,
    ) -> Option<String> {
        let mut announcement = String::new();
        for (number, slot) in (1..).zip(&mut self.0) {
            let Some(Stop::Watch(watchpoint)) = slot else {
                continue;
            };
            if watchpoint
                .owner
                .is_some_and(|(thread, _)| thread != change.thread())
            {
                continue;
            }
            if watchpoint.owner.is_some_and(|(_, own)| depth < Some(own)) {
                announcement += &format!(
                    "Watchpoint {number} is deleted: the call that `{}` belongs to has returned.\n",
                    watchpoint.name
                );
                *slot = None;
            } else if let Some(((cell, old), new)) = change.overwritten().zip(written_value(change))
                && old != new
                && watchpoint
                    .cells
                    .as_ref()
                    .is_none_or(|cells| cells.contains(&cell))
                && written().split('[').next() == watchpoint.name.split('[').next()
            {
                let writer = if machine.has_threads() {
                    format!(", by thread {}", change.thread())
                } else {
                    String::new()
                };
                announcement += &format!(
                    "Watchpoint {number}: {} was {}, and is now {}{writer}\n",
                    written(),
                    brief(old),
                    brief(new)
                );
            }
        }
        announcement.extend(self.breakpoint_at(machine.pc(), variables));
        Some(announcement).filter(|announcement| !announcement.is_empty())
    }
}
