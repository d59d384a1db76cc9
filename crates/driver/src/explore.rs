//! Has the VM search every order in which a program's threads can take turns, for
//! `commvm --explore` and the playground, and puts what it finds in the source's terms: names for
//! cells, and lines for addresses.
//!
//! An *ending* is one way in which the program can end, a *schedule* is the order of turns that
//! leads to it, and a *move* is one thread's turn. Users know endings as "outcomes", but the type
//! `Outcome` is the report on the whole command. A *cutoff* is the bound that stopped a search
//! early.

use std::cmp::Ordering;

use comm_frontend::{Diagnostic, Limit, Phrase, Remedy};
use comm_isa::assembly::Listing;
use comm_isa::{Instruction, Integer, Variable};
use comm_vm::{Bounds, Cutoff, Explorer, Fault, Progress, Value};

use crate::exploration::short_line;
use crate::text::MIB;
use crate::{Compiled, Ending, Exploration, FaultReport, Move, Outcome, RunOptions, Staged, State};

impl Compiled {
    /// Visits every state that its threads can reach, and lists up to `most_listed` outcomes.
    /// The options' order of threads and limit on steps play no part. `tell` is called now and then.
    ///
    /// # Errors
    /// If a setting (a starting value in `options`) names no global or has the wrong number of
    /// values, or if the globals do not fit the limits.
    pub fn explore(
        &self,
        options: &RunOptions,
        bounds: &Bounds,
        most_listed: usize,
        tell: &mut dyn FnMut(Progress),
    ) -> Staged<Outcome> {
        let atomic_statements = options.scheduling.atomic_statements;
        let mut explorer = Explorer::new(self.start(options)?, atomic_statements);
        let summary = explorer.search(bounds, tell);
        let listing = Listing::new(&self.module);
        let mut endings = Vec::new();
        // The first ending decides the status, so at least that one is listed.
        for index in 0..most_listed.max(1) {
            let Some(found) = explorer.ending(index) else {
                break;
            };
            endings.push(self.ending(&found, &listing));
        }
        endings.sort_by(in_reading_order);
        let exploration = Exploration {
            states: summary.progress.states,
            count: summary.progress.outcomes,
            endings,
            is_complete: summary.cutoff.is_none(),
            has_endless_runs: summary.has_endless_runs,
            atomic_statements,
        };
        let mut outcome = self.counted();
        outcome.add(summary.cutoff.map(|cutoff| self.explain(&cutoff, bounds)));
        outcome.status = exploration.status();
        outcome.exploration = Some(exploration);
        Ok(outcome)
    }

