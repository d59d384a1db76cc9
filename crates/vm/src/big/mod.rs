//! Integers of more than 63 bits: a sign and a magnitude, whose digits in base 2^64 are *limbs*.
//!
//! The machine's integers have no bound. One that fits 63 bits is held in its *cell*, its place in
//! the RAM. For any other the cell holds a pointer, which a tag bit marks, and this module does the
//! work. Each layer is built on those above it in this table.
//!
//! | Layer | Job |
//! | --- | --- |
//! | [`limbs`], [`number`] | a magnitude, and one with a sign |
//! | [`kernels`] | one pass over limbs: add, subtract, shift, multiply by a limb |
//! | [`heap`] | blocks of limbs, their reference counts, and the memory account |
//! | [`multiply`], [`reciprocal`], [`divide`] | products and quotients of magnitudes |
//! | [`signed`] | signs, and the choice of algorithm |
//! | [`steady`] | short cuts for a result that is as long as the value that it replaces |
//! | [`cells`] | `cell := x op y` on tagged words, which is what the engines call |
//!
//! The dashu library does the longest products and quotients, and all printing and parsing.
//! [`convert`] is the way there and back.

pub mod cells;
mod convert;
mod divide;
pub(crate) mod heap;
mod kernels;
mod limbs;
mod multiply;
mod number;
mod reciprocal;
mod signed;
mod steady;
#[cfg(test)]
mod tests;

pub(crate) use convert::{store_integer, to_integer};
pub use kernels::divide_two_limbs;
