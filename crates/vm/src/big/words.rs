//! `cell := x op y` on tagged words, small or big.
//!
//! Operands are borrowed, so reading a variable counts no reference, and the result takes over the
//! cell's memory where it can. An operation returns `false`, and has changed nothing, if its
//! divisor is 0 or its result might pass the [`Allowance`].
//!
//! # Safety
//! For every function here, `cell` must own a value, and each operand must be a small integer or a
//! live big one. An operand may be the cell's own value, and is then not live afterwards.

#![allow(unsafe_code, clippy::missing_safety_doc)]

use std::cell::Cell;
use std::cmp::Ordering;

use super::divide::remainder_by_word;
use super::heap::{self, own_limbs_like, release, retain, view, write};
use super::number::Signed;
use super::signed;
use super::{divide_two_words, halves, product, steady};
use crate::Limits;
use crate::word::is_small;

/// More than the step engine is charged for values that the others keep in registers, or compute in
/// the steady state, where they do not look at the account.
const UNCHARGED_BYTES: usize = 16 << 10;
const LONGEST_STEADY: usize = 128;

/// How large a result may be, and be sure to meet no limit on any engine.
/// It is for use only if it [covers](Self::covers) two limbs to begin with.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    limbs: usize,
    steady_limbs: usize,
    bytes: usize,
}

impl Allowance {
    /// For a result that has been allowed already.
    pub const UNLIMITED: Self = Self {
        limbs: usize::MAX,
        steady_limbs: LONGEST_STEADY,
        bytes: usize::MAX,
    };

    /// The allowance that stays clear of these limits.
    pub fn under(limits: &Limits) -> Self {
        let limbs = usize::try_from(limits.bits / 64).unwrap_or(usize::MAX);
        Self {
            limbs,
            steady_limbs: limbs.min(LONGEST_STEADY),
            bytes: limits.big_bytes.saturating_sub(UNCHARGED_BYTES),
        }
    }

    /// The step engine holds operands and result at once, so a result is charged several times here.
    #[inline(always)]
    pub fn covers(&self, limbs: usize) -> bool {
        limbs <= self.limbs && heap::live_bytes() + 4 * size_of::<u64>() * limbs <= self.bytes
    }
}

/// The sign and limbs of any operand. A small one's limb is put in `spare`.
#[inline(always)]
pub(crate) unsafe fn operand(word: i64, spare: &[Cell<u64>; 1]) -> Signed<'_> {
    if is_small(word) {
        spare[0].set((word >> 1).unsigned_abs());
        return Signed {
            is_negative: word < 0,
            limbs: &spare[..usize::from(word != 0)],
        };
    }
    // SAFETY: the module's rule.
    unsafe { view(word) }
}

/// `cell := x`, sharing a big integer.
#[inline(always)]
pub unsafe fn assign(cell: *mut i64, x: i64) {
    // SAFETY: the module's rule.
    unsafe {
        retain(x);
        release(cell.replace(x));
    }
}

/// `cell := ±magnitude`.
#[inline(always)]
pub unsafe fn assign_two_words(
    cell: *mut i64,
    magnitude: u128,
    is_negative: bool,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        if magnitude < 1 << 62 {
            let word = (magnitude as i64) << 1;
            release(cell.replace(if is_negative { -word } else { word }));
            return true;
        }
        store_two_words(cell, magnitude, is_negative, allowance)
    }
}

#[inline(never)]
unsafe fn store_two_words(
    cell: *mut i64,
    magnitude: u128,
    is_negative: bool,
    allowance: &Allowance,
) -> bool {
    let (high, low) = halves(magnitude);
    // SAFETY: the module's rule.
    unsafe {
        write_within(allowance, cell, 2, [], |out| {
            out[0].set(low);
            out[1].set(high);
            Signed {
                is_negative,
                limbs: out,
            }
        })
    }
}

#[inline(always)]
unsafe fn assign_signed(cell: *mut i64, integer: i128, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        if let Ok(word) = i64::try_from(integer << 1) {
            release(cell.replace(word));
            return true;
        }
        store_two_words(cell, integer.unsigned_abs(), integer < 0, allowance)
    }
}

#[inline(always)]
unsafe fn write_within<const KEPT: usize>(
    allowance: &Allowance,
    cell: *mut i64,
    length: usize,
    keep: [i64; KEPT],
    compute: impl for<'o> FnOnce(&'o super::Limbs) -> Signed<'o>,
) -> bool {
    if !allowance.covers(length) {
        return false;
    }
    // SAFETY: the module's rule.
    unsafe { write(cell, length, keep, compute) };
    true
}

