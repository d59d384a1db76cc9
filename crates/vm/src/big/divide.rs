//! Quotients and remainders of *magnitudes*: integers without a sign, as slices of 64-bit digits,
//! or *limbs*, with the lowest first. The callers see to signs, and to room for the result.
//!
//! Both ways are those of school, with limbs for digits. *Short division*, by one limb, goes down the
//! dividend and hands each remainder on to the next limb. In base 10, for 745 / 3:
//!
//! ```text
//!  7 / 3 = 2, remainder 1;   14 / 3 = 4, remainder 2;   25 / 3 = 8, remainder 1
//! ```
//!
//! *Long division* estimates each digit of the quotient from the leading limbs alone, and subtracts
//! that multiple of the divisor. It is algorithm D in Knuth, The Art of Computer Programming,
//! volume 2, section 4.3.1.
//!
//! A divide instruction is slow, so a long dividend gets quicker forms of short division. One
//! multiplies by the divisor's *reciprocal*. *Folding* finds a remainder from a sum of products.
//! *Halving* divides the two halves of the dividend side by side. The very longest divisions go to
//! the dashu library.

use std::cell::Cell;

use dashu_int::ops::DivRem;

use super::convert::{to_natural, write_natural};
use super::kernels::{add, divide_two_limbs, subtract_scaled};
use super::limbs::{Limbs, halves, high_half, joined, product};
use super::reciprocal::{OneLimbDivisor, TwoLimbDivisor};

/// The dividend's length, in limbs, from which each way of short division repays its preparation.
const RECIPROCAL_FROM: usize = 5;
const FOLDING_FROM: usize = 12;
const HALVING_FROM: usize = 32;

/// How many limbs [`folded_remainder`] takes in a round.
const FOLDED_LIMBS: usize = 4;

/// A round of folding sums five products of a limb and a remainder. With a divisor below this, the
/// sum fits two limbs.
const FOLDABLE_BELOW: u64 = 1 << 61;

/// The length of both divisor and quotient from which dashu's recursive division is the quicker.
const DASHU_FROM: usize = 180;

/// `out = x / divisor`, where `out` is as long as `x` and may be `x`. Returns the remainder.
#[inline]
pub fn divide_by_limb(out: &Limbs, x: &Limbs, divisor: u64) -> u64 {
    if x.len() < RECIPROCAL_FROM {
        let mut remainder = 0;
        for (out, limb) in out.iter().zip(x).rev() {
            let (quotient, next_remainder) = divide_two_limbs(remainder, limb.get(), divisor);
            out.set(quotient);
            remainder = next_remainder;
        }
        return remainder;
    }
    let mut division = ShortDivision::by(divisor);
    let mut limbs = out.iter().zip(x).rev();
    if x.len() < HALVING_FROM || divisor >= FOLDABLE_BELOW {
        for (out, limb) in limbs {
            division.step(out, limb);
        }
        return division.remainder();
    }

    // Each step waits for the one before. But folding finds the upper half's remainder quickly, and
    // given that, the processor can work on both halves side by side.
    let half = x.len() / 2;
    let mut lower_division = division.with_remainder(remainder_by_limb(&x[half..], divisor));
    if x.len() % 2 == 1
        && let Some((out, limb)) = limbs.next()
    {
        division.step(out, limb);
    }
    let lower_limbs = out[..half].iter().zip(x).rev();
    for ((lower_out, lower_limb), (upper_out, upper_limb)) in lower_limbs.zip(limbs) {
        division.step(upper_out, upper_limb);
        lower_division.step(lower_out, lower_limb);
    }
    lower_division.remainder()
}

/// A short division under way. Divisor and remainder are kept shifted up, so that the divisor's top
/// bit is set, which leaves the quotient as it is.
#[derive(Clone, Copy)]
struct ShortDivision {
    shift: u32,
    shifted_divisor: OneLimbDivisor,
    shifted_remainder: u64,
}

impl ShortDivision {
    #[inline(always)]
    fn by(divisor: u64) -> Self {
        let shift = divisor.leading_zeros();
        Self {
            shift,
            shifted_divisor: OneLimbDivisor::new(divisor << shift),
            shifted_remainder: 0,
        }
    }

    #[inline(always)]
    fn with_remainder(self, remainder: u64) -> Self {
        Self {
            shifted_remainder: remainder << self.shift,
            ..self
        }
    }

    /// Brings down `limb`, and writes the quotient's next limb to `out`.
    #[inline(always)]
    fn step(&mut self, out: &Cell<u64>, limb: &Cell<u64>) {
        let (shifted_out, low) = halves(product(limb.get(), 1 << self.shift));
        let high = self.shifted_remainder | shifted_out;
        let (quotient, remainder) = self.shifted_divisor.divide(high, low);
        self.shifted_remainder = remainder;
        out.set(quotient);
    }

