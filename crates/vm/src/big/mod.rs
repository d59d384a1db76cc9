//! Integers of more than 63 bits: a sign and a magnitude, whose digits in base 2^64 are *limbs*.
//!
//! | Layer | Job |
//! | --- | --- |
//! | [`kernels`] | one pass over limbs: add, subtract, shift, multiply by a word |
//! | [`multiply`], [`divide`] | products and quotients of magnitudes |
//! | [`signed`] | signs, and the choice of algorithm |
//! | [`steady`] | short cuts for a result that is as long as the value that it replaces |
//! | [`heap`] | reference counts, free lists and the memory account |
//! | [`words`] | `cell := x op y` on tagged words, which is what the engines call |
//!
//! The dashu library does the longest products and quotients, and all printing and parsing.

mod convert;
mod divide;
pub(crate) mod heap;
mod kernels;
mod multiply;
mod number;
mod signed;
mod steady;
#[cfg(test)]
mod tests;
pub mod words;

pub(crate) use convert::{store_integer, to_integer};
pub use kernels::divide_two_words;

/// A magnitude, least significant limb first. They are `Cell`s so that a result may be written over
/// its own operand, as in `x := x + y`.
type Limbs = [std::cell::Cell<u64>];

/// The limbs without their leading zeros.
#[inline(always)]
fn trimmed(mut limbs: &Limbs) -> &Limbs {
    while let [rest @ .., top] = limbs
        && top.get() == 0
    {
        limbs = rest;
    }
    limbs
}

#[inline(always)]
fn joined(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// The high word and the low word.
#[inline(always)]
fn halves(two_words: u128) -> (u64, u64) {
    ((two_words >> 64) as u64, two_words as u64)
}

#[inline(always)]
fn product(x: u64, y: u64) -> u128 {
    u128::from(x) * u128::from(y)
}
