//! Runs the commands on numbers: to find a failure, and to see what is true at each loop's head.

use std::collections::BTreeSet;

use comm_logic::{Atom, Integer, Terms, Valuation};
use fastrand::Rng;

use super::command::{Command, Duty, Loop, Problem, flattened};

const SEED: u64 = 27;
const SMALL_VALUES: [i32; 9] = [0, 1, 2, -1, 3, -2, 4, 5, -3];

/// The rounds of each loop that are kept of one run, beside those with which it begins and ends.
const ROUNDS_KEPT: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Passed,
    Failed(Duty),
    /// It used up its steps, or its numbers grew too large.
    Unfinished,
    /// It met what cannot be computed here, or an assumption that is false.
    Abandoned,
}

/// What was seen of one loop.
#[derive(Clone, Default)]
pub(super) struct Samples {
    pub heads: Vec<Valuation>,
    /// The states before and after a round.
    pub rounds: Vec<(Valuation, Valuation)>,
}

struct Run<'r, 'b> {
    terms: &'r Terms<'b>,
    state: Valuation,
    steps: u64,
    sampling: Option<Sampling<'r>>,
}

struct Sampling<'s> {
    samples: &'s mut [Samples],
    random: &'s mut Rng,
    /// For each loop, how many more of this run's states may be kept.
    room: Vec<usize>,
    rounds_kept: usize,
}

pub(crate) fn run(terms: &Terms<'_>, problem: &Problem, start: &Valuation, steps: u64) -> End {
    Run {
        terms,
        state: start.clone(),
        steps,
        sampling: None,
    }
    .block(&problem.body)
    .err()
    .unwrap_or(End::Passed)
}

pub(super) fn samples(
    terms: &Terms<'_>,
    problem: &Problem,
    starts: &[Valuation],
    steps: u64,
) -> Vec<Samples> {
    let mut samples = vec![Samples::default(); problem.loops().len()];
    let mut random = Rng::with_seed(SEED);
    let rounds_kept = ROUNDS_KEPT.max(300 / starts.len().max(1));
    for start in starts.iter().take_while(|_| !terms.budget.is_spent()) {
        let room = vec![3 * rounds_kept; samples.len()];
        let sampling = Sampling {
            samples: &mut samples,
            random: &mut random,
            room,
            rounds_kept,
        };
        let _ = Run {
            terms,
            state: start.clone(),
            steps,
            sampling: Some(sampling),
        }
        .block(&problem.body);
    }
    samples
        .iter_mut()
        .for_each(|samples| random.shuffle(&mut samples.heads));
    samples
}

