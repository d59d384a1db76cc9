//! Starting states that meet a precondition.
//!
//! Values are drawn with no regard to the precondition, and then *repaired*: for `y = x + 1`, the
//! draw `x = 4, y = 9` becomes `x = 4, y = 5`. Drawing until one fits would hardly ever meet an equation.

use std::collections::BTreeSet;

use comm_logic::{Atom, Formula, Integer, Terms, Valuation};
use fastrand::Rng;

use super::distribution::{Distribution, combinations};
use crate::prover::commands::{Problem, liveness};

/// Any number will do. It is fixed so that a question gets the same counterexample each time.
const SEED: u64 = 27;

/// The likeliest to show a mistake come first, as among many inputs only the first few are combined.
const SMALL_VALUES: [i32; 9] = [0, 1, 2, -1, 3, -2, 4, 5, -3];

/// Short runs from this many starts take some milliseconds.
const USUAL_SMALL_DRAWS: usize = 300;
const USUAL_MODERATE_DRAWS: usize = 150;

/// Most steps halve a value or better, so this many leave little to gain.
const MOST_SHRINKING_STEPS: usize = 100;

/// A place for one drawn value.
#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Scalar(Atom),
    /// The next element of the arrays, of which no precondition speaks.
    Element,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Start {
    pub scalars: Valuation,
    pub elements: Vec<Integer>,
}

pub(crate) struct Starts<'s, 'b> {
    terms: &'s Terms<'b>,
    precondition: &'s Formula,
    cells: Vec<Cell>,
    /// The scalars for which nothing is drawn. They are 0.
    unvaried: Vec<Atom>,
    random: Rng,
}

impl<'s, 'b> Starts<'s, 'b> {
    pub fn new(terms: &'s Terms<'b>, precondition: &'s Formula, cells: Vec<Cell>) -> Self {
        Self {
            terms,
            precondition,
            cells,
            unvaried: Vec::new(),
            random: Rng::with_seed(SEED),
        }
    }

    /// Varies the inputs that the problem reads.
    pub fn for_problem(terms: &'s Terms<'b>, problem: &'s Problem) -> Self {
        let mut read = liveness::analyse(terms, &problem.body).at_start;
        read.extend(terms.names_in(problem.precondition.polynomials()));
        let mut starts = Self::new(terms, &problem.precondition, Vec::new());
        for &input in &problem.inputs {
            if read.contains(&input) && !problem.opaque.contains(&input) {
                starts.cells.push(Cell::Scalar(input));
            } else {
                starts.unvaried.push(input);
            }
        }
        starts
    }

    /// How many values make a state.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The scalars for which values are drawn.
    pub fn varied(&self) -> Vec<Atom> {
        let mut varied = Vec::new();
        for cell in &self.cells {
            if let Cell::Scalar(input) = cell {
                varied.push(*input);
            }
        }
        varied
    }

    /// State number `number` of the distribution. `None` if it cannot be made to meet the precondition.
    pub fn draw(&mut self, distribution: Distribution<'_>, number: usize) -> Option<Start> {
        self.draw_around(&Valuation::new(), distribution, number)
    }

    /// The same, but a scalar that has a value in `given` takes that.
    pub fn draw_around(
        &mut self,
        given: &Valuation,
        distribution: Distribution<'_>,
        number: usize,
    ) -> Option<Start> {
        let mut scalars = Valuation::new();
        let mut elements = Vec::new();
        for &input in &self.unvaried {
            scalars.insert(input, Integer::ZERO);
        }
        let values = distribution.values(number, self.cells.len(), &mut self.random);
        for (cell, value) in self.cells.iter().zip(values) {
            match cell {
                Cell::Scalar(input) => {
                    scalars.insert(*input, value);
                }
                Cell::Element => elements.push(value),
            }
        }
        for (input, value) in &mut scalars {
            if let Some(given) = given.get(input) {
                value.clone_from(given);
            }
        }
        let is_repaired = self
            .terms
            .repair(self.precondition, &mut scalars, &mut self.random);
        is_repaired.then_some(Start { scalars, elements })
    }

