//! Limbs, the digits of a big integer in base 2^64, and the pairs of them that products make.
//!
//! The number 5 * 2^64 + 7 has the limbs `[7, 5]`. Its *top* limb is 5.
//!
//! The algorithms in this folder are all written in these terms. A *magnitude* is an integer
//! without its sign, and its *leading zeros* are zero limbs at the top, which is the end of the
//! slice.

use std::cell::Cell;

/// A magnitude, least significant limb first. They are `Cell`s so that a result may be written over
/// its own operand, as in `x := x + y`.
pub(super) type Limbs = [Cell<u64>];

pub(super) const LIMB_BITS: usize = u64::BITS as usize;

/// The limbs without their leading zeros.
#[inline(always)]
pub(super) fn trimmed(mut limbs: &Limbs) -> &Limbs {
    while let [rest @ .., top] = limbs
        && top.get() == 0
    {
        limbs = rest;
    }
    limbs
}

/// The most significant limb, or 0 if there is none.
#[inline(always)]
pub(super) fn top_limb(limbs: &Limbs) -> u64 {
    limbs.last().map_or(0, Cell::get)
}

/// `high * 2^64 + low`
#[inline(always)]
pub(super) fn joined(high: u64, low: u64) -> u128 {
    u128::from(high) << LIMB_BITS | u128::from(low)
}

/// The high limb and the low limb.
#[inline(always)]
pub(super) fn halves(two_limbs: u128) -> (u64, u64) {
    (high_half(two_limbs), two_limbs as u64)
}

#[inline(always)]
pub(super) fn high_half(two_limbs: u128) -> u64 {
    (two_limbs >> LIMB_BITS) as u64
}

/// `x * y`, which always fits two limbs.
#[inline(always)]
pub(super) fn product(x: u64, y: u64) -> u128 {
    u128::from(x) * u128::from(y)
}
