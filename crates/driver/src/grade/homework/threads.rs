//! Holds a program with threads against the *model*, the teacher's solution, on every *schedule*:
//! every order in which the threads can take turns.
//!
//! On one case a program has a set of *behaviours*. Two threads that each do `x := x + 1` have the
//! answers `x = 2` and `x = 1`. If the model does that atomically, it has only the first. A student's
//! program passes if the model has each of its behaviours. It need not have all of the model's.

use std::collections::HashSet;

use comm_frontend::counted;
use comm_vm::{Cutoff, Explorer};

use crate::grade::row::{Miss, MissCause};
use crate::grade::runner::{Ran, Runner};
use crate::{Bounds, Compiled, FaultCause, FaultReport, Outcome, RunOptions, Schedule, State};

/// Each outcome is replayed to learn its answer, and this many take about a second.
const MOST_OUTCOMES: usize = 20_000;

/// The states of one search, which take about a second. Several searches go on at once, so each
/// gets a part of the usual memory.
const MOST_STATES: usize = 1_000_000;
const MOST_MEMORY: usize = 256 << 20;

/// A submission may have this many times the model's states, and at least one for so many of the
/// steps that a single run of it may take.
const STATES_FACTOR: usize = 100;
const STEPS_PER_STATE: u64 = 25;

/// A search may compute for as long as this many runs.
const RUNS_PER_SEARCH: u64 = 10;
const STEPS_OF_MODEL: u64 = 20_000_000;

/// A case that we choose must leave a submission its factor.
const STATES_OF_CHOSEN_CASE: usize = MOST_STATES / STATES_FACTOR;

/// What is to be explored.
pub(in crate::grade) struct Trial<'t> {
    pub runner: &'t Runner,
    /// Its run under the fair schedule, which is its only one if it has no threads.
    pub fair_run: &'t Ran,
    pub options: RunOptions,
    pub bounds: Bounds,
    /// What counts of a run that ends well, in lines.
    pub answer: &'t dyn Fn(&Ran) -> Vec<String>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Behaviour {
    Answer(Vec<String>),
    /// A deadlock is one. Places are not compared, as they are in different programs.
    Fault(std::mem::Discriminant<FaultCause>),
    /// The threads come to a state from which no schedule leads to an end.
    Livelock,
}

/// A behaviour, with a run that shows it.
#[derive(Clone)]
struct Example {
    behaviour: Behaviour,
    /// `None` without threads.
    schedule: Option<Schedule>,
    /// `None` for a livelock.
    ran: Option<Ran>,
}

/// All that a program can do on one case.
#[derive(Clone, Default)]
pub(in crate::grade) struct Behaviours {
    known: HashSet<Behaviour>,
    /// One for each of the known, with faults first.
    examples: Vec<Example>,
    states: usize,
    /// Why there may be more, if the search was cut short.
    shortfall: Option<String>,
}

impl Behaviours {
    pub fn of(trial: &Trial<'_>) -> Self {
        let mut behaviours = Self::default();
        if let Runner::Machine(compiled) = trial.runner
            && trial.runner.has_threads()
            && let Ok(machine) = compiled.start(&trial.options)
        {
            behaviours.explore(Explorer::new(machine, false), compiled, trial);
        }
        // A search that was cut short may not have come this far.
        behaviours.add_run(trial.fair_run.clone(), None, trial);
        behaviours
    }

    /// `max_steps` and `max_states` are the teacher's limits.
    pub fn bounds_of_model(max_steps: Option<u64>, max_states: Option<usize>) -> Bounds {
        let mut bounds = Bounds::default();
        bounds.computation = RUNS_PER_SEARCH.saturating_mul(max_steps.unwrap_or(STEPS_OF_MODEL));
        bounds.states = max_states.unwrap_or(MOST_STATES);
        if max_states.is_none() {
            bounds.memory = MOST_MEMORY;
        }
        bounds
    }

    /// These behaviours are the model's, and `options` are those of the submission's single run.
    pub fn bounds_of_submission(&self, options: &RunOptions, max_states: Option<usize>) -> Bounds {
        let mut bounds = Self::bounds_of_model(options.limits.steps, max_states);
        if max_states.is_none() {
            let least = options.limits.steps.unwrap_or(0) / STEPS_PER_STATE;
            let states = (STATES_FACTOR * self.states).max(least as usize);
            bounds.states = states.min(MOST_STATES);
        }
        bounds
    }

