//! Looks for a starting state on which two programs differ, by running them.

use std::collections::HashMap;

use comm_frontend::ast::{ExpressionKind, Shape};

use super::proof::Failure;
use super::{Global, Run, Start, Verdict};
use crate::subject::Tree;
use crate::{Contents, Integer, Setup, State, Subject};

const SMALL_VALUES: [i32; 7] = [0, 1, -1, 2, -2, 3, 5];

/// The most states of each kind.
const SMALL_STATES: usize = 400;
const CONSTANT_STATES: usize = 4000;
const RANDOM_STATES: usize = 2000;
const STATES_PER_SUSPECT: usize = 30;

/// The steps of one run, and of all the runs of one kind.
const QUICK_STEPS: u64 = 20_000;
const STEPS_PER_KIND: u64 = 5_000_000;

/// The first few states on which a run did not end get this many steps in a second try.
const PATIENT_STEPS: u64 = 20_000_000;
const PATIENT_STATES: usize = 2;

/// Word operations on big integers that a run may do for each step that it may take.
const EFFORT_PER_STEP: u64 = 50;

const SEED: u64 = 27;

pub(super) struct Search<'s> {
    subjects: [&'s Subject; 2],
    globals: &'s [Global<'s>],
    cells: usize,
    setup: &'s Setup,
    random: fastrand::Rng,
    steps: u64,
    agreed: usize,
    unfinished: Vec<Start>,
    unfinished_count: usize,
}

