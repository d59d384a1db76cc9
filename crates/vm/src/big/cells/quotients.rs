//! `cell := x / y` and `cell := x % y` for integers of any size, and their special cases.
//!
//! A quotient is rounded toward zero, so a remainder has the sign of its dividend. A *small*
//! integer fits in its word, and a *big* one is on the heap as 64-bit digits, its *limbs*. A result
//! may overwrite the dividend's limbs, but never the divisor's, which are read until the end.
//!
//! A function that writes a cell returns `false`, and has changed nothing, if the divisor is 0 or
//! the result might be larger than the [`Allowance`] permits. The unsafe ones need the [rule of
//! cells](super): `cell` owns a value, and no operand has been freed.

use super::allowance::Allowance;
use super::assignment::{NONE_PRESERVED, assign_integer, assign_two_limbs, write_within};
use super::operands::operand;
use crate::big::divide::remainder_by_limb;
use crate::big::heap::own_limbs_like;
use crate::big::heap::references::{release, view};
use crate::big::kernels::divide_two_limbs;
use crate::big::limbs::{LIMB_BITS, halves, product};
use crate::big::{signed, steady};
use crate::word::Word;

/// `cell := x / y`
#[inline(never)]
pub unsafe extern "C" fn divide(cell: *mut Word, x: Word, y: Word, allowance: &Allowance) -> bool {
    if y.is_zero() {
        return false;
    }
    // SAFETY: the rule of cells.
    unsafe {
        if Word::both_small(x, y) {
            let quotient = x.untag() / y.untag();
            return assign_integer(cell, quotient.into(), allowance);
        }
        let x_spare = Default::default();
        let y_spare = Default::default();
        let dividend = operand(x, &x_spare);
        let divisor = operand(y, &y_spare);
        let length = dividend.limbs.len();
        if length < divisor.limbs.len() {
            return assign_integer(cell, 0, allowance);
        }
        write_within(allowance, cell, length, [y], |out| {
            signed::divide(out, dividend, divisor)
        })
    }
}

/// `cell := x % y`
#[inline(never)]
pub unsafe extern "C" fn remainder(
    cell: *mut Word,
    x: Word,
    y: Word,
    allowance: &Allowance,
) -> bool {
    if y.is_zero() {
        return false;
    }
    // SAFETY: the rule of cells.
    unsafe {
        if Word::both_small(x, y)
            && let Some(remainder) = x.checked_rem(y)
        {
            release(cell.replace(remainder));
            return true;
        }
        let x_spare = Default::default();
        let y_spare = Default::default();
        let dividend = operand(x, &x_spare);
        let divisor = operand(y, &y_spare);
        let length = dividend.limbs.len();
        if let Some(bits) = divisor.exact_log()
            && bits / LIMB_BITS < length
        {
            return write_within(
                allowance,
                cell,
                bits / LIMB_BITS + 1,
                NONE_PRESERVED,
                |out| signed::low_bits(out, dividend, bits),
            );
        }
        if let [limb] = divisor.limbs {
            let magnitude = remainder_by_limb(dividend.limbs, limb.get());
            return assign_two_limbs(cell, magnitude.into(), dividend.is_negative, allowance);
        }
        write_within(allowance, cell, length + 1, [y], |out| {
            signed::remainder(out, dividend, divisor)
        })
    }
}

/// `cell := x / 2^bits`, where that power is a small integer.
#[inline(never)]
pub unsafe extern "C" fn shift_right(
    cell: *mut Word,
    x: Word,
    bits: i64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        if !x.is_small()
            && let Some(out) = own_limbs_like(cell, x, allowance.steady_limbs)
            && steady::shift_right(out, view(x), bits as u32)
        {
            return true;
        }
        any_shift(cell, x, bits, allowance)
    }
}

/// The rest of [`shift_right`], for a result that cannot simply replace the cell's limbs.
#[inline(never)]
unsafe fn any_shift(cell: *mut Word, x: Word, bits: i64, allowance: &Allowance) -> bool {
    // SAFETY: the rule of cells.
    unsafe {
        if let Some(x) = x.small() {
            // Shifting a negative integer itself would round down.
            let quotient = (x.abs() >> bits) * x.signum();
            return assign_integer(cell, quotient.into(), allowance);
        }
        let x = view(x);
        // The `%` changes nothing, but tells the compiler that no whole limb is shifted out.
        let bits = bits as usize % LIMB_BITS;
        write_within(allowance, cell, x.limbs.len(), NONE_PRESERVED, |out| {
            signed::shift_right(out, x, bits)
        })
    }
}

/// `x % divisor`, where the divisor is a small power of two. Only the lowest limb is read.
#[inline(always)]
pub(crate) unsafe fn low_bits(x: Word, divisor: Word) -> Word {
    let spare = Default::default();
    // SAFETY: the rule of cells.
    let x = unsafe { operand(x, &spare) };
    let magnitude = match x.limbs.first() {
        Some(lowest) => Word::tag(lowest.get() as i64).modulo_power_of_two(divisor),
        None => Word::ZERO,
    };
    magnitude.negated_if(x.is_negative)
}

/// `x * y % modulus`, if all three are small and the modulus is not 0. The product is never stored.
#[inline(always)]
pub(crate) fn modular_product(x: Word, y: Word, modulus: Word) -> Option<Word> {
    if !Word::all_small(x, y, modulus) || modulus.is_zero() {
        return None;
    }
    let modulus = modulus.untag().unsigned_abs();
    let (high, low) = halves(product(x.untag().unsigned_abs(), y.untag().unsigned_abs()));
    // Factors that are remainders themselves leave the high limb below the modulus already.
    let high = if high < modulus { high } else { high % modulus };
    let (_, magnitude) = divide_two_limbs(high, low, modulus);
    let is_negative = x.is_negative() != y.is_negative();
    Some(Word::tag(magnitude as i64).negated_if(is_negative))
}