    /// Whether the model has so few states on a case that a whole class can be explored on it.
    pub fn are_few(model: &Compiled, options: &RunOptions) -> bool {
        let Ok(machine) = model.start(options) else {
            return false;
        };
        let bounds = Self::bounds_of_model(None, Some(STATES_OF_CHOSEN_CASE));
        let summary = Explorer::new(machine, false).search(&bounds, &mut |_| {});
        summary.cutoff.is_none()
    }

    fn explore(&mut self, mut explorer: Explorer, compiled: &Compiled, trial: &Trial<'_>) {
        let summary = explorer.search(&trial.bounds, &mut |_| {});
        self.states = summary.progress.states;
        if let Some(cutoff) = &summary.cutoff {
            self.shortfall = Some(describe_cutoff(cutoff, &trial.bounds, compiled));
        } else if summary.progress.outcomes > MOST_OUTCOMES {
            self.shortfall = Some(format!("there are more than {MOST_OUTCOMES} outcomes"));
        }
        for index in 0..MOST_OUTCOMES {
            let Some(ending) = explorer.ending(index) else {
                break;
            };
            let ran = as_run(&ending, compiled);
            self.add_run(ran, Some(ending.schedule), trial);
        }
        if summary.has_endless_runs
            && let Some(schedule) = explorer.livelock()
        {
            self.add(Example {
                behaviour: Behaviour::Livelock,
                schedule: Some(schedule),
                ran: None,
            });
        }
    }

    fn add_run(&mut self, ran: Ran, schedule: Option<Schedule>, trial: &Trial<'_>) {
        let behaviour = match &ran.outcome.fault {
            Some(fault) => Behaviour::Fault(std::mem::discriminant(&fault.cause)),
            None => Behaviour::Answer((trial.answer)(&ran)),
        };
        self.add(Example {
            behaviour,
            schedule,
            ran: Some(ran),
        });
    }

    fn add(&mut self, example: Example) {
        if self.known.insert(example.behaviour.clone()) {
            self.examples.push(example);
        }
    }

    /// What is wrong with a submission that has these behaviours, if anything is. `miss_of` tells
    /// how one run differs from the model's run under the fair schedule.
    pub fn miss(&self, model: &Self, miss_of: &dyn Fn(&Ran) -> Option<Miss>) -> Option<Miss> {
        let mut examples = self.examples.iter();
        let Some(extra) = examples.find(|example| !model.known.contains(&example.behaviour)) else {
            let shortfall = self.shortfall.as_ref()?;
            let happened = format!("not all its schedules were tried, as {shortfall}");
            return Some(Miss::new(MissCause::Limit, happened));
        };
        if let Some(shortfall) = &model.shortfall {
            let happened = format!("not all the model's schedules were tried, as {shortfall}");
            return Some(Miss::new(MissCause::Limit, happened));
        }

        let mut miss = match &extra.ran {
            Some(ran) => miss_of(ran)?,
            None => {
                let happened = "its threads go round for ever".into();
                Miss::new(MissCause::TooManySteps, happened)
            }
        };
        if let Some(schedule) = &extra.schedule {
            miss.happened += &format!(", under --schedule {schedule}");
            miss.schedule = Some(schedule.to_string());
        }
        if let Some(expected) = &mut miss.expected
            && model.known.len() > 1
        {
            let others = counted(model.known.len() - 1, "other outcome");
            *expected += &format!(" (or {others})");
        }
        Some(miss)
    }
}

/// An ending, as if it had been run by itself.
fn as_run(ending: &comm_vm::Ending<'_>, compiled: &Compiled) -> Ran {
    let source = &compiled.outcome.source;
    let mut outcome = Outcome::new(source.clone());
    outcome.state = Some(State::of_machine(ending.machine));
    if let Some(fault) = &ending.fault {
        outcome.stop_at(FaultReport::of_machine(fault, Some(ending.machine), source));
    }
    Ran {
        outcome,
        output: ending.output.clone(),
        has_flooded: false,
        canonical: None,
    }
}

fn describe_cutoff(cutoff: &Cutoff, bounds: &Bounds, compiled: &Compiled) -> String {
    match cutoff {
        Cutoff::States => {
            let states = bounds.states;
            format!("there are more than {states} states; --max-states raises that")
        }
        Cutoff::Computation => "they take too many steps; --max-steps raises that".into(),
        Cutoff::Limit(fault) => {
            let report = FaultReport::of_machine(fault, None, &compiled.outcome.source);
            format!("on one of them {}", report.diagnostic.title)
        }
        _ => "the states need too much memory".into(),
    }
}
