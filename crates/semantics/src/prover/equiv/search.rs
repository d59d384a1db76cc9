//! Looks for a starting state on which two programs differ, by running them under the semantics.

use std::collections::{HashMap, HashSet};

use comm_frontend::ast::{ExpressionKind, Shape};
use comm_logic::{Formula, Terms, Valuation};

use super::globals::Global;
use super::verdict::{Run, Verdict};
use crate::rules::big_step;
use crate::rules::subject::Tree;
use crate::{Contents, Integer, Setup, State, Subject};

const SMALL_VALUES: [i32; 7] = [0, 1, -1, 2, -2, 3, 5];

/// The most states of each kind.
const SMALL_STATES: usize = 400;
const CONSTANT_STATES: usize = 4000;
const RANDOM_STATES: usize = 2000;
const STATES_PER_SUSPECT: usize = 5;

/// The steps of one run, and of all the runs of one kind.
const QUICK_STEPS: u64 = 20_000;
const STEPS_PER_KIND: u64 = 2_000_000;

/// The first few states on which a run did not end get this many steps in a second try.
const PATIENT_STEPS: u64 = 20_000_000;
const UNFINISHED_KEPT: usize = 3;

/// Word operations on big integers that a run may do for each step that it may take.
const EFFORT_PER_STEP: u64 = 50;

/// Of a run that never ends, this many lines are kept.
const ENDLESS_LINES: usize = 20;

const SEED: u64 = 27;

/// A value for each cell of the globals, in their order.
type Start = Vec<Integer>;

/// A start from which a run met a limit.
struct Unfinished {
    cells: Start,
    runs: [Run; 2],
    /// For each program, whether it was the one.
    is_cut: [bool; 2],
}

pub(super) struct Search<'s, 'b> {
    subjects: [&'s Subject; 2],
    globals: &'s [Global<'s>],
    terms: &'s Terms<'b>,
    assumption: &'s Formula,
    cells: usize,
    setup: &'s Setup,
    random: fastrand::Rng,
    steps: u64,
    agreed: usize,
    /// Those from which the other program ended come first.
    unfinished: Vec<Unfinished>,
    unfinished_count: usize,
    /// A difference in the variables alone, which is told unless one in the output is found.
    lesser: Option<Verdict>,
    has_seen_output: bool,
}

impl<'s, 'b> Search<'s, 'b> {
    pub fn new(
        subjects: [&'s Subject; 2],
        globals: &'s [Global<'s>],
        terms: &'s Terms<'b>,
        assumption: &'s Formula,
        setup: &'s Setup,
    ) -> Self {
        Self {
            subjects,
            globals,
            terms,
            assumption,
            cells: globals.iter().map(Global::cells).sum(),
            setup,
            random: fastrand::Rng::with_seed(SEED),
            steps: 0,
            agreed: 0,
            unfinished: Vec::new(),
            unfinished_count: 0,
            lesser: None,
            has_seen_output: false,
        }
    }

    pub fn small_values(&mut self) -> Option<Verdict> {
        let values = SMALL_VALUES.map(Integer::from);
        let cells = self.cells;
        let combined = self.try_each(
            combinations(&values, cells).min(SMALL_STATES),
            |_, number| combination(&values, cells, number),
        );
        // Among many cells, the combinations do not reach the later ones.
        let mixed = |search: &mut Self, _| {
            (0..cells)
                .map(|_| search.random.i32(-2..=6).into())
                .collect()
        };
        let found =
            combined.or_else(|| self.try_each(if cells > 3 { SMALL_STATES / 2 } else { 0 }, mixed));
        found.or_else(|| {
            if self.lesser.is_some() && self.has_seen_output {
                self.further()
            } else {
                self.lesser.take()
            }
        })
    }

    /// The inputs that a failed proof points to.
    pub fn suspects(&mut self, suspects: &[Valuation]) -> Option<Verdict> {
        let found = self.try_each(
            if self.cells == 0 {
                0
            } else {
                suspects.len() * STATES_PER_SUSPECT
            },
            |search, number| {
                let mut start = if number < suspects.len() {
                    vec![Integer::ZERO; search.cells]
                } else {
                    search.random_start(&[Integer::ONE])
                };
                search.put(&suspects[number % suspects.len()], &mut start);
                start
            },
        );
        found.or_else(|| self.lesser.take())
    }