impl<'s> Search<'s> {
    pub fn new(subjects: [&'s Subject; 2], globals: &'s [Global<'s>], setup: &'s Setup) -> Self {
        let (cells, random) = (globals.iter().map(Global::cells).sum(), fastrand::Rng::with_seed(SEED));
        Self {
            subjects,
            globals,
            cells,
            setup,
            random,
            steps: 0,
            agreed: 0,
            unfinished: Vec::new(),
            unfinished_count: 0,
        }
    }

    pub fn small_values(&mut self) -> Option<Verdict> {
        let values = SMALL_VALUES.map(Integer::from);
        self.try_each(combinations(&values, self.cells).min(SMALL_STATES), |search, number| {
            combination(&values, search.cells, number)
        })
    }

    /// The states that the failed proof points to, the programs' constants, and random states.
    pub fn further(&mut self, failure: &Failure) -> Option<Verdict> {
        let mut constants = failure.bounds.clone();
        self.subjects.iter().for_each(|subject| collect_constants(subject, &mut constants));
        let mut seen = std::collections::HashSet::new();
        let neighbours =
            constants.iter().flat_map(|constant| [constant.clone(), constant + 1, constant - 1, -constant]);
        let pool: Vec<Integer> = [0.into(), 1.into()]
            .into_iter()
            .chain(neighbours)
            .filter(|value| seen.insert(value.clone()))
            .collect();
        let cells = self.cells;
        let states = |count: usize| if cells == 0 { 0 } else { count };

        self.try_each(states(failure.suspects.len() * STATES_PER_SUSPECT), |search, number| {
            let mut start = search.random_start(&pool);
            failure.suspects[number % failure.suspects.len()]
                .iter()
                .for_each(|(cell, value)| start[*cell] = value.clone());
            start
        })
        .or_else(|| {
            // Each constant in each cell and then in all of them, over zeros and over ones.
            self.try_each((2 * pool.len() * states(cells + 1)).min(CONSTANT_STATES), |_, number| {
                let (value, cell) = (&pool[number / 2 % pool.len()], number / 2 / pool.len());
                (0..cells)
                    .map(
                        |other| {
                            if cell == other || cell == cells { value.clone() } else { (number % 2).into() }
                        },
                    )
                    .collect()
            })
        })
        .or_else(|| {
            self.try_each(states(combinations(&pool, cells).min(CONSTANT_STATES)), |_, number| {
                combination(&pool, cells, number)
            })
        })
        .or_else(|| self.try_each(states(RANDOM_STATES), |search, _| search.random_start(&pool)))
        .or_else(|| {
            let unfinished =
                std::mem::take(&mut self.unfinished).into_iter().filter(|_| self.setup.max_steps.is_none());
            unfinished.collect::<Vec<_>>().into_iter().find_map(|start| {
                self.unfinished_count -= 1;
                self.try_one(start, PATIENT_STEPS)
            })
        })
    }

    pub fn summary(&self) -> String {
        let unfinished = match self.unfinished_count {
            0 => String::new(),
            count => format!(" From {count} more, a run gave no result to compare, which shows nothing."),
        };
        let kinds = "small values, the programs' constants and their neighbours, and random values";
        format!(
            "No difference: tried {kinds}. They agreed from {} of those starting states.{unfinished}",
            self.agreed
        )
    }

    fn random_start(&mut self, pool: &[Integer]) -> Start {
        let widest = self.random.u32(2..=70);
        let mut value = || match self.random.u8(..4) {
            0 => pool[self.random.usize(..pool.len())].clone(),
            1 => self.random.i32(-10..=30).into(),
            _ => (self.random.i128(..) >> (127 - widest)).into(),
        };
        (0..self.cells).map(|_| value()).collect()
    }

    fn try_each(&mut self, count: usize, start: impl Fn(&mut Self, usize) -> Start) -> Option<Verdict> {
        let last_step = self.steps + STEPS_PER_KIND;
        for number in 0..count {
            let start = start(self, number);
            let verdict = self.try_one(start, self.setup.max_steps.unwrap_or(QUICK_STEPS));
            if verdict.is_some() || self.steps > last_step {
                return verdict;
            }
        }
        None
    }

    fn try_one(&mut self, cells: Start, max_steps: u64) -> Option<Verdict> {
        let mut values = cells.iter().cloned().map(Some);
        let mut contents = |global: &Global<'_>| Contents {
            cells: values.by_ref().take(global.cells()).collect(),
            is_array: global.length.is_some(),
        };
        let start: State =
            self.globals.iter().map(|global| (global.name.to_owned(), contents(global))).collect();
        let Some(runs) =
            self.run(0, &start, max_steps).and_then(|a| Some([a, self.run(1, &start, max_steps)?]))
        else {
            self.unfinished_count += 1;
            self.unfinished.extend(Some(cells).filter(|_| self.unfinished.len() < PATIENT_STATES));
            return None;
        };
        let [a, b] = &runs;
        if a.output != b.output
            || a.stuck.is_some() != b.stuck.is_some()
            || (a.stuck.is_none() && a.state != b.state)
        {
            return Some(Verdict::Different { start, runs: Box::new(runs) });
        }
        self.agreed += 1;
        let proof = || "Neither has any input, and their only runs give the same result.".to_owned();
        (self.cells == 0).then(|| Verdict::Equivalent { proof: proof() })
    }

    /// `None` if the run shows nothing: it reached a limit, or its result is a function.
    fn run(&mut self, side: usize, start: &State, max_steps: u64) -> Option<Run> {
        let given = start.iter().zip(self.globals).filter(|(_, global)| global.is_input[side]);
        let inputs = given
            .map(|((name, contents), _)| (name.clone(), contents.cells.iter().flatten().cloned().collect()))
            .collect();
        let max_effort = max_steps.max(QUICK_STEPS).saturating_mul(EFFORT_PER_STEP);
        let setup = Setup {
            position: None,
            inputs,
            max_steps: Some(max_steps),
            max_bits: self.setup.max_bits,
            max_effort,
        };
        let mut output = Vec::new();
        let outcome = self.subjects[side].evaluate(&setup, &mut output);
        let is_cut_short = outcome.stuck.as_ref().is_some_and(|stuck| !stuck.reason.is_fault());
        self.steps += self.cells as u64 + if is_cut_short { max_steps } else { outcome.steps };

        let output: Vec<String> = String::from_utf8_lossy(&output).lines().map(str::to_owned).collect();
        let mut own: HashMap<String, Contents> = outcome.state.into_iter().collect();
        let state = start
            .iter()
            .map(|(name, first)| (name.clone(), own.remove(name).unwrap_or_else(|| first.clone())))
            .collect();
        (!is_cut_short && !output.iter().any(|line| line.starts_with("closure"))).then_some(Run {
            output,
            state,
            stuck: outcome.stuck,
        })
    }
}

fn combinations(values: &[Integer], cells: usize) -> usize {
    values.len().saturating_pow(cells.min(64) as u32)
}

/// `number`, written in the base `values.len()`, picks a value for each cell.
fn combination(values: &[Integer], cells: usize, mut number: usize) -> Start {
    let mut digit = || {
        let digit = number % values.len();
        number /= values.len();
        values[digit].clone()
    };
    (0..cells).map(|_| digit()).collect()
}

fn collect_constants(subject: &Subject, constants: &mut Vec<Integer>) {
    let Tree::Imperative(program) = &subject.0 else { return };
    for global in &program.globals {
        match &global.shape {
            Shape::Constant(value) | Shape::Scalar(Some(value)) => constants.push(value.clone()),
            Shape::Array(length) => constants.push((*length).into()),
            Shape::Scalar(None) => {}
        }
    }
    let bodies = program.procedures.iter().map(|procedure| &procedure.body).chain([&program.body]);
    let mut add = |expression: &comm_frontend::ast::Expression| {
        if let ExpressionKind::Integer(value) = &expression.kind {
            constants.push(value.clone());
        }
    };
    for statement in bodies.flatten() {
        statement.walk(&mut |part| part.expressions().for_each(|expression| expression.walk(&mut add)));
    }
    program.result.iter().for_each(|result| result.walk(&mut add));
}
