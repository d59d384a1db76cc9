//! Looks for a starting state on which two programs differ.
//!
//! A *start* gives a value to each *cell*: each scalar, and each element of an array. Their number
//! is the *width*. Starts are tried in batches, each drawn in one way, or near a *model*: values
//! that a solver has suggested in a proof that failed.
//!
//! A difference in what is printed ends the search. One in the variables alone may be a mere
//! leftover of the work, so it is held back for a while, in case one in the output turns up.

use std::collections::HashSet;

use comm_frontend::ast::{Expression, ExpressionKind, Program, Shape};
use comm_frontend::printable;
use comm_logic::Valuation;

use super::runner::{Comparison, PATIENT_STEPS, QUICK_STEPS, Runner};
use super::verdict::{Run, Verdict};
use crate::Integer;
use crate::prover::starts::{Distribution, Start, Starts, combinations};
use crate::rules::subject::Tree;

const SMALL_VALUES: [i32; 7] = [0, 1, -1, 2, -2, 3, 5];

/// All combinations of the small values for this many cells fit in a batch.
const FEW_CELLS: usize = 3;

/// The most states in a batch of each kind. They take some milliseconds if the runs are short.
const SMALL_STATES: usize = 400;
const TINY_STATES: usize = 200;
const CONSTANT_STATES: usize = 4000;
const RANDOM_STATES: usize = 2000;

/// A model says nothing of arrays, so it is tried with several values in them.
const STATES_PER_MODEL: usize = 5;

/// A batch of long runs ends early, after this many steps in all.
const STEPS_PER_BATCH: u64 = 2_000_000;

/// Of the starts from which a run was cut short, so many are kept, and so many are run again.
const UNFINISHED_KEPT: usize = 3;
const UNFINISHED_RETRIED: usize = 2;

/// A start whose flags take more characters than this is not spelt out.
const LONGEST_FLAGS: usize = 400;

/// A start from which a run met a limit.
struct Unfinished {
    start: Start,
    runs: [Run; 2],
    /// The program that met it, unless both did.
    only_side: Option<usize>,
}

pub(super) struct Search<'s, 'b> {
    runner: Runner<'s, 'b>,
    starts: Starts<'s, 'b>,
    steps: u64,
    agreed_count: usize,
    /// Whether two runs have agreed in anything but a fault with no output.
    has_agreed_in_substance: bool,
    unfinished_count: usize,
    /// Those from which one program did end come first.
    unfinished: Vec<Unfinished>,
    /// A difference in the variables alone.
    held_back: Option<Verdict>,
    has_seen_output: bool,
}

impl<'s, 'b> Search<'s, 'b> {
    pub fn new(runner: Runner<'s, 'b>) -> Self {
        let globals = runner.globals;
        Self {
            starts: Starts::new(runner.terms, &globals.assumption, globals.varied_cells()),
            runner,
            steps: 0,
            agreed_count: 0,
            has_agreed_in_substance: false,
            unfinished_count: 0,
            unfinished: Vec::new(),
            held_back: None,
            has_seen_output: false,
        }
    }

    pub fn small_starts(&mut self) -> Option<Verdict> {
        let width = self.starts.width();
        let pool = SMALL_VALUES.map(Integer::from);
        let count = combinations(pool.len(), width).min(SMALL_STATES);
        if let Some(verdict) = self.batch(Distribution::Combinations(&pool), count) {
            return Some(verdict);
        }
        // Among many cells, the combinations do not reach the later ones.
        if width > FEW_CELLS
            && let Some(verdict) = self.batch(Distribution::Tiny, TINY_STATES)
        {
            return Some(verdict);
        }
        if self.held_back.is_some() && self.has_seen_output {
            return self.further_starts();
        }
        self.held_back.take()
    }

