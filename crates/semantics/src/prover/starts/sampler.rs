//! Draws many inputs for a grader to choose its test cases from. All meet an *assumption*, such as
//! `year > 1582`, and they are the same each time.
//!
//! A *sample* has a list of values for each input: one value for a scalar, and one for each element
//! of an array. The samples are of three kinds:
//!
//! - Every combination of values near the least ones that the assumption allows: 1583, 1584, ….
//! - The program's constants, their multiples, and the neighbours of those: 1999, 2000, 2001, ….
//! - Random values of several sizes, in patterns that chance seldom makes, such as a sorted array.

use std::collections::BTreeSet;

use comm_frontend::Diagnostic;
use comm_logic::{Atom, Formula, Terms, Valuation};
use fastrand::Rng;

use super::distribution::{Distribution, combinations};
use super::source::{Cell, Starts};
use crate::Integer;
use crate::prover::formulas::{Input, assumption};
use crate::prover::means::Means;

/// Any number will do. It is fixed so that a class gets the same cases each time.
const SEED: u64 = 61;

/// The multiples of a constant that are tried.
const FACTORS: [i32; 8] = [1, -1, 2, 3, 4, 5, 10, 11];

/// Random values keep within one of these. The small ones make equal values likely.
const REACHES: [i32; 6] = [2, 4, 10, 30, 200, 3000];

/// Of the values near the least one, every fourth lies below it.
const STEPS_PER_NEGATIVE: usize = 4;

/// The values of each input.
pub type Sample = Vec<Vec<Integer>>;

/// A source of samples that meet an assumption.
pub struct Sampler {
    terms: Terms<'static>,
    assumption: Formula,
    shapes: Vec<Shape>,
    random: Rng,
}

#[derive(Clone, Copy)]
enum Shape {
    Scalar(Atom),
    /// With its length. No assumption speaks of an array.
    Array(usize),
}

impl Sampler {
    /// Each input has a name, and a length if it is an array.
    ///
    /// # Errors
    /// If the assumption cannot be read, or has another name. A place is in its text.
    pub fn new(inputs: &[(&str, Option<usize>)], text: &str) -> Result<Self, Diagnostic> {
        let terms = Means::default().terms();
        let mut scalars = Vec::new();
        let mut shapes = Vec::new();
        for &(name, length) in inputs {
            if let Some(length) = length {
                shapes.push(Shape::Array(length));
            } else {
                let atom = terms.fresh(name);
                scalars.push(Input { name, atom });
                shapes.push(Shape::Scalar(atom));
            }
        }
        Ok(Self {
            assumption: assumption(text, &scalars, &terms)?,
            terms,
            shapes,
            random: Rng::with_seed(SEED),
        })
    }

    /// Up to `count` different samples, for a program with these constants.
    pub fn samples(&mut self, constants: &[Integer], count: usize) -> Vec<Sample> {
        let telling = telling_values(constants);
        let mut drawn = self.near_the_least(count / 3);
        let width = self.width();
        let singles = 2 * telling.len() * (width + 1);
        for number in 0..singles.min(count / 6) {
            let values = Distribution::OneOf(&telling).values(number, width, &mut self.random);
            drawn.push(self.dealt_out(values));
        }
        while drawn.len() < count {
            drawn.push(self.random_sample(&telling));
        }
        self.repaired_and_distinct(drawn)
    }

    fn repaired_and_distinct(&self, drawn: Vec<Sample>) -> Vec<Sample> {
        let mut starts = self.starts();
        let mut distinct = BTreeSet::new();
        for sample in drawn {
            distinct.extend(self.repaired_by(&mut starts, sample));
        }
        distinct.into_iter().collect()
    }

    /// Up to `count` samples that each differ from one of `centres` in one value. A rare branch often
    /// needs one input to be just so, and is only tested well when the others then vary.
    pub fn variations(
        &mut self,
        centres: &[Sample],
        constants: &[Integer],
        count: usize,
    ) -> Vec<Sample> {
        let width = self.width();
        if width < 2 || centres.is_empty() {
            return Vec::new();
        }
        let telling = telling_values(constants);
        let mut varied = Vec::new();
        for centre in centres.iter().cycle().take(count) {
            let mut values = centre.concat();
            let cell = self.random.usize(..width);
            match self.random.u8(..4) {
                0 => values[cell] += self.random.i32(-3..=3),
                1 => values[cell] *= self.random.i32(2..=10),
                2 => values[cell] = telling[self.random.usize(..telling.len())].clone(),
                _ => {
                    let distribution = any_distribution(&telling, &mut self.random);
                    values[cell] = distribution.values(0, 1, &mut self.random).remove(0);
                }
            }
            varied.push(self.dealt_out(values));
        }
        self.repaired_and_distinct(varied)
    }

    /// The sample itself if it meets the assumption, or else one like it that does.
    pub fn repaired(&self, sample: Sample) -> Option<Sample> {
        self.repaired_by(&mut self.starts(), sample)
    }