    /// Why the search stopped early.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn explain(&self, cutoff: &Cutoff, bounds: &Bounds) -> Diagnostic {
        match cutoff {
            Cutoff::States => {
                let title = format!("the program has more than {} states", bounds.states);
                bound_passed(title, Limit::ExploredStates)
            }
            Cutoff::Computation => {
                let steps = bounds.computation;
                let title = format!("the threads have computed for more than {steps} steps");
                bound_passed(title, Limit::ExploredSteps)
            }
            Cutoff::Memory => {
                let mebibytes = bounds.memory / MIB;
                let title = format!(
                    "the states need more memory than the system gives, or than {mebibytes} MiB"
                );
                bound_passed(title, Limit::ExploredMemory)
            }
            Cutoff::Limit(fault) => self.limit_of_one_run(fault),
            _ => Diagnostic::error("the search stopped early"),
        }
    }

    fn limit_of_one_run(&self, fault: &Fault) -> Diagnostic {
        let error = FaultReport::of_machine(fault, None, &self.outcome.source).diagnostic;
        if let Some(map) = &self.module.source_map
            && let Some(&span) = map.spans.get(fault.address)
        {
            return error.label(span, "one run came to this");
        }
        error
    }

    fn ending(&self, found: &comm_vm::Ending<'_>, listing: &Listing<'_>) -> Ending {
        let source = &self.outcome.source;
        let fault = found
            .fault
            .as_ref()
            .map(|fault| FaultReport::of_machine(fault, Some(found.machine), source));
        // In a deadlock no one thread is at fault. Otherwise it is the one that moved last.
        let last_move_faults = fault.as_ref().is_some_and(|fault| fault.thread.is_some());

        // Only the run's last moves are kept.
        let first_step = found.length - found.moves.len() + 1;
        let mut moves = Vec::new();
        for (step, taken) in (first_step..).zip(&found.moves) {
            let mut effects = self.effects(taken);
            if last_move_faults && step == found.length {
                effects.push("faults".into());
            }
            let (line, text) = self.line_and_text(taken.address, listing);
            moves.push(Move {
                step,
                thread: taken.thread,
                line,
                text,
                effect: effects.join(", "),
            });
        }
        Ending {
            schedule: found.schedule.clone(),
            output: found.output.lines().map(str::to_owned).collect(),
            state: State::of_machine(found.machine),
            fault,
            moves,
        }
    }

    /// What other threads could see of a move, such as `reads x = 0`.
    fn effects(&self, taken: &comm_vm::Move) -> Vec<String> {
        let mut effects = Vec::new();
        if let Some(read) = &taken.read {
            effects.push(format!("reads {}", self.cell_with_value(read)));
        }
        if self.module.code.get(taken.address) == Some(&Instruction::Join) {
            effects.push("joins".into());
        }
        if !taken.writes.is_empty() {
            let writes = taken.writes.iter().map(|write| self.cell_with_value(write));
            effects.push(format!("writes {}", writes.collect::<Vec<_>>().join(", ")));
        }
        if !taken.printed.is_empty() {
            let lines: Vec<&str> = taken.printed.trim_end().lines().collect();
            effects.push(format!("prints {}", short_line(&lines.join(", "))));
        }
        for thread in taken.started.clone() {
            effects.push(format!("starts thread {thread}"));
        }
        if taken.ends {
            effects.push("ends".into());
        }
        effects
    }

    /// `x = 0` or `a[2] = 0`.
    fn cell_with_value(&self, (address, value): &(usize, Value)) -> String {
        let cell = *address as u32;
        let name = match Variable::owning(&self.module.globals, cell) {
            Some(global) => global.cell_name(cell),
            None => format!("RAM[{address}]"),
        };
        format!("{name} = {}", short_line(&value.to_string()))
    }

    /// The source line of an instruction, or without source, the instruction itself.
    fn line_and_text(&self, address: usize, listing: &Listing<'_>) -> (Option<usize>, String) {
        if let Some(map) = &self.module.source_map
            && let Some(line) = map.line_at(address)
        {
            return (Some(line), short_line(map.source.line(line)));
        }
        (None, listing.instruction(address))
    }
}

fn bound_passed(title: String, limit: Limit) -> Diagnostic {
    let question = "does a variable or the output grow for ever? If not, ";
    Diagnostic::error(title).advise(Phrase::from(question) + Remedy::RaiseLimit(limit))
}

/// Faults stay first, in the order of their discovery. The rest go by their output, and then their state.
fn in_reading_order(one: &Ending, other: &Ending) -> Ordering {
    match (&one.fault, &other.fault) {
        (Some(_), Some(_)) => Ordering::Equal,
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => {
            let by_output = printed_numbers(one).cmp(printed_numbers(other));
            by_output.then_with(|| cells(one).cmp(cells(other)))
        }
    }
}

fn printed_numbers(ending: &Ending) -> impl Iterator<Item = Option<Integer>> {
    ending
        .output
        .iter()
        .map(|line| comm_isa::parse_integer(line))
}

fn cells(ending: &Ending) -> impl Iterator<Item = Option<&Integer>> {
    ending
        .state
        .variables()
        .iter()
        .flat_map(|variable| variable.cells())
}
