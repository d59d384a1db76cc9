//! Runs a program with threads once, for `commc eval` and `commc steps`. The threads take one step
//! each in turn (*round robin*), and one that must wait is passed over.
//!
//! The `Pool` holds what remains of each thread, and the `Store` the variables. Together they are a
//! *configuration*, which can be shown after each step. A `Derived` is an error if the run cannot
//! go on, as in a deadlock.

use std::io::Write;

use comm_frontend::Span;
use comm_frontend::ast::Program;

use super::pool::{Pool, ThreadNumber};
use super::rules::{Granularity, step};
use super::show;
use crate::rules::configuration::show_with;
use crate::rules::outcome::Derived;
use crate::rules::rule_names::{RuleName, START};
use crate::rules::store::Store;
use crate::{Outcome, Reason, Setup, Show};

/// Shows each configuration, if there is a `show`.
pub(crate) fn run(
    program: &Program,
    setup: &Setup,
    output: &mut dyn Write,
    show: Option<&mut Show<'_>>,
) -> Outcome {
    Store::run(program, setup, |store| {
        let mut schedule = RoundRobin {
            store,
            pool: Pool::new(program),
            turn: 0,
            is_shown: show.is_some(),
            latest_attempt: None,
        };
        match show {
            Some(show) => schedule.trace(output, show),
            None => schedule.run(output),
        }
    })
}

struct RoundRobin<'r, 'p> {
    store: &'r mut Store<'p>,
    pool: Pool<'p>,
    /// The next turn goes to the first living thread from this number on.
    turn: ThreadNumber,
    is_shown: bool,
    /// If the run is shown, the place and the text of the statement that was tried last.
    latest_attempt: Option<(Span, String)>,
}

struct Step {
    rule: RuleName,
    /// An atomic block may print several lines.
    printed: Vec<u8>,
}

impl RoundRobin<'_, '_> {
    fn run(&mut self, output: &mut dyn Write) -> Derived {
        while let Some(step) = self.step()? {
            write_lines(output, &step.printed)?;
        }
        Ok(())
    }

    fn trace(&mut self, output: &mut dyn Write, show: &mut Show<'_>) -> Derived {
        let mut latest = Some(Step {
            rule: START,
            printed: Vec::new(),
        });
        while let Some(Step { rule, printed }) = latest {
            write_lines(output, &printed)?;
            let mut configuration = show::configuration(self.store, &self.pool, rule, &printed);
            let step = self.step();
            configuration.next = self.latest_attempt.take();
            latest = show_with(show, &configuration, step)?;
        }
        Ok(())
    }

    /// The next thread that can step does. `None` if all have ended.
    fn step(&mut self) -> Derived<Option<Step>> {
        for _ in 0..self.pool.alive.len() {
            let number = self.take_turn();
            if self.is_shown {
                let thread = &self.pool.alive[&number];
                self.latest_attempt =
                    Some(show::next_statement(self.store.program, number, thread));
            }
            let mut printed = Vec::new();
            let fired = step(
                self.store,
                &mut self.pool,
                number,
                Granularity::Reads,
                &mut printed,
            )?;
            if let Some(rule) = fired {
                return Ok(Some(Step { rule, printed }));
            }
        }
        match self.pool.deadlock() {
            Some(deadlock) => Err(deadlock),
            None => Ok(None),
        }
    }

    /// After the last thread, the turn goes round to the first.
    fn take_turn(&mut self) -> ThreadNumber {
        let alive = &self.pool.alive;
        let mut in_turn = alive.range(self.turn..).chain(alive);
        let (&number, _) = in_turn.next().expect("a thread is alive");
        self.turn = number + 1;
        number
    }
}

/// Each line is written in one piece.
fn write_lines(output: &mut dyn Write, printed: &[u8]) -> Derived {
    for line in printed.split_inclusive(|&byte| byte == b'\n') {
        output
            .write_all(line)
            .map_err(|error| Reason::from(error).at(Span::default()))?;
    }
    Ok(())
}
