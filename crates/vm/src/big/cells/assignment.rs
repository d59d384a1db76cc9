//! The ways in which a result gets into its *cell*, the place in memory that is assigned.
//!
//! A result that fits 63 bits is *small*, and is held in the cell's word itself. Any other is
//! *big*, and goes on the heap as 64-bit digits, its *limbs*. The sums, products and quotients
//! beside this file end here. A function returns `false`, and has changed nothing, if the result
//! might be larger than the [`Allowance`] permits.
//!
//! Each needs the [rule of cells](super): `cell` owns a value, and no operand has been freed.

use super::allowance::Allowance;
use crate::big::heap::references::{release, retain};
use crate::big::heap::write;
use crate::big::limbs::{Limbs, halves};
use crate::big::number::Signed;
use crate::word::Word;

/// `cell := x`, sharing a big integer.
#[inline(always)]
pub unsafe fn assign(cell: *mut Word, x: Word) {
    // SAFETY: the rule of cells. `x` is retained first, since it may be the cell's own value.
    unsafe {
        retain(x);
        release(cell.replace(x));
    }
}

/// `cell := ±magnitude`
#[inline(always)]
pub unsafe fn assign_two_limbs(
    cell: *mut Word,
    magnitude: u128,
    is_negative: bool,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        if magnitude < Word::MAGNITUDE_BOUND.into() {
            let word = Word::tag(magnitude as i64).negated_if(is_negative);
            release(cell.replace(word));
            return true;
        }
        write_two_limbs(cell, magnitude, is_negative, allowance)
    }
}

/// `cell := integer`
#[inline(always)]
pub(super) unsafe fn assign_integer(cell: *mut Word, integer: i128, allowance: &Allowance) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        if let Some(word) = Word::checked_tag_wide(integer) {
            release(cell.replace(word));
            return true;
        }
        write_two_limbs(cell, integer.unsigned_abs(), integer < 0, allowance)
    }
}

/// `cell := ±magnitude`, where that is probably big.
#[inline(never)]
pub(super) unsafe fn write_two_limbs(
    cell: *mut Word,
    magnitude: u128,
    is_negative: bool,
    allowance: &Allowance,
) -> bool {
    let (high, low) = halves(magnitude);
    // SAFETY: the rule of cells.
    unsafe {
        write_within(allowance, cell, 2, NONE_PRESERVED, |out| {
            out[0].set(low);
            out[1].set(high);
            Signed {
                is_negative,
                limbs: out,
            }
        })
    }
}

/// The `preserved` operands of a computation whose result may be written over any of them.
pub(super) const NONE_PRESERVED: [Word; 0] = [];

/// Has [`write()`] store the result of `compute` in `cell`, if the allowance covers `length` limbs.
/// The result is not written over the `preserved` operands.
#[inline(always)]
pub(super) unsafe fn write_within<const PRESERVED: usize>(
    allowance: &Allowance,
    cell: *mut Word,
    length: usize,
    preserved: [Word; PRESERVED],
    compute: impl for<'out> FnOnce(&'out Limbs) -> Signed<'out>,
) -> bool {
    if !allowance.covers(length) {
        return false;
    }
    // SAFETY: the rule of cells.
    unsafe { write(cell, length, preserved, compute) };
    true
}