    /// The programs' constants, and random states.
    pub fn further(&mut self) -> Option<Verdict> {
        let mut constants = Vec::new();
        self.subjects
            .iter()
            .for_each(|subject| collect_constants(subject, &mut constants));
        let mut seen = HashSet::new();
        let neighbours = constants
            .iter()
            .flat_map(|constant| [constant.clone(), constant + 1, constant - 1, -constant]);
        let pool: Vec<Integer> = [0.into(), 1.into()]
            .into_iter()
            .chain(neighbours)
            .filter(|value| seen.insert(value.clone()))
            .collect();
        let cells = self.cells;
        let states = |count: usize| {
            if cells == 0 {
                0
            } else {
                count.min(CONSTANT_STATES)
            }
        };

        // Each constant in each cell and then in all of them, over zeros and over ones.
        let one_constant = |_: &mut Self, number: usize| {
            let value = &pool[number / 2 % pool.len()];
            let cell = number / 2 / pool.len();
            (0..cells)
                .map(|other| {
                    if cell == other || cell == cells {
                        value.clone()
                    } else {
                        (number % 2).into()
                    }
                })
                .collect()
        };
        (self.try_each(states(2 * pool.len() * (cells + 1)), one_constant))
            .or_else(|| {
                self.try_each(states(combinations(&pool, cells)), |_, number| {
                    combination(&pool, cells, number)
                })
            })
            .or_else(|| {
                self.try_each(states(RANDOM_STATES), |search, _| {
                    search.random_start(&pool)
                })
            })
            .or_else(|| self.lesser.take())
    }

    /// A start from which one program ends, and `never_ends` proves that the other does not.
    pub fn endless(&self, never_ends: impl Fn(usize, &Valuation) -> bool) -> Option<Verdict> {
        self.unfinished.iter().find_map(
            |Unfinished {
                 cells,
                 runs,
                 is_cut,
             }| {
                let side = usize::from(is_cut[1]);
                let mut runs = Box::new(runs.clone());
                runs[side].never_ends =
                    is_cut[0] != is_cut[1] && never_ends(side, &self.scalars(cells));
                runs[side].never_ends.then(|| Verdict::Different {
                    start: self.state(cells),
                    runs,
                })
            },
        )
    }

    pub fn longer_runs(&mut self) -> Option<Verdict> {
        let starts: Vec<Start> = self
            .unfinished
            .iter()
            .take(2)
            .map(|it| it.cells.clone())
            .collect();
        for start in starts
            .into_iter()
            .filter(|_| self.setup.max_steps.is_none())
        {
            self.unfinished.retain(|it| it.cells != start);
            self.unfinished_count -= 1;
            if let Some(verdict) = self
                .try_one(start, PATIENT_STEPS)
                .or_else(|| self.lesser.take())
            {
                return Some(verdict);
            }
        }
        None
    }

    pub fn summary(&self) -> Vec<String> {
        let kinds = "small values, the programs' constants and their neighbours, and random values";
        let mut lines = vec![format!(
            "No difference: tried {kinds}. They agreed from {} of those starting states.",
            self.agreed
        )];
        if let Some(Unfinished { cells, is_cut, .. }) = self.unfinished.first() {
            let flags: Vec<String> = self
                .state(cells)
                .iter()
                .map(|(name, contents)| contents.as_flag(name))
                .collect();
            let from = if flags.is_empty() || flags.concat().len() > 400 {
                "From one of them".into()
            } else {
                format!("From {}", flags.join(" "))
            };
            let which = if is_cut[0] == is_cut[1] {
                "both".into()
            } else {
                comm_frontend::printable(self.subjects[usize::from(is_cut[1])].source.name())
            };
            lines.push(format!("From {} more, a run gave no result to compare, which shows nothing. {from}, {which} took too long.", self.unfinished_count));
        }
        lines
    }

    /// Each scalar's input and cell.
    fn scalar_cells(&self) -> impl Iterator<Item = (comm_logic::Atom, usize)> {
        let firsts = self.globals.iter().scan(0, |next, global| {
            Some((global, std::mem::replace(next, *next + global.cells())))
        });
        firsts
            .filter(|(global, _)| global.length.is_none())
            .map(|(global, cell)| (global.input, cell))
    }

    fn scalars(&self, cells: &Start) -> Valuation {
        self.scalar_cells()
            .map(|(input, cell)| (input, cells[cell].clone()))
            .collect()
    }

    fn put(&self, values: &Valuation, cells: &mut Start) {
        self.scalar_cells()
            .filter_map(|(input, cell)| Some((cell, values.get(&input)?)))
            .for_each(|(cell, value)| cells[cell] = value.clone());
    }

    fn state(&self, cells: &Start) -> State {
        let mut values = cells.iter().cloned().map(Some);
        let mut contents = |global: &Global<'_>| Contents {
            cells: values.by_ref().take(global.cells()).collect(),
            is_array: global.length.is_some(),
        };
        self.globals
            .iter()
            .map(|global| (global.name.to_owned(), contents(global)))
            .collect()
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

