//! The search of every interleaving, from the machine's terms into the program's.

use std::cmp::Ordering;

use comm_frontend::{Diagnostic, Limit, Phrase, Remedy};
use comm_isa::assembly::Listing;
use comm_isa::{Instruction, Variable};
use comm_vm::{Bounds, Cutoff, Explorer, Progress, Value};

use crate::exploration::short_line;
use crate::{
    Compiled, Counts, Ending, Exploration, FaultReport, Move, Outcome, RunOptions, Staged, State,
};

impl Compiled {
    /// Visits every state that its threads can reach, and lists up to `most_listed` outcomes.
    /// The options' order of threads and limit on steps play no part. `tell` is called now and then.
    ///
    /// # Errors
    /// If a setting fits no global, or the globals do not fit the limits.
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
        let mut endings: Vec<Ending> = (0..most_listed.max(1))
            .map_while(|index| Some(self.ending(&explorer.ending(index)?, &listing)))
            .collect();
        endings.sort_by(in_reading_order);
        let exploration = Exploration {
            states: summary.progress.states,
            count: summary.progress.outcomes,
            endings,
            is_complete: summary.cutoff.is_none(),
            has_endless_runs: summary.has_endless_runs,
            atomic_statements,
        };
        let mut outcome = self.outcome.clone();
        outcome.add(summary.cutoff.map(|cutoff| self.explain(&cutoff, bounds)));
        outcome.status = exploration.status();
        outcome.counts = Some(Counts {
            steps: None,
            instructions: Some(self.module.code.len()),
        });
        outcome.exploration = Some(exploration);
        Ok(outcome)
    }

    fn explain(&self, cutoff: &Cutoff, bounds: &Bounds) -> Diagnostic {
        let hint = |limit| {
            Phrase::from("does a variable or the output grow for ever? If not, ")
                + Remedy::RaiseLimit(limit)
        };
        match cutoff {
            Cutoff::States => Diagnostic::error(format!(
                "the program has more than {} states",
                bounds.states
            ))
            .advise(hint(Limit::ExploredStates)),
            Cutoff::Computation => Diagnostic::error(format!(
                "the threads have computed for more than {} steps",
                bounds.computation
            ))
            .advise(hint(Limit::ExploredSteps)),
            Cutoff::Limit(fault) => {
                let mut error =
                    FaultReport::of_machine(fault, None, &self.outcome.source).diagnostic;
                if let Some(&span) = self
                    .module
                    .source_map
                    .as_ref()
                    .and_then(|map| map.spans.get(fault.address))
                {
                    error = error.label(span, "one run came to this");
                }
                error
            }
            _ => Diagnostic::error(format!(
                "the states need more memory than the system gives, or than {} MiB",
                bounds.memory >> 20
            ))
            .advise(hint(Limit::ExploredMemory)),
        }
    }

    fn ending(&self, found: &comm_vm::Ending<'_>, listing: &Listing<'_>) -> Ending {
        let fault = found
            .fault
            .as_ref()
            .map(|fault| FaultReport::of_machine(fault, Some(found.machine), &self.outcome.source));
        let steps = found.length - found.moves.len() + 1..;
        let mut moves: Vec<Move> = steps
            .zip(&found.moves)
            .map(|(step, taken)| self.told(step, taken, listing))
            .collect();
        if let Some(last) = moves
            .last_mut()
            .filter(|_| fault.as_ref().is_some_and(|fault| fault.thread.is_some()))
        {
            last.effect += if last.effect.is_empty() {
                "faults"
            } else {
                ", faults"
            };
        }
        let output = found.output.lines().map(str::to_owned).collect();
        Ending {
            schedule: found.schedule.clone(),
            output,
            state: State::of_machine(found.machine),
            fault,
            moves,
        }
    }

    fn told(&self, step: usize, taken: &comm_vm::Move, listing: &Listing<'_>) -> Move {
        let cell = |(address, value): &(usize, Value)| {
            let owner = Variable::owning(&self.module.globals, *address as u32);
            let name = owner.map_or_else(
                || format!("RAM[{address}]"),
                |it| it.cell_name(*address as u32),
            );
            format!("{name} = {}", short_line(&value.to_string()))
        };
        let mut effects: Vec<String> = taken
            .read
            .iter()
            .map(|read| format!("reads {}", cell(read)))
            .collect();
        effects.extend(
            (self.module.code.get(taken.address) == Some(&Instruction::Join))
                .then(|| "joins".into()),
        );
        if !taken.writes.is_empty() {
            effects.push(format!(
                "writes {}",
                taken.writes.iter().map(cell).collect::<Vec<_>>().join(", ")
            ));
        }
        if !taken.printed.is_empty() {
            effects.push(format!(
                "prints {}",
                short_line(&taken.printed.trim_end().replace('\n', ", "))
            ));
        }
        effects.extend(
            taken
                .started
                .clone()
                .map(|thread| format!("starts thread {thread}")),
        );
        effects.extend(taken.ends.then(|| "ends".into()));

        let map = self.module.source_map.as_ref();
        let line = map.and_then(|map| map.line_at(taken.address));
        let text = match map.zip(line) {
            Some((map, line)) => short_line(map.source.line(line)),
            None => listing.instruction(taken.address),
        };
        Move {
            step,
            thread: taken.thread,
            line,
            text,
            effect: effects.join(", "),
        }
    }
}

/// Faults stay first, in the order of their discovery. The rest go by their output, and then their state.
fn in_reading_order(one: &Ending, other: &Ending) -> Ordering {
    fn printed(ending: &Ending) -> impl Iterator<Item = Option<comm_isa::Integer>> {
        ending
            .output
            .iter()
            .map(|line| comm_isa::parse_integer(line))
    }
    fn cells(ending: &Ending) -> impl Iterator<Item = Option<&comm_isa::Integer>> {
        ending
            .state
            .variables()
            .iter()
            .flat_map(|variable| variable.cells())
    }
    match (&one.fault, &other.fault) {
        (None, None) => printed(one)
            .cmp(printed(other))
            .then_with(|| cells(one).cmp(cells(other))),
        (one, other) => one.is_none().cmp(&other.is_none()),
    }
}