/// The signature of the five operations, which machine code calls too.
pub type Calculation = unsafe extern "C" fn(*mut i64, i64, i64, &Allowance) -> bool;

/// `cell := x + y`
#[inline(never)]
pub unsafe extern "C" fn add(cell: *mut i64, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe { sum(cell, x, y, false, allowance) }
}

/// `cell := x - y`
#[inline(never)]
pub unsafe extern "C" fn subtract(cell: *mut i64, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe { sum(cell, x, y, true, allowance) }
}

#[inline(always)]
unsafe fn sum(cell: *mut i64, x: i64, y: i64, subtracts: bool, allowance: &Allowance) -> bool {
    let small_y = if subtracts { -(y >> 1) } else { y >> 1 };
    // SAFETY: the module's rule.
    unsafe {
        match (is_small(x), is_small(y)) {
            (true, true) => small_sum(cell, x >> 1, small_y, allowance),
            (false, true) if is_offset_in_place(cell, x, small_y, allowance) => true,
            (false, true) => offset(cell, x, false, small_y, allowance),
            (true, false) if !subtracts && is_offset_in_place(cell, y, x >> 1, allowance) => true,
            (true, false) => offset(cell, y, subtracts, x >> 1, allowance),
            (false, false) => {
                if let Some(out) = own_limbs_like(cell, x, allowance.steady_limbs)
                    && steady::add(out, view(x), view(y).negated_if(subtracts))
                {
                    return true;
                }
                big_sum(cell, x, y, subtracts, allowance)
            }
        }
    }
}

#[inline(never)]
unsafe fn small_sum(cell: *mut i64, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe { assign_signed(cell, (x + y).into(), allowance) }
}

#[inline(always)]
unsafe fn is_offset_in_place(cell: *mut i64, big: i64, addend: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        *cell == big
            && own_limbs_like(cell, big, allowance.steady_limbs).is_some()
            && steady::offset(view(big), addend)
    }
}

#[inline(never)]
unsafe fn big_sum(cell: *mut i64, x: i64, y: i64, subtracts: bool, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        let (x, y) = (view(x), view(y).negated_if(subtracts));
        let length = x.limbs.len().max(y.limbs.len()) + 1;
        write_within(allowance, cell, length, [], |out| signed::add(out, x, y))
    }
}

/// `cell := ±big + addend`
#[inline(never)]
unsafe fn offset(
    cell: *mut i64,
    big: i64,
    negates: bool,
    addend: i64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        let x = view(big).negated_if(negates);
        write_within(allowance, cell, x.limbs.len() + 1, [], |out| {
            signed::offset(out, x, addend)
        })
    }
}

/// `cell := x * y`
#[inline(never)]
pub unsafe extern "C" fn multiply(cell: *mut i64, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        match (is_small(x), is_small(y)) {
            (_, true) => scale(cell, x, y, 0, allowance),
            (true, false) => scale(cell, y, x, 0, allowance),
            (false, false) => big_product(cell, x, y, allowance),
        }
    }
}

#[inline(never)]
unsafe fn big_product(cell: *mut i64, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        let (left, right) = (view(x), view(y));
        if let ([low], [other]) = (left.limbs, right.limbs) {
            let is_negative = left.is_negative != right.is_negative;
            return store_two_words(
                cell,
                product(low.get(), other.get()),
                is_negative,
                allowance,
            );
        }
        let length = left.limbs.len() + right.limbs.len();
        write_within(allowance, cell, length, [x, y], |out| {
            signed::multiply(out, left, right)
        })
    }
}

/// `cell := x * factor + addend`, where the last two are small.
#[inline(never)]
pub unsafe extern "C" fn scale(
    cell: *mut i64,
    x: i64,
    factor: i64,
    addend: i64,
    allowance: &Allowance,
) -> bool {
    let (factor, addend) = (factor >> 1, addend >> 1);
    // SAFETY: the module's rule.
    unsafe {
        if is_small(x) || factor == 0 {
            return small_product(cell, x >> 1, factor, addend, allowance);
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
unsafe fn small_product(
    cell: *mut i64,
    x: i64,
    factor: i64,
    addend: i64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        assign_signed(
            cell,
            i128::from(x) * i128::from(factor) + i128::from(addend),
            allowance,
        )
    }
}

#[inline(never)]
unsafe fn big_scale(
    cell: *mut i64,
    x: i64,
    factor: i64,
    addend: i64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        let x = view(x).negated_if(factor < 0);
        let length = x.limbs.len() + 1;
        write_within(allowance, cell, length, [], |out| {
            signed::scale(out, x, factor.unsigned_abs(), addend)
        })
    }
}

/// `cell := x / y`
#[inline(never)]
pub unsafe extern "C" fn divide(cell: *mut i64, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        if y == 0 {
            return false;
        }
        if is_small(x | y) {
            return assign_signed(cell, (x / y).into(), allowance);
        }
        let (x_spare, y_spare) = Default::default();
        let (dividend, divisor) = (operand(x, &x_spare), operand(y, &y_spare));
        let length = dividend.limbs.len();
        if length < divisor.limbs.len() {
            return assign_signed(cell, 0, allowance);
        }
        write_within(allowance, cell, length, [y], |out| {
            signed::divide(out, dividend, divisor)
        })
    }
}