    fn try_each(
        &mut self,
        count: usize,
        start: impl Fn(&mut Self, usize) -> Start,
    ) -> Option<Verdict> {
        let last_step = self.steps + STEPS_PER_KIND;
        for number in 0..count {
            let mut cells = start(self, number);
            let mut scalars = self.scalars(&cells);
            if self
                .terms
                .repair(self.assumption, &mut scalars, &mut self.random)
            {
                self.put(&scalars, &mut cells);
                if let Some(verdict) =
                    self.try_one(cells, self.setup.max_steps.unwrap_or(QUICK_STEPS))
                {
                    return Some(verdict);
                }
            }
            if self.steps > last_step || self.terms.budget.is_late() {
                break;
            }
        }
        None
    }

    fn try_one(&mut self, cells: Start, max_steps: u64) -> Option<Verdict> {
        let start = self.state(&cells);
        let (a, is_a_cut) = self.run(0, &start, max_steps);
        let (b, is_b_cut) = self.run(1, &start, max_steps);
        if a.output
            .iter()
            .chain(&b.output)
            .any(|line| line.starts_with("closure"))
        {
            return None;
        }
        if is_a_cut || is_b_cut {
            self.unfinished_count += 1;
            self.unfinished.push(Unfinished {
                cells,
                runs: [a, b],
                is_cut: [is_a_cut, is_b_cut],
            });
            self.unfinished
                .sort_by_key(|it| it.is_cut[0] == it.is_cut[1]);
            self.unfinished.truncate(UNFINISHED_KEPT);
            return None;
        }
        self.has_seen_output |= !a.output.is_empty();
        if a.output != b.output || a.stuck.is_some() != b.stuck.is_some() {
            return Some(Verdict::Different {
                start,
                runs: Box::new([a, b]),
            });
        }
        let mut ends = self.globals.iter().zip(a.state.iter().zip(&b.state));
        if a.stuck.is_none() && ends.any(|(global, (x, y))| global.is_observed && x != y) {
            self.lesser.get_or_insert_with(|| Verdict::Different {
                start,
                runs: Box::new([a, b]),
            });
            return None;
        }
        self.agreed += 1;
        let proof =
            || "Neither has any input, and their only runs give the same result.".to_owned();
        (self.cells == 0).then(|| Verdict::Equivalent { proof: proof() })
    }

    /// Also returns whether it was cut short by a limit.
    fn run(&mut self, side: usize, start: &State, max_steps: u64) -> (Run, bool) {
        let given = start
            .iter()
            .zip(self.globals)
            .filter(|(_, global)| global.is_input[side]);
        let inputs = given
            .map(|((name, contents), _)| {
                (
                    name.clone(),
                    contents.cells.iter().flatten().cloned().collect(),
                )
            })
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
        let outcome = match &self.subjects[side].tree {
            Tree::Imperative(program) => {
                big_step::evaluate_body(program, &program.body, &setup, &mut output, &|| {
                    self.terms.budget.is_late()
                })
            }
            Tree::Lambda(_) => self.subjects[side].evaluate(
                &Setup {
                    max_steps: Some(max_steps.min(PATIENT_STEPS)),
                    ..setup
                },
                &mut output,
            ),
        };
        let is_cut = outcome
            .stuck
            .as_ref()
            .is_some_and(|stuck| !stuck.reason.is_fault());
        self.steps += self.cells as u64 + if is_cut { max_steps } else { outcome.steps };

        let kept = if is_cut { ENDLESS_LINES } else { usize::MAX };
        let output = String::from_utf8_lossy(&output)
            .lines()
            .take(kept)
            .map(str::to_owned)
            .collect();
        let mut own: HashMap<String, Contents> = outcome.state.into_iter().collect();
        let state = start
            .iter()
            .map(|(name, first)| {
                (
                    name.clone(),
                    own.remove(name).unwrap_or_else(|| first.clone()),
                )
            })
            .collect();
        (
            Run {
                output,
                state,
                stuck: outcome.stuck.filter(|_| !is_cut),
                never_ends: false,
            },
            is_cut,
        )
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
    let Tree::Imperative(program) = &subject.tree else {
        return;
    };
    for global in &program.globals {
        match &global.shape {
            Shape::Constant(value) | Shape::Scalar(Some(value)) => constants.push(value.clone()),
            Shape::Array(length) => constants.push((*length).into()),
            Shape::Scalar(None) => {}
        }
    }
    let bodies = program
        .procedures
        .iter()
        .map(|procedure| &procedure.body)
        .chain([&program.body]);
    let mut add = |expression: &comm_frontend::ast::Expression| {
        if let ExpressionKind::Integer(value) = &expression.kind {
            constants.push(value.clone());
        }
    };
    for statement in bodies.flatten() {
        statement.walk(&mut |part| {
            part.expressions()
                .for_each(|expression| expression.walk(&mut add))
        });
    }
    program
        .result
        .iter()
        .for_each(|result| result.walk(&mut add));
}
