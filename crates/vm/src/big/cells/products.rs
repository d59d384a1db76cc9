//! `cell := x * y`, for integers of any size.
//!
//! A *small* integer fits in its word, and a *big* one is on the heap as 64-bit digits, its
//! *limbs*. Each function returns `false`, and has changed nothing, if the result might be larger
//! than the [`Allowance`] permits. Each needs the [rule of cells](super): `cell` owns a value, and
//! no operand has been freed.
//!
//! A product with a small factor is called *scaling*. It takes one pass over the limbs, which can
//! add a small integer on the way, so `n := 3 * n + 1` is one operation. It first tries the short
//! cut in [`steady`], for a result of the same length and sign as the cell's old value.

use super::allowance::Allowance;
use super::assignment::{NONE_PRESERVED, assign_integer, write_two_limbs, write_within};
use crate::big::heap::own_limbs_like;
use crate::big::heap::references::view;
use crate::big::limbs::product;
use crate::big::{signed, steady};
use crate::word::Word;

/// `cell := x * y`
#[inline(never)]
pub unsafe extern "C" fn multiply(
    cell: *mut Word,
    x: Word,
    y: Word,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        if y.is_small() {
            scale(cell, x, y, Word::ZERO, allowance)
        } else if x.is_small() {
            scale(cell, y, x, Word::ZERO, allowance)
        } else {
            big_product(cell, x, y, allowance)
        }
    }
}

/// `cell := x * factor + addend`, where the last two are small.
#[inline(never)]
pub unsafe extern "C" fn scale(
    cell: *mut Word,
    x: Word,
    factor: Word,
    addend: Word,
    allowance: &Allowance,
) -> bool {
    let factor = factor.untag();
    let addend = addend.untag();
    // SAFETY: the rule of cells.
    unsafe {
        // Untagging a big `x` gives nonsense, but 0 times that is still 0.
        if x.is_small() || factor == 0 {
            return small_scale(cell, x.untag(), factor, addend, allowance);
        }
        if let Some(out) = own_limbs_like(cell, x, allowance.steady_limbs)
            && steady::scale(out, view(x), factor, addend)
        {
            return true;
        }
        big_scale(cell, x, factor, addend, allowance)
    }
}

#[inline(never)]
unsafe fn small_scale(
    cell: *mut Word,
    x: i64,
    factor: i64,
    addend: i64,
    allowance: &Allowance,
) -> bool {
    let result = i128::from(x) * i128::from(factor) + i128::from(addend);
    // SAFETY: the rule of cells.
    unsafe { assign_integer(cell, result, allowance) }
}

#[inline(never)]
unsafe fn big_scale(
    cell: *mut Word,
    x: Word,
    factor: i64,
    addend: i64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        let x = view(x).negated_if(factor < 0);
        let length = x.limbs.len() + 1;
        write_within(allowance, cell, length, NONE_PRESERVED, |out| {
            signed::scale(out, x, factor.unsigned_abs(), addend)
        })
    }
}

#[inline(never)]
unsafe fn big_product(cell: *mut Word, x: Word, y: Word, allowance: &Allowance) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        let left = view(x);
        let right = view(y);
        if let [left_limb] = left.limbs
            && let [right_limb] = right.limbs
        {
            let magnitude = product(left_limb.get(), right_limb.get());
            let is_negative = left.is_negative != right.is_negative;
            return write_two_limbs(cell, magnitude, is_negative, allowance);
        }
        let length = left.limbs.len() + right.limbs.len();
        // Each limb of a factor is read many times, so the product may overwrite neither.
        write_within(allowance, cell, length, [x, y], |out| {
            signed::multiply(out, left, right)
        })
    }
}
