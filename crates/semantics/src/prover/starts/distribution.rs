//! Ways to pick a value for each cell of a starting state. Each is good at finding one kind of mistake.

use std::ops::RangeInclusive;

use comm_logic::Integer;
use fastrand::Rng;

/// So few values that cells are often equal, which is where `<` and `≤` differ.
const TINY_VALUES: RangeInclusive<i32> = -2..=6;

/// A moderate state keeps within one of these, so that loops are short enough to be run often.
const MODERATE_REACHES: [i32; 5] = [6, 12, 25, 60, 150];

/// A loop that counts to a large value still ends within a patient run.
const LARGE_BITS: RangeInclusive<u32> = 8..=18;

/// These reach a little past the machine's word.
const ANY_BITS: RangeInclusive<u32> = 2..=70;

#[derive(Clone, Copy)]
pub(crate) enum Distribution<'d> {
    /// This value in every cell.
    AllEqual(i32),
    /// Each way to put these values in the cells, in order.
    Combinations(&'d [Integer]),
    /// One of these values in one cell, and at last in all. The other cells are all 0, or all 1.
    OneOf(&'d [Integer]),
    /// Any of these values in each cell.
    Among(&'d [Integer]),
    Tiny,
    /// No further from 0 than this, and seldom negative.
    UpTo(i32),
    /// Up to this, and half as far below 0.
    Around(i32),
    /// Mostly numbers for which loops are short, and some near these constants.
    Moderate(&'d [Integer]),
    /// For loops that go wrong only late.
    Large,
    /// These values, small ones, and numbers of any width.
    AnyWidth(&'d [Integer]),
}

impl Distribution<'_> {
    /// The values of state number `number`, which has `width` cells.
    pub(super) fn values(self, number: usize, width: usize, random: &mut Rng) -> Vec<Integer> {
        match self {
            Self::AllEqual(value) => vec![value.into(); width],
            Self::Combinations(pool) => combination(pool, number, width),
            Self::OneOf(pool) => one_of(pool, number, width),
            Self::Among(pool) => (0..width)
                .map(|_| pool[random.usize(..pool.len())].clone())
                .collect(),
            Self::Tiny => (0..width).map(|_| random.i32(TINY_VALUES).into()).collect(),
            Self::UpTo(reach) => (0..width).map(|_| up_to(reach, random)).collect(),
            Self::Around(reach) => (0..width)
                .map(|_| random.i32(-reach / 2..=reach).into())
                .collect(),
            Self::Moderate(constants) => {
                let reach = MODERATE_REACHES[random.usize(..MODERATE_REACHES.len())];
                (0..width)
                    .map(|_| moderate(reach, constants, random))
                    .collect()
            }
            Self::Large => {
                let bits = random.u32(LARGE_BITS);
                (0..width).map(|_| large(bits, random)).collect()
            }
            Self::AnyWidth(pool) => {
                let bits = random.u32(ANY_BITS);
                (0..width).map(|_| any_width(bits, pool, random)).collect()
            }
        }
    }
}

/// How many ways there are to put one of `values` values in each of `width` cells.
pub(crate) fn combinations(values: usize, width: usize) -> usize {
    values.saturating_pow(u32::try_from(width).unwrap_or(u32::MAX))
}

/// The digits of `number`, in the base `pool.len()`, pick the values.
fn combination(pool: &[Integer], mut number: usize, width: usize) -> Vec<Integer> {
    let mut values = Vec::new();
    for _ in 0..width {
        values.push(pool[number % pool.len()].clone());
        number /= pool.len();
    }
    values
}

/// From its lowest digit up, `number` picks the background, the value and the cell.
fn one_of(pool: &[Integer], number: usize, width: usize) -> Vec<Integer> {
    let background = Integer::from(number % 2);
    let value = pool[number / 2 % pool.len()].clone();
    let cell = number / 2 / pool.len();
    if cell >= width {
        return vec![value; width];
    }
    let mut values = vec![background; width];
    values[cell] = value;
    values
}

fn up_to(reach: i32, random: &mut Rng) -> Integer {
    let is_negative = random.u8(..8) == 0;
    if is_negative {
        random.i32(-reach..0).into()
    } else {
        random.i32(0..=reach).into()
    }
}

/// Of twelve values, one is beside a constant, one near a multiple of it, and two are negative.
fn moderate(reach: i32, constants: &[Integer], random: &mut Rng) -> Integer {
    let roll = random.u8(..12);
    match (roll, random.choice(constants)) {
        (0, Some(constant)) => constant + random.i32(-2..=2),
        (1, Some(constant)) => constant * random.i32(-1..=3) + random.i32(-2..=9),
        (2 | 3, _) => random.i32(-reach..0).into(),
        _ => random.i32(0..=reach).into(),
    }
}

/// It keeps all of its bits, two thirds of them or one third, so that cells differ in size.
fn large(bits: u32, random: &mut Rng) -> Integer {
    let value = random.i32(0..1 << bits);
    let dropped_bits = bits * random.u32(..3) / 3;
    (value >> dropped_bits).into()
}

fn any_width(bits: u32, pool: &[Integer], random: &mut Rng) -> Integer {
    match random.u8(..4) {
        0 => pool[random.usize(..pool.len())].clone(),
        1 => random.i32(-10..=30).into(),
        _ => (random.i128(..) >> (i128::BITS - 1 - bits)).into(),
    }
}