/// `cell := x / 2^bits`, for fewer than 62 bits.
#[inline(never)]
pub unsafe extern "C" fn shift_right(
    cell: *mut i64,
    x: i64,
    bits: i64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        if !is_small(x)
            && let Some(out) = own_limbs_like(cell, x, allowance.steady_limbs)
            && steady::shift_right(out, view(x), bits as u32)
        {
            return true;
        }
        any_shift(cell, x, bits, allowance)
    }
}

#[inline(never)]
unsafe fn any_shift(cell: *mut i64, x: i64, bits: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        if is_small(x) {
            return assign_signed(
                cell,
                (((x >> 1).abs() >> bits) * x.signum()).into(),
                allowance,
            );
        }
        let x = view(x);
        write_within(allowance, cell, x.limbs.len(), [], |out| {
            signed::shift_right(out, x, bits as usize % 64)
        })
    }
}

/// `cell := x % y`
#[inline(never)]
pub unsafe extern "C" fn remainder(cell: *mut i64, x: i64, y: i64, allowance: &Allowance) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        if y == 0 {
            return false;
        }
        if is_small(x | y) {
            release(cell.replace(x % y));
            return true;
        }
        let (x_spare, y_spare) = Default::default();
        let (dividend, divisor) = (operand(x, &x_spare), operand(y, &y_spare));
        let length = dividend.limbs.len();
        match (divisor.exact_log(), divisor.limbs) {
            (Some(bits), _) if bits / 64 < length => {
                write_within(allowance, cell, bits / 64 + 1, [], |out| {
                    signed::low_bits(out, dividend, bits)
                })
            }
            (_, [limb]) => {
                let magnitude = remainder_by_word(dividend.limbs, limb.get());
                assign_two_words(cell, magnitude.into(), dividend.is_negative, allowance)
            }
            _ => write_within(allowance, cell, length + 1, [y], |out| {
                signed::remainder(out, dividend, divisor)
            }),
        }
    }
}

/// The word of `x % divisor`, where the divisor is a small power of two. Only the lowest limb is read.
#[inline(always)]
pub(crate) unsafe fn low_bits(x: i64, divisor: i64) -> i64 {
    let spare = Default::default();
    // SAFETY: the module's rule.
    let x = unsafe { operand(x, &spare) };
    let word = x
        .limbs
        .first()
        .map_or(0, |low| (low.get() << 1) as i64 & (divisor - 1));
    if x.is_negative { -word } else { word }
}

/// The word of `x * y % modulus`, for small operands. The product is never stored.
#[inline(always)]
pub(crate) fn modular_product(x: i64, y: i64, modulus: i64) -> Option<i64> {
    if !is_small(x | y | modulus) || modulus == 0 {
        return None;
    }
    let modulus = (modulus >> 1).unsigned_abs();
    let (high, low) = halves(product((x >> 1).unsigned_abs(), (y >> 1).unsigned_abs()));
    let high = if high < modulus { high } else { high % modulus };
    let word = (divide_two_words(high, low, modulus).1 << 1) as i64;
    Some(if (x ^ y) < 0 { -word } else { word })
}

/// How `x` compares with `y`.
#[inline(always)]
pub unsafe fn compare(x: i64, y: i64) -> Ordering {
    let by_sign = |big: Signed<'_>| {
        if big.is_negative {
            Ordering::Less
        } else {
            Ordering::Greater
        }
    };
    // SAFETY: the module's rule.
    unsafe {
        match (is_small(x), is_small(y)) {
            (true, true) => x.cmp(&y),
            (false, true) => by_sign(view(x)),
            (true, false) => by_sign(view(y)).reverse(),
            (false, false) => signed::compare(view(x), view(y)),
        }
    }
}