    fn repaired_by(&self, starts: &mut Starts<'_, '_>, mut sample: Sample) -> Option<Sample> {
        if self.assumption == Formula::TRUE {
            return Some(sample);
        }
        let mut given = Valuation::new();
        for (shape, values) in self.shapes.iter().zip(&sample) {
            if let Shape::Scalar(atom) = shape {
                given.insert(*atom, values[0].clone());
            }
        }
        let repaired = starts.completed(&given)?;
        for (shape, values) in self.shapes.iter().zip(&mut sample) {
            if let Shape::Scalar(atom) = shape {
                values[0] = repaired[atom].clone();
            }
        }
        Some(sample)
    }

    fn starts(&self) -> Starts<'_, 'static> {
        let mut cells = Vec::new();
        for shape in &self.shapes {
            if let Shape::Scalar(atom) = shape {
                cells.push(Cell::Scalar(*atom));
            }
        }
        Starts::new(&self.terms, &self.assumption, cells)
    }

    /// How many values make a sample.
    fn width(&self) -> usize {
        self.shapes.iter().map(|shape| shape.cells()).sum()
    }

    /// Gives each input in turn as many of the values as it needs.
    fn dealt_out(&self, values: Vec<Integer>) -> Sample {
        let mut values = values.into_iter();
        let mut sample = Vec::new();
        for shape in &self.shapes {
            sample.push(values.by_ref().take(shape.cells()).collect());
        }
        sample
    }

    /// All combinations of as many small offsets from the least sample as fit in `count`.
    fn near_the_least(&mut self, count: usize) -> Vec<Sample> {
        let width = self.width();
        let zeros = self.dealt_out(vec![Integer::ZERO; width]);
        let least = self.repaired(zeros.clone()).unwrap_or(zeros).concat();
        let mut offsets = vec![Integer::ZERO, Integer::ONE];
        while width > 0 && combinations(offsets.len() + 1, width) <= count {
            offsets.push(offset(offsets.len()));
        }
        let mut samples = Vec::new();
        for number in 0..combinations(offsets.len(), width).min(count) {
            let mut values =
                Distribution::Combinations(&offsets).values(number, width, &mut self.random);
            for (value, least) in values.iter_mut().zip(&least) {
                *value += least;
            }
            samples.push(self.dealt_out(values));
        }
        samples
    }

    fn random_sample(&mut self, telling: &[Integer]) -> Sample {
        // Inputs are as often of one size as each of its own.
        let is_mixed = self.random.bool();
        let mut distribution = any_distribution(telling, &mut self.random);
        let mut sample = Vec::new();
        for shape in &self.shapes {
            if is_mixed {
                distribution = any_distribution(telling, &mut self.random);
            }
            let mut values = distribution.values(0, shape.cells(), &mut self.random);
            arrange(&mut values, &mut self.random);
            sample.push(values);
        }
        let mut values = sample.concat();
        if values.len() > 1 && self.random.u8(..3) == 0 {
            let copied = values[self.random.usize(..values.len())].clone();
            let cell = self.random.usize(..values.len());
            values[cell] = copied + self.random.i32(-1..=1);
        }
        self.dealt_out(values)
    }
}

impl Shape {
    fn cells(self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Array(length) => length,
        }
    }
}

/// The sequence 0, 1, 2, -1, 3, 4, 5, -2, 6, ….
fn offset(index: usize) -> Integer {
    let negatives = (index + 1) / STEPS_PER_NEGATIVE;
    if (index + 1).is_multiple_of(STEPS_PER_NEGATIVE) {
        -Integer::from(negatives)
    } else {
        Integer::from(index - negatives)
    }
}

/// The multiples of the constants and of 1, each with its neighbours.
fn telling_values(constants: &[Integer]) -> Vec<Integer> {
    let mut values = BTreeSet::new();
    for constant in constants.iter().chain([&Integer::ONE]) {
        for factor in FACTORS {
            let multiple = constant * factor;
            values.extend([&multiple - 1, &multiple + 1, multiple]);
        }
    }
    values.into_iter().collect()
}

fn any_distribution<'d>(telling: &'d [Integer], random: &mut Rng) -> Distribution<'d> {
    let reach = REACHES[random.usize(..REACHES.len())];
    match random.u8(..8) {
        0 => Distribution::Tiny,
        1 => Distribution::Moderate(telling),
        2 => Distribution::Among(telling),
        3 => Distribution::Large,
        4 | 5 => Distribution::Around(reach),
        _ => Distribution::UpTo(reach),
    }
}

/// Half of the time, puts an array's values in a pattern.
fn arrange(values: &mut [Integer], random: &mut Rng) {
    let length = values.len();
    if length < 2 {
        return;
    }
    match random.u8(..12) {
        0 | 1 => values.sort(),
        2 => values.sort_by(|x, y| y.cmp(x)),
        3 => {
            for index in 0..length / 2 {
                values[length - 1 - index] = values[index].clone();
            }
        }
        4 => {
            for value in values {
                *value = -1 - &*value * value.signum();
            }
        }
        5 => {
            values.sort();
            values.swap(random.usize(..length), random.usize(..length));
        }
        _ => {}
    }
}