    /// The programs' constants, alone and combined, and then random states.
    pub fn further_starts(&mut self) -> Option<Verdict> {
        let width = self.starts.width();
        if width == 0 {
            return self.held_back.take();
        }
        let pool = self.telling_values();
        let batches = [
            (Distribution::OneOf(&pool), 2 * pool.len() * (width + 1)),
            (
                Distribution::Combinations(&pool),
                combinations(pool.len(), width),
            ),
            (Distribution::AnyWidth(&pool), RANDOM_STATES),
        ];
        for (distribution, count) in batches {
            if let Some(verdict) = self.batch(distribution, count.min(CONSTANT_STATES)) {
                return Some(verdict);
            }
        }
        self.held_back.take()
    }

    /// Each model with 0 in the other cells, and then with random values there.
    pub fn around_models(&mut self, models: &[Valuation]) -> Option<Verdict> {
        if self.starts.width() == 0 {
            return self.held_back.take();
        }
        let pool = [Integer::ONE];
        let verdict = self.try_each(models.len() * STATES_PER_MODEL, |starts, number| {
            let model = &models[number % models.len()];
            if number < models.len() {
                starts.draw_around(model, Distribution::AllEqual(0), number)
            } else {
                starts.draw_around(model, Distribution::AnyWidth(&pool), number)
            }
        });
        verdict.or_else(|| self.held_back.take())
    }

    /// A start from which one program ends, and `never_ends` proves that the other does not.
    pub fn endless_run(&self, never_ends: impl Fn(usize, &Valuation) -> bool) -> Option<Verdict> {
        for unfinished in &self.unfinished {
            if let Some(side) = unfinished.only_side
                && never_ends(side, &unfinished.start.scalars)
            {
                let mut runs = unfinished.runs.clone();
                runs[side].never_ends = true;
                return Some(self.difference(&unfinished.start, runs));
            }
        }
        None
    }

    pub fn has_seen_only_faults(&self) -> bool {
        self.agreed_count > 0 && !self.has_agreed_in_substance
    }

    /// A start from which neither program ended, if there was none from which they did.
    pub fn start_if_none_ended(&self) -> Option<&Valuation> {
        if self.agreed_count > 0 {
            return None;
        }
        Some(&self.unfinished.first()?.start.scalars)
    }

    pub fn longer_runs(&mut self) -> Option<Verdict> {
        // The user's own limit is not raised.
        if self.runner.setup.max_steps.is_some() {
            return None;
        }
        let retried = self.unfinished.iter().take(UNFINISHED_RETRIED);
        let starts: Vec<Start> = retried.map(|unfinished| unfinished.start.clone()).collect();
        for start in starts {
            self.unfinished
                .retain(|unfinished| unfinished.start != start);
            self.unfinished_count -= 1;
            let verdict = self
                .try_one(start, PATIENT_STEPS)
                .or_else(|| self.held_back.take());
            if verdict.is_some() {
                return verdict;
            }
        }
        None
    }

    /// What was tried, for an "unknown".
    pub fn summary(&self) -> Vec<String> {
        let kinds = "small values, the programs' constants and their neighbours, and random values";
        let result = match self.agreed_count {
            0 => "None of those gave two results to compare.".into(),
            agreed => format!("They agreed from {agreed} of those starting states."),
        };
        let mut lines = vec![format!("No difference: tried {kinds}. {result}")];
        if let Some(unfinished) = self.unfinished.first() {
            let count = self.unfinished_count;
            let from = self
                .flags_for(&unfinished.start)
                .unwrap_or_else(|| "one of them".into());
            let which = match unfinished.only_side {
                Some(side) => printable(self.runner.subjects[side].source.name()),
                None => "both".into(),
            };
            lines.push(format!(
                "From {count} more, a run gave no result to compare, which shows nothing. From {from}, {which} took too long."
            ));
        }
        lines
    }

    /// `None` if there are none, or too many to read.
    fn flags_for(&self, start: &Start) -> Option<String> {
        let state = self.runner.globals.state(start);
        let flags: Vec<String> = state
            .iter()
            .map(|(name, contents)| contents.as_flag(name))
            .collect();
        if flags.is_empty() || flags.concat().len() > LONGEST_FLAGS {
            return None;
        }
        Some(flags.join(" "))
    }