    /// The given values, and 0 for the other scalars, if that can be made to meet the precondition.
    pub fn completed(&mut self, given: &Valuation) -> Option<Valuation> {
        let start = self.draw_around(given, Distribution::AllEqual(0), 0)?;
        Some(start.scalars)
    }

    /// The scalars of the first `draws` states of the distribution, without repeats.
    pub fn distinct(&mut self, distribution: Distribution<'_>, draws: usize) -> Vec<Valuation> {
        let mut seen = BTreeSet::new();
        let mut starts = Vec::new();
        for number in 0..draws {
            if self.terms.budget.is_spent() {
                break;
            }
            if let Some(start) = self.draw(distribution, number)
                && seen.insert(start.scalars.clone())
            {
                starts.push(start.scalars);
            }
        }
        starts
    }

    /// The same, with those nearest to 0 first.
    pub fn smallest_first(
        &mut self,
        distribution: Distribution<'_>,
        draws: usize,
    ) -> Vec<Valuation> {
        let mut starts = self.distinct(distribution, draws);
        starts.sort_by_cached_key(size);
        starts
    }

    /// All combinations of as many small values as fit in `most_draws`, and of at least 0 and 1.
    pub fn small(&mut self, most_draws: usize) -> Vec<Valuation> {
        let mut pool = SMALL_VALUES.map(Integer::from).to_vec();
        while pool.len() > 2 && combinations(pool.len(), self.width()) > most_draws {
            pool.pop();
        }
        let draws = combinations(pool.len(), self.width()).min(most_draws);
        self.smallest_first(Distribution::Combinations(&pool), draws)
    }

    /// The starts that any search begins with: small ones, and then moderate ones.
    pub fn usual(&mut self, problem: &Problem) -> Vec<Valuation> {
        let constants: Vec<Integer> = problem.constants(self.terms).into_iter().collect();
        let mut starts = self.small(USUAL_SMALL_DRAWS);
        starts.extend(self.distinct(Distribution::Moderate(&constants), USUAL_MODERATE_DRAWS));
        starts
    }

    /// Shrinks a counterexample, as QuickCheck does: brings its values nearer to 0 while it stays one.
    pub fn shrunk(
        &mut self,
        mut start: Valuation,
        fails: impl Fn(&Valuation) -> bool,
    ) -> Valuation {
        for _ in 0..MOST_SHRINKING_STEPS {
            match self.smaller_failure(&start, &fails) {
                Some(smaller) => start = smaller,
                None => break,
            }
        }
        start
    }

    fn smaller_failure(
        &mut self,
        start: &Valuation,
        fails: &impl Fn(&Valuation) -> bool,
    ) -> Option<Valuation> {
        for (&input, value) in start {
            for nearer in nearer_to_zero(value) {
                if self.terms.budget.is_spent() {
                    return None;
                }
                let mut changed = start.clone();
                changed.insert(input, nearer);
                if let Some(candidate) = self.completed(&changed)
                    && size(&candidate) < size(start)
                    && fails(&candidate)
                {
                    return Some(candidate);
                }
            }
        }
        None
    }
}

/// The boldest step first.
fn nearer_to_zero(value: &Integer) -> Vec<Integer> {
    if value.is_zero() {
        return Vec::new();
    }
    vec![
        Integer::ZERO,
        value.signum(),
        value / 2,
        value - value / 8,
        value - value.signum(),
    ]
}

/// A negative value counts as a little larger than its opposite.
fn size(start: &Valuation) -> Integer {
    let mut size = Integer::ZERO;
    for value in start.values() {
        if *value < Integer::ZERO {
            size += 1 - value * 2;
        } else {
            size += value * 2;
        }
    }
    size
}
