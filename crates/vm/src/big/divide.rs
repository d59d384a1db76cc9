//! Quotients and remainders of magnitudes.
//!
//! Long runs divide by multiplying with a reciprocal, as in Möller and Granlund's "Improved
//! division by invariant integers".

use std::cell::Cell;

use dashu_int::ops::DivRem;

use super::convert::{to_natural, write_natural};
use super::kernels::{add, divide_two_words, subtract_scaled};
use super::{Limbs, halves, joined, product};

/// The dividend's length, in limbs, from which each preparation pays.
const RECIPROCAL_FROM: usize = 5;
const FOLDING_FROM: usize = 12;
const HALVING_FROM: usize = 32;

/// Five limbs, each times a remainder below this, sum to two words.
const FOLDABLE_BELOW: u64 = 1 << 61;

/// The length of both divisor and quotient from which dashu's recursive division is the quicker.
const DASHU_FROM: usize = 180;

/// `out = x / divisor`, where `out` is as long as `x` and may be `x`. Returns the remainder.
#[inline]
pub fn divide_by_word(out: &Limbs, x: &Limbs, divisor: u64) -> u64 {
    let mut remainder = 0;
    if x.len() < RECIPROCAL_FROM {
        for (out, limb) in out.iter().zip(x).rev() {
            let quotient;
            (quotient, remainder) = divide_two_words(remainder, limb.get(), divisor);
            out.set(quotient);
        }
        return remainder;
    }
    // Divisor and remainder are kept shifted up, so that the divisor's top bit is set.
    let shift = divisor.leading_zeros();
    let shifted = divisor << shift;
    let reciprocal = reciprocal_of_word(shifted);
    let step = |remainder: &mut u64, (out, limb): (&Cell<u64>, &Cell<u64>)| {
        let (high, low) = halves(product(limb.get(), 1 << shift));
        let quotient;
        (quotient, *remainder) = divide_two_by_one(*remainder | high, low, shifted, reciprocal);
        out.set(quotient);
    };
    let mut limbs = out.iter().zip(x).rev();
    if x.len() < HALVING_FROM || divisor >= FOLDABLE_BELOW {
        limbs.for_each(|pair| step(&mut remainder, pair));
        return remainder >> shift;
    }
    // Each step waits for the one before. Given the upper half's remainder, the halves run side by side.
    let half = x.len() / 2;
    let mut lower_remainder = remainder_by_word(&x[half..], divisor) << shift;
    limbs
        .by_ref()
        .take(x.len() % 2)
        .for_each(|pair| step(&mut remainder, pair));
    for (lower, upper) in out[..half].iter().zip(x).rev().zip(limbs) {
        step(&mut remainder, upper);
        step(&mut lower_remainder, lower);
    }
    lower_remainder >> shift
}

#[inline]
pub fn remainder_by_word(x: &Limbs, divisor: u64) -> u64 {
    let reduce = |remainder, limb| divide_two_words(remainder, limb, divisor).1;
    if x.len() < FOLDING_FROM || divisor >= FOLDABLE_BELOW {
        return match x.split_last() {
            Some((top, rest)) if top.get() < divisor => rest
                .iter()
                .rev()
                .map(|limb| limb.get())
                .fold(top.get(), reduce),
            _ => x.iter().rev().map(|limb| limb.get()).fold(0, reduce),
        };
    }
    // With the remainder of each power of 2^64, four limbs at a time fold into a sum of two words.
    let mut powers = [1 % divisor; 6];
    for exponent in 1..powers.len() {
        powers[exponent] = reduce(powers[exponent - 1], 0);
    }
    let (groups, top) = x.as_chunks::<4>();
    let mut sum = u128::from(top.iter().rev().map(|limb| limb.get()).fold(0, reduce));
    for group in groups.iter().rev() {
        let (high, low) = halves(sum);
        let fresh: u128 = (1..4)
            .map(|place| product(group[place].get(), powers[place]))
            .sum();
        sum =
            u128::from(group[0].get()) + fresh + product(low, powers[4]) + product(high, powers[5]);
    }
    let (high, low) = halves(sum);
    reduce(high % divisor, low)
}

