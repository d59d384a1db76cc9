//! Runs both programs from one starting state, by their languages' own rules, and compares the results.

use std::collections::HashMap;

use comm_logic::Terms;

use super::globals::{Globals, Origin};
use super::verdict::Run;
use crate::rules::big_step::{self, Watch};
use crate::rules::subject::Tree;
use crate::{Contents, Outcome, Setup, State, Subject};

/// The steps of a run at its first try, and of one that is tried again because it did not end.
pub(super) const QUICK_STEPS: u64 = 20_000;
pub(super) const PATIENT_STEPS: u64 = 20_000_000;

/// Word operations on big integers that a run may do for each step that it may take.
const EFFORT_PER_STEP: u64 = 50;

/// Of a run that is cut short, this many lines are kept: enough to show what it does.
const LINES_OF_A_CUT_RUN: usize = 20;

pub(super) struct Runner<'r, 'b> {
    pub subjects: [&'r Subject; 2],
    pub globals: &'r Globals<'r>,
    pub terms: &'r Terms<'b>,
    /// The user's limits.
    pub setup: &'r Setup,
}

/// Both programs' runs from one start.
pub(super) struct Trial {
    pub runs: [Run; 2],
    pub result: Comparison,
    /// What they cost together.
    pub steps: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    Same,
    /// They print differently, or only one of them faults.
    DifferentBehaviour,
    /// They differ only in the last values of observed variables.
    DifferentVariables,
    /// This one of the two met a limit, and the other ended.
    OneCut(usize),
    BothCut,
    /// One gave a function. Two functions may look different and do the same. Or a model faulted.
    Incomparable,
}

struct SingleRun {
    run: Run,
    is_cut: bool,
    gives_function: bool,
    steps: u64,
}

impl Runner<'_, '_> {
    pub fn trial(&self, start: &State, max_steps: u64) -> Trial {
        let a = self.run(0, start, max_steps);
        let b = self.run(1, start, max_steps);
        Trial {
            result: self.compare(&a, &b),
            steps: a.steps + b.steps,
            runs: [a.run, b.run],
        }
    }

    fn compare(&self, a: &SingleRun, b: &SingleRun) -> Comparison {
        if a.gives_function || b.gives_function {
            return Comparison::Incomparable;
        }
        if self.globals.is_second_a_model && b.run.stuck.is_some() {
            return Comparison::Incomparable;
        }
        match (a.is_cut, b.is_cut) {
            (false, true) if self.globals.is_second_a_model => Comparison::BothCut,
            (true, true) => Comparison::BothCut,
            (true, false) => Comparison::OneCut(0),
            (false, true) => Comparison::OneCut(1),
            (false, false) => self.compare_finished(&a.run, &b.run),
        }
    }

    fn compare_finished(&self, a: &Run, b: &Run) -> Comparison {
        let print_differently = a.output != b.output && !self.globals.ignores_output;
        if print_differently || a.stuck.is_some() != b.stuck.is_some() {
            return Comparison::DifferentBehaviour;
        }
        // After a fault, the variables do not count.
        if a.stuck.is_some() {
            return Comparison::Same;
        }
        for (position, global) in self.globals.all.iter().enumerate() {
            if global.is_observed && a.state[position] != b.state[position] {
                return Comparison::DifferentVariables;
            }
        }
        Comparison::Same
    }

    fn run(&self, side: usize, start: &State, max_steps: u64) -> SingleRun {
        let mut printed = Vec::new();
        let outcome = self.evaluate(
            self.subjects[side],
            self.setup_for(side, start, max_steps),
            &mut printed,
        );
        let printed = String::from_utf8_lossy(&printed);
        let gives_function = outcome.gives_function;
        let is_cut = outcome
            .stuck
            .as_ref()
            .is_some_and(|stuck| !stuck.reason.is_fault());

        let mut run = Run {
            output: printed.lines().map(str::to_owned).collect(),
            state: completed(outcome.state, start),
            stuck: outcome.stuck,
            never_ends: false,
            is_normal_form: false,
        };
        let mut steps = outcome.steps;
        if is_cut {
            run.output.truncate(LINES_OF_A_CUT_RUN);
            run.stuck = None;
            steps = max_steps;
        }
        // Filling a cell costs about as much as a step.
        steps += self.globals.cell_count() as u64;
        SingleRun {
            run,
            is_cut,
            gives_function,
            steps,
        }
    }

    fn setup_for(&self, side: usize, start: &State, max_steps: u64) -> Setup {
        let mut inputs = Vec::new();
        for (global, (name, contents)) in self.globals.all.iter().zip(start) {
            if global.origins[side] == Origin::Start {
                let values = contents.cells.iter().flatten().cloned().collect();
                inputs.push((name.clone(), values));
            }
        }
        Setup {
            inputs,
            max_steps: Some(max_steps),
            max_bits: self.setup.max_bits,
            max_effort: max_steps.max(QUICK_STEPS).saturating_mul(EFFORT_PER_STEP),
            ..Setup::default()
        }
    }

    fn evaluate(&self, subject: &Subject, mut setup: Setup, output: &mut Vec<u8>) -> Outcome {
        match &subject.tree {
            Tree::Imperative(program) => {
                let watch = Watch {
                    observer: None,
                    is_time_up: &|| self.terms.budget.is_late(),
                };
                big_step::evaluate_body(program, &program.body, &setup, output, watch)
            }
            Tree::Lambda(_) => {
                // Its evaluator does not look at the time, so only its steps bound it.
                setup.max_steps = setup.max_steps.min(Some(PATIENT_STEPS));
                subject.evaluate(&setup, output)
            }
        }
    }
}

/// A program's last state, and as they started the globals that only the other program has.
fn completed(own: State, start: &State) -> State {
    let mut own: HashMap<String, Contents> = own.into_iter().collect();
    let mut state = State::new();
    for (name, first) in start {
        let last = own.remove(name).unwrap_or_else(|| first.clone());
        state.push((name.clone(), last));
    }
    state
}
