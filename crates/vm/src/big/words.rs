//! The operations of [`cells`], for callers that hold a tagged word as its bare bits.
//!
//! # Safety
//! The rule of [`cells`] holds for every function here.

#![allow(unsafe_code, clippy::missing_safety_doc)]
#![allow(missing_docs, non_upper_case_globals)]

use std::cell::Cell;
use std::cmp::Ordering;

use comm_isa::Integer;

pub use super::cells::{Allowance, scale, shift_right};
use super::number::Signed;
use super::{cells, convert};
use crate::word::Word;

pub type Calculation = unsafe extern "C" fn(*mut i64, i64, i64, &Allowance) -> bool;

pub const add: Calculation = on_bits(cells::add);
pub const subtract: Calculation = on_bits(cells::subtract);
pub const multiply: Calculation = on_bits(cells::multiply);
pub const divide: Calculation = on_bits(cells::divide);
pub const remainder: Calculation = on_bits(cells::remainder);

const fn on_bits(calculation: cells::Calculation) -> Calculation {
    // SAFETY: a `Word` is a transparent `i64`, so both are called in the same way.
    unsafe { std::mem::transmute(calculation) }
}

#[inline(always)]
pub unsafe fn assign(cell: *mut i64, x: i64) {
    // SAFETY: the module's rule.
    unsafe { cells::assign(cell.cast(), Word::from_bits(x)) }
}

#[inline(always)]
pub unsafe fn assign_two_words(
    cell: *mut i64,
    magnitude: u128,
    is_negative: bool,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the module's rule.
    unsafe { cells::assign_two_limbs(cell.cast(), magnitude, is_negative, allowance) }
}

#[inline(always)]
pub unsafe fn compare(x: i64, y: i64) -> Ordering {
    // SAFETY: the module's rule.
    unsafe { cells::compare(Word::from_bits(x), Word::from_bits(y)) }
}

#[inline(always)]
pub(crate) unsafe fn operand(word: i64, spare: &[Cell<u64>; 1]) -> Signed<'_> {
    // SAFETY: the module's rule.
    unsafe { cells::operand(Word::from_bits(word), spare) }
}

pub(crate) fn store_integer(integer: &Integer) -> i64 {
    convert::store_integer(integer).to_bits()
}
