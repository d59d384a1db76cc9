//! `cell := x + y` and `cell := x - y`, for integers of any size. Each function needs the [rule of
//! cells](super): `cell` owns a value, and no operand has been freed.
//!
//! A *small* integer is held in its word, and a *big* one is a block of 64-bit digits, its *limbs*.
//! So there are four cases. Each function returns `false`, and has changed nothing, if the result
//! might be larger than the [`Allowance`] permits.
//!
//! A case first tries the short cuts of the [steady state](steady), in which the cell keeps its
//! length and its sign. The other ways are functions that are never inlined, so that the short
//! cuts need not save registers for them.

use super::allowance::Allowance;
use super::assignment::{NONE_PRESERVED, assign_integer, write_within};
use crate::big::heap::own_limbs_like;
use crate::big::heap::references::view;
use crate::big::{signed, steady};
use crate::word::Word;

/// The sign that is written before a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Plus,
    Minus,
}

/// `cell := x + y`
#[inline(never)]
pub unsafe extern "C" fn add(cell: *mut Word, x: Word, y: Word, allowance: &Allowance) -> bool {
    // SAFETY: the rule of cells.
    unsafe { sum(cell, x, Sign::Plus, y, allowance) }
}

/// `cell := x - y`
#[inline(never)]
pub unsafe extern "C" fn subtract(
    cell: *mut Word,
    x: Word,
    y: Word,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the rule of cells.
    unsafe { sum(cell, x, Sign::Minus, y, allowance) }
}

/// `cell := x ± y`
#[inline(always)]
unsafe fn sum(cell: *mut Word, x: Word, sign: Sign, y: Word, allowance: &Allowance) -> bool {
    // Each of these means something only if its word is small.
    let small_x = x.untag();
    let small_y = match sign {
        Sign::Plus => y.untag(),
        Sign::Minus => -y.untag(),
    };
    // SAFETY: the rule of cells.
    unsafe {
        match (x.is_small(), y.is_small()) {
            (true, true) => small_sum(cell, small_x, small_y, allowance),
            (false, true) => {
                if try_add_in_place(cell, x, small_y, allowance) {
                    return true;
                }
                mixed_sum(cell, Sign::Plus, x, small_y, allowance)
            }
            (true, false) => {
                if sign == Sign::Plus && try_add_in_place(cell, y, small_x, allowance) {
                    return true;
                }
                mixed_sum(cell, sign, y, small_x, allowance)
            }
            (false, false) => {
                if let Some(out) = own_limbs_like(cell, x, allowance.steady_limbs)
                    && steady::add(out, view(x), view(y).negated_if(sign == Sign::Minus))
                {
                    return true;
                }
                big_sum(cell, x, sign, y, allowance)
            }
        }
    }
}

/// `cell += addend`, if `big` is the cell's own value and only its lowest limb changes.
#[inline(always)]
unsafe fn try_add_in_place(cell: *mut Word, big: Word, addend: i64, allowance: &Allowance) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        *cell == big
            && own_limbs_like(cell, big, allowance.steady_limbs).is_some()
            && steady::add_small(view(big), addend)
    }
}

/// `cell := x + y`. Each has 63 bits, so the sum fits 64.
#[inline(never)]
unsafe fn small_sum(cell: *mut Word, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the rule of cells.
    unsafe { assign_integer(cell, (x + y).into(), allowance) }
}

/// `cell := ±big + addend`
#[inline(never)]
unsafe fn mixed_sum(
    cell: *mut Word,
    sign: Sign,
    big: Word,
    addend: i64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        let x = view(big).negated_if(sign == Sign::Minus);
        // A carry may add a limb.
        let length = x.limbs.len() + 1;
        write_within(allowance, cell, length, NONE_PRESERVED, |out| {
            signed::add_small(out, x, addend)
        })
    }
}

/// `cell := x ± y`, where both are big.
#[inline(never)]
unsafe fn big_sum(cell: *mut Word, x: Word, sign: Sign, y: Word, allowance: &Allowance) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        let x = view(x);
        let y = view(y).negated_if(sign == Sign::Minus);
        let length = x.limbs.len().max(y.limbs.len()) + 1;
        write_within(allowance, cell, length, NONE_PRESERVED, |out| {
            signed::add(out, x, y)
        })
    }
}