    #[inline(always)]
    fn remainder(self) -> u64 {
        self.shifted_remainder >> self.shift
    }
}

/// `x % divisor`
#[inline]
pub fn remainder_by_limb(x: &Limbs, divisor: u64) -> u64 {
    if x.len() >= FOLDING_FROM && divisor < FOLDABLE_BELOW {
        return folded_remainder(x, divisor);
    }
    match x.split_last() {
        // A top limb below the divisor is its own remainder, which saves a division.
        Some((top, rest)) if top.get() < divisor => bring_down(top.get(), rest, divisor),
        _ => bring_down(0, x, divisor),
    }
}

/// Goes on from `remainder` through `limbs`, with a divide instruction for each.
#[inline(always)]
fn bring_down(mut remainder: u64, limbs: &Limbs, divisor: u64) -> u64 {
    for limb in limbs.iter().rev() {
        remainder = remainder_of_two_limbs(remainder, limb.get(), divisor);
    }
    remainder
}

#[inline(always)]
fn remainder_of_two_limbs(high: u64, low: u64, divisor: u64) -> u64 {
    let (_, remainder) = divide_two_limbs(high, low, divisor);
    remainder
}

/// `x % divisor`, by *folding*: a limb's weight, a power of 2^64, may be replaced by that power's
/// remainder. So six limbs become a sum of two that has the same remainder, with no division.
#[inline(always)]
fn folded_remainder(x: &Limbs, divisor: u64) -> u64 {
    // The weights of a group's limbs, and of the two limbs of the sum above it.
    let mut weights = [1 % divisor; FOLDED_LIMBS + 2];
    for place in 1..weights.len() {
        weights[place] = remainder_of_two_limbs(weights[place - 1], 0, divisor);
    }
    let (groups, top) = x.as_chunks::<FOLDED_LIMBS>();
    let mut sum = u128::from(bring_down(0, top, divisor));
    for group in groups.iter().rev() {
        let (high, low) = halves(sum);
        sum = u128::from(group[0].get());
        for place in 1..FOLDED_LIMBS {
            sum += product(group[place].get(), weights[place]);
        }
        sum += product(low, weights[FOLDED_LIMBS]);
        sum += product(high, weights[FOLDED_LIMBS + 1]);
    }
    let (high, low) = halves(sum);
    remainder_of_two_limbs(high % divisor, low, divisor)
}

/// Long division by two limbs or more.
///
/// `rest` holds the dividend with a zero limb on top, and is left holding the remainder.
/// `quotient` has `rest.len() - divisor.len()` limbs, or none if it is not wanted.
pub fn long_division(quotient: &Limbs, rest: &Limbs, divisor: &Limbs) {
    let length = divisor.len();
    let mut digits = rest.len() - length;
    if digits.min(length) >= DASHU_FROM {
        let (whole, remainder) = to_natural(rest).div_rem(to_natural(divisor));
        write_natural(quotient, &whole);
        write_natural(rest, &remainder);
        return;
    }
    let dividend_top = rest[rest.len() - 2].get();
    let divisor_top = divisor[length - 1].get();
    if dividend_top < divisor_top {
        digits -= 1;
        set_if_wanted(quotient, digits, 0);
    }

    // The estimates need the divisor's top bit set. Only the limbs that they read are shifted.
    let shift = divisor_top.leading_zeros();
    let leading = TwoLimbDivisor::new(two_shifted_limbs(divisor, length - 1, shift));
    for place in (0..digits).rev() {
        let window = &rest[place..=place + length];
        let high = two_shifted_limbs(window, length, shift);
        let low = shifted_limb(window, length - 2, shift);
        let mut digit = leading.quotient(high, low);

        let below = &window[..length];
        let top = &window[length];
        let borrow = subtract_scaled(below, divisor, digit);
        if borrow > top.get() {
            // The estimate was one too large, which is rare, and the worst that it can be.
            std::hint::cold_path();
            add(below, below, divisor);
            digit -= 1;
        }
        top.set(0);
        set_if_wanted(quotient, place, digit);
    }
}

#[inline(always)]
fn set_if_wanted(quotient: &Limbs, place: usize, digit: u64) {
    if let Some(limb) = quotient.get(place) {
        limb.set(digit);
    }
}

/// Limbs `index` and `index - 1` of `x << shift`.
#[inline(always)]
fn two_shifted_limbs(x: &Limbs, index: usize, shift: u32) -> u128 {
    let high = shifted_limb(x, index, shift);
    let low = shifted_limb(x, index - 1, shift);
    joined(high, low)
}

/// Limb `index` of `x << shift`.
#[inline(always)]
fn shifted_limb(x: &Limbs, index: usize, shift: u32) -> u64 {
    let below = if index == 0 { 0 } else { x[index - 1].get() };
    // The `%` changes nothing, but lets the compiler use a shift of one instruction.
    high_half(joined(x[index].get(), below) << (shift % u64::BITS))
}