/// Long division by two limbs or more (Knuth's algorithm D).
///
/// `rest` holds the dividend with a zero limb on top, and is left holding the remainder.
/// `quotient` has `rest.len() - divisor.len()` limbs, or none if it is not wanted.
pub fn long_division(quotient: &Limbs, rest: &Limbs, divisor: &Limbs) {
    let length = divisor.len();
    let mut digits = rest.len() - length;
    if digits.min(length) >= DASHU_FROM {
        let (whole, remainder) = to_natural(rest).div_rem(to_natural(divisor));
        write_natural(quotient, &whole);
        return write_natural(rest, &remainder);
    }
    if rest[rest.len() - 2].get() < divisor[length - 1].get() {
        digits -= 1;
        quotient.get(digits).inspect(|top| top.set(0));
    }
    // Each digit is estimated from the leading limbs, as they would be with the divisor's top bit set.
    let shift = divisor[length - 1].get().leading_zeros();
    let leading = joined(
        shifted_limb(divisor, length - 1, shift),
        shifted_limb(divisor, length - 2, shift),
    );
    let reciprocal = reciprocal_of_two_words(leading);
    for place in (0..digits).rev() {
        let window = &rest[place..=place + length];
        let high = joined(
            shifted_limb(window, length, shift),
            shifted_limb(window, length - 1, shift),
        );
        let mut digit = divide_three_by_two(
            high,
            shifted_limb(window, length - 2, shift),
            leading,
            reciprocal,
        );
        let (below, top) = (&window[..length], &window[length]);
        if subtract_scaled(below, divisor, digit) > top.get() {
            std::hint::cold_path();
            add(below, below, divisor);
            digit -= 1;
        }
        top.set(0);
        quotient.get(place).inspect(|limb| limb.set(digit));
    }
}

/// Limb `index` of `x << shift`.
#[inline(always)]
fn shifted_limb(x: &Limbs, index: usize, shift: u32) -> u64 {
    let below = if index == 0 { 0 } else { x[index - 1].get() };
    halves(joined(x[index].get(), below) << (shift % 64)).0
}

/// `(2^128 - 1) / divisor - 2^64`, for a divisor whose top bit is set.
#[inline(always)]
fn reciprocal_of_word(divisor: u64) -> u64 {
    divide_two_words(!divisor, u64::MAX, divisor).0
}

/// `(2^192 - 1) / divisor - 2^64`, for a divisor whose top bit is set.
#[inline(always)]
fn reciprocal_of_two_words(divisor: u128) -> u64 {
    let (high, low) = halves(divisor);
    let mut reciprocal = reciprocal_of_word(high);
    let (mut excess, has_carried) = high.wrapping_mul(reciprocal).overflowing_add(low);
    if has_carried {
        let is_two_over = excess >= high;
        reciprocal -= 1 + u64::from(is_two_over);
        excess = excess.wrapping_sub(if is_two_over {
            high.wrapping_mul(2)
        } else {
            high
        });
    }
    let (excess, has_carried) = product(reciprocal, low).overflowing_add(joined(excess, 0));
    reciprocal - u64::from(has_carried) - u64::from(has_carried & (excess >= divisor))
}

#[inline(always)]
fn divide_two_by_one(high: u64, low: u64, divisor: u64, reciprocal: u64) -> (u64, u64) {
    let (mut quotient, fraction) =
        halves(product(high, reciprocal).wrapping_add(joined(high + 1, low)));
    let mut remainder = low.wrapping_sub(quotient.wrapping_mul(divisor));
    let is_over = remainder > fraction;
    quotient = quotient.wrapping_sub(is_over.into());
    remainder =
        std::hint::select_unpredictable(is_over, remainder.wrapping_add(divisor), remainder);
    if remainder >= divisor {
        std::hint::cold_path();
        return (quotient.wrapping_add(1), remainder - divisor);
    }
    (quotient, remainder)
}

/// The quotient of three words by two, or the greatest word if it has more.
#[inline(always)]
fn divide_three_by_two(high: u128, low: u64, divisor: u128, reciprocal: u64) -> u64 {
    if high >= divisor {
        std::hint::cold_path();
        return u64::MAX;
    }
    let (top, middle) = halves(high);
    let (estimate, fraction) = halves(product(top, reciprocal).wrapping_add(high));
    let remainder = joined(middle, low)
        .wrapping_sub(divisor.wrapping_mul(estimate.into()))
        .wrapping_sub(divisor);
    let is_over = halves(remainder).0 >= fraction;
    let quotient = estimate.wrapping_add(u64::from(!is_over));
    if std::hint::select_unpredictable(is_over, remainder.wrapping_add(divisor), remainder)
        >= divisor
    {
        std::hint::cold_path();
        return quotient + 1;
    }
    quotient
}