    /// 0 and 1, and each constant of the programs with its neighbours and its opposite.
    fn telling_values(&self) -> Vec<Integer> {
        let mut values = vec![Integer::ZERO, Integer::ONE];
        for subject in self.runner.subjects {
            if let Tree::Imperative(program) = &subject.tree {
                for constant in constants_of(program) {
                    values.extend([constant.clone(), &constant + 1, &constant - 1, -constant]);
                }
            }
        }
        let mut seen = HashSet::new();
        values.retain(|value| seen.insert(value.clone()));
        values
    }

    fn batch(&mut self, distribution: Distribution<'_>, count: usize) -> Option<Verdict> {
        self.try_each(count, |starts, number| starts.draw(distribution, number))
    }

    fn try_each(
        &mut self,
        count: usize,
        draw: impl Fn(&mut Starts<'_, '_>, usize) -> Option<Start>,
    ) -> Option<Verdict> {
        let max_steps = self.runner.setup.max_steps.unwrap_or(QUICK_STEPS);
        let last_step = self.steps + STEPS_PER_BATCH;
        for number in 0..count {
            if let Some(start) = draw(&mut self.starts, number)
                && let Some(verdict) = self.try_one(start, max_steps)
            {
                return Some(verdict);
            }
            if self.steps > last_step || self.runner.terms.budget.is_late() {
                break;
            }
        }
        None
    }

    fn try_one(&mut self, start: Start, max_steps: u64) -> Option<Verdict> {
        let trial = self
            .runner
            .trial(&self.runner.globals.state(&start), max_steps);
        self.steps += trial.steps;
        let has_output = !trial.runs[0].output.is_empty();
        if trial.result == Comparison::Same {
            self.agreed_count += 1;
            self.has_agreed_in_substance |= has_output || trial.runs[0].stuck.is_none();
        }
        match trial.result {
            Comparison::DifferentBehaviour => return Some(self.difference(&start, trial.runs)),
            Comparison::DifferentVariables => {
                self.has_seen_output |= has_output;
                if self.held_back.is_none() {
                    self.held_back = Some(self.difference(&start, trial.runs));
                }
            }
            Comparison::Same if self.starts.width() == 0 => {
                let proof = "Neither has any input, and their only runs give the same result.";
                return Some(Verdict::equivalent(proof));
            }
            Comparison::Same => self.has_seen_output |= has_output,
            Comparison::OneCut(side) => self.keep(Unfinished {
                start,
                runs: trial.runs,
                only_side: Some(side),
            }),
            Comparison::BothCut => self.keep(Unfinished {
                start,
                runs: trial.runs,
                only_side: None,
            }),
            Comparison::Incomparable => {}
        }
        None
    }

    fn keep(&mut self, unfinished: Unfinished) {
        self.unfinished_count += 1;
        self.unfinished.push(unfinished);
        self.unfinished.sort_by_key(|kept| kept.only_side.is_none());
        self.unfinished.truncate(UNFINISHED_KEPT);
    }

    fn difference(&self, start: &Start, runs: [Run; 2]) -> Verdict {
        Verdict::Different {
            start: self.runner.globals.state(start),
            runs: Box::new(runs),
        }
    }
}

/// The numbers in a program's text.
fn constants_of(program: &Program) -> Vec<Integer> {
    let mut constants = Vec::new();
    for global in &program.globals {
        match &global.shape {
            Shape::Constant(value) | Shape::Scalar(Some(value)) => constants.push(value.clone()),
            Shape::Array(length) => constants.push((*length).into()),
            Shape::Scalar(None) => {}
        }
    }
    let in_procedures = program
        .procedures
        .iter()
        .flat_map(|procedure| &procedure.body);
    for statement in in_procedures.chain(&program.body) {
        statement.walk(&mut |inner| {
            for expression in inner.expressions() {
                add_literals(expression, &mut constants);
            }
        });
    }
    if let Some(result) = &program.result {
        add_literals(result, &mut constants);
    }
    constants
}

fn add_literals(expression: &Expression, constants: &mut Vec<Integer>) {
    expression.walk(&mut |inner| {
        if let ExpressionKind::Integer(value) = &inner.kind {
            constants.push(value.clone());
        }
    });
}