impl Run<'_, '_> {
    fn block(&mut self, block: &[Command]) -> Result<(), End> {
        for command in block {
            self.step()?;
            let truth = |formula| self.terms.holds(formula, &self.state);
            match command {
                Command::Assign(variable, value) => match self.terms.value(value, &self.state) {
                    Some(value) => drop(self.state.insert(*variable, value)),
                    None => drop(self.state.remove(variable)),
                },
                Command::Assume(formula) if truth(formula) != Some(true) => {
                    return Err(End::Abandoned);
                }
                Command::Assert(formula, duty) if truth(formula) == Some(false) => {
                    return Err(End::Failed(*duty));
                }
                Command::If(test, then, otherwise) => {
                    self.block(if truth(test).ok_or(End::Unfinished)? {
                        then
                    } else {
                        otherwise
                    })?
                }
                Command::Loop(inner) => self.repeat(inner)?,
                Command::Call(_) => return Err(End::Abandoned),
                _ => {}
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Result<(), End> {
        self.steps = self
            .steps
            .checked_sub(1)
            .filter(|_| !self.terms.budget.is_spent())
            .ok_or(End::Unfinished)?;
        Ok(())
    }

    fn repeat(&mut self, inner: &Loop) -> Result<(), End> {
        for round in 0.. {
            self.step()?;
            let goes_on = self.terms.holds(&inner.test, &self.state);
            let head = self.sample(inner.number, if goes_on == Some(true) { round } else { 0 });
            if !goes_on.ok_or(End::Unfinished)? {
                break;
            }
            self.block(&inner.body)?;
            if let (Some(head), Some(sampling)) = (head, &mut self.sampling) {
                sampling.samples[inner.number]
                    .rounds
                    .push((head, self.state.clone()));
            }
        }
        Ok(())
    }

    /// Later rounds are kept ever more seldom, and so are an inner loop's later runs.
    fn sample(&mut self, number: usize, round: usize) -> Option<Valuation> {
        let Sampling {
            samples,
            random,
            room,
            rounds_kept,
        } = self.sampling.as_mut()?;
        let is_kept = random.usize(..=round) < rounds_kept.div_ceil(3)
            && (room[number] > 0 || random.u8(..16) == 0);
        if !is_kept {
            return None;
        }
        room[number] = room[number].saturating_sub(1);
        self.terms.budget.spend(self.state.len());
        samples[number].heads.push(self.state.clone());
        Some(self.state.clone())
    }
}

/// The numbers that the problem mentions, without their signs.
pub(super) fn constants(terms: &Terms<'_>, problem: &Problem) -> BTreeSet<Integer> {
    let mut polynomials: Vec<_> = problem.precondition.polynomials().collect();
    for command in flattened(&problem.body) {
        match command {
            Command::Assign(_, value) => polynomials.push(value),
            Command::Assume(test)
            | Command::Assert(test, _)
            | Command::If(test, ..)
            | Command::Loop(Loop { test, .. }) => polynomials.extend(test.polynomials()),
            _ => {}
        }
    }
    let kinds: Vec<_> = terms
        .atoms_in(polynomials.iter().copied())
        .into_iter()
        .map(|atom| terms.kind(atom))
        .collect();
    let all = polynomials
        .into_iter()
        .chain(kinds.iter().flat_map(|kind| kind.parts()));
    all.flat_map(|p| {
        p.terms()
            .map(|(_, coefficient)| coefficient * coefficient.signum())
    })
    .collect()
}

/// Inputs that meet the precondition.
pub(crate) struct Starts<'s, 'b> {
    terms: &'s Terms<'b>,
    problem: &'s Problem,
    /// The inputs that matter. The others are 0.
    pub varied: Vec<Atom>,
    constants: Vec<Integer>,
    random: Rng,
}

impl<'s, 'b> Starts<'s, 'b> {
    pub fn new(terms: &'s Terms<'b>, problem: &'s Problem) -> Self {
        let mut read = super::liveness::analyse(terms, &problem.body).0;
        read.extend(terms.names_in(problem.precondition.polynomials()));
        let varied = problem
            .inputs
            .iter()
            .copied()
            .filter(|input| read.contains(input) && !problem.opaque.contains(input))
            .collect();
        Self {
            terms,
            problem,
            varied,
            constants: constants(terms, problem).into_iter().collect(),
            random: Rng::with_seed(SEED),
        }
    }

    /// The given values, and 0 for the other inputs, if that can be made to meet the precondition.
    pub fn completed(&mut self, values: &Valuation) -> Option<Valuation> {
        let inputs = self.problem.inputs.iter();
        let mut start: Valuation = inputs
            .map(|input| (*input, values.get(input).cloned().unwrap_or_default()))
            .collect();
        self.terms
            .repair(&self.problem.precondition, &mut start, &mut self.random)
            .then_some(start)
    }

    fn distinct(
        &mut self,
        count: usize,
        values: impl Fn(&mut Self, usize) -> Valuation,
    ) -> Vec<Valuation> {
        let mut seen = BTreeSet::new();
        let terms = self.terms;
        let attempts = (0..count).take_while(|_| !terms.budget.is_spent());
        attempts
            .filter_map(|number| Some(values(self, number)).and_then(|it| self.completed(&it)))
            .filter(|start| seen.insert(start.clone()))
            .collect()
    }

    /// Combinations of small values, in at most `count` attempts.
    pub fn small(&mut self, count: usize) -> Vec<Valuation> {
        let width = self.varied.len() as u32;
        let base = (2..=SMALL_VALUES.len())
            .rev()
            .find(|base| base.saturating_pow(width) <= count)
            .unwrap_or(2);
        let mut starts = self.distinct(base.saturating_pow(width).min(count), |starts, number| {
            let digit = |place: usize| {
                SMALL_VALUES[number / base.saturating_pow(place as u32) % base].into()
            };
            starts
                .varied
                .iter()
                .enumerate()
                .map(|(place, &input)| (input, digit(place)))
                .collect()
        });
        starts.sort_by_cached_key(size);
        starts
    }

    /// Mostly numbers for which loops are short, and some near the problem's constants.
    pub fn random(&mut self, count: usize) -> Vec<Valuation> {
        self.distinct(
            count,
            |Starts {
                 varied,
                 constants,
                 random,
                 ..
             },
             _| {
                let greatest = [6, 12, 25, 60, 150][random.usize(..5)];
                let mut value = || match (random.u8(..12), random.choice(&*constants)) {
                    (0, Some(constant)) => constant + random.i32(-2..=2),
                    (1, Some(constant)) => constant * random.i32(-1..=3) + random.i32(-2..=9),
                    (2 | 3, _) => random.i32(-greatest..0).into(),
                    _ => random.i32(0..=greatest).into(),
                };
                varied.iter().map(|&input| (input, value())).collect()
            },
        )
    }

    /// Numbers of up to 18 bits, for loops that go wrong only late. Smallest first.
    pub fn large(&mut self, count: usize) -> Vec<Valuation> {
        let mut starts = self.distinct(count, |Starts { varied, random, .. }, _| {
            let bits = random.u32(8..=18);
            varied
                .iter()
                .map(|&input| {
                    (
                        input,
                        (random.i32(0..1 << bits) >> (bits * random.u32(..3) / 3)).into(),
                    )
                })
                .collect()
        });
        starts.sort_by_cached_key(size);
        starts
    }

    /// Brings the values nearer to 0 for as long as the start stays `is_wanted`.
    pub fn shrunk(
        &mut self,
        mut start: Valuation,
        is_wanted: impl Fn(&Valuation) -> bool,
    ) -> Valuation {
        for _ in 0..100 {
            let mut smaller = Vec::new();
            for (&input, value) in start.iter().filter(|(_, value)| !value.is_zero()) {
                for lesser in [
                    Integer::ZERO,
                    value.signum(),
                    value / 2,
                    value - value / 8,
                    value - value.signum(),
                ] {
                    smaller.push(
                        start
                            .iter()
                            .map(|(&it, old)| {
                                (
                                    it,
                                    if it == input {
                                        lesser.clone()
                                    } else {
                                        old.clone()
                                    },
                                )
                            })
                            .collect(),
                    );
                }
            }
            let terms = self.terms;
            let smaller = smaller.iter().take_while(|_| !terms.budget.is_spent());
            match smaller
                .filter_map(|it| self.completed(it))
                .find(|it| size(it) < size(&start) && is_wanted(it))
            {
                Some(better) => start = better,
                None => break,
            }
        }
        start
    }
}

/// A negative value counts as a little larger than its opposite.
fn size(start: &Valuation) -> Integer {
    start
        .values()
        .map(|value| {
            if *value < Integer::ZERO {
                1 - value * 2
            } else {
                value * 2
            }
        })
        .sum()
}
