//! Arithmetic with signs, on top of the arithmetic on magnitudes.
//!
//! A *magnitude* is an absolute value, as 64-bit digits called *limbs*, with the lowest first. The
//! functions here work out the result's sign and choose the algorithm. Their callers, in
//! `big/cells`, provide the memory for the result.
//!
//! Each operation fills `out`, and returns the part of it that is the result, which may have leading
//! zeros. `out` may be an operand's own limbs unless the function says not. Division rounds toward
//! zero, so a remainder has the sign of its dividend.

use std::cmp::Ordering;

use super::divide::{divide_by_limb, long_division};
use super::heap::Block;
use super::kernels::{self, add_limb, add_shorter, copy, subtract_limb, subtract_shorter};
use super::limbs::{LIMB_BITS, Limbs};
use super::multiply;
use super::number::Signed;

#[inline(always)]
pub(super) fn compare(x: Signed<'_>, y: Signed<'_>) -> Ordering {
    match (x.is_negative, y.is_negative) {
        (false, false) => kernels::compare(x.limbs, y.limbs),
        (true, true) => kernels::compare(y.limbs, x.limbs),
        (false, true) => Ordering::Greater,
        (true, false) => Ordering::Less,
    }
}

/// `x + y`. `out` has one limb more than the longer operand.
#[inline(always)]
pub(super) fn add<'out>(out: &'out Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'out> {
    let (top, below) = out.split_last().expect("there is a limb for the carry");
    if x.is_negative == y.is_negative {
        let (long, short) = if x.limbs.len() >= y.limbs.len() {
            (x, y)
        } else {
            (y, x)
        };
        top.set(add_shorter(below, long.limbs, short.limbs));
        return x.with_limbs(out);
    }
    let (greater, lesser) = if kernels::compare(x.limbs, y.limbs).is_ge() {
        (x, y)
    } else {
        (y, x)
    };
    subtract_shorter(below, greater.limbs, lesser.limbs);
    greater.with_limbs(below)
}

/// `x * factor + addend`, where `|x| >= |addend|` and `factor` is not 0. `out` has one limb more than `x`.
#[inline(always)]
pub(super) fn scale<'out>(
    out: &'out Limbs,
    x: Signed<'_>,
    factor: u64,
    addend: i64,
) -> Signed<'out> {
    let (top, below) = out.split_last().expect("there is a limb for the carry");
    // An addend that makes the magnitude grow comes in as the product's first carry.
    let grows = x.is_negative == (addend < 0);
    let carry = if grows { addend.unsigned_abs() } else { 0 };
    top.set(kernels::scale(below, x.limbs, factor, carry));
    if !grows {
        subtract_limb(out, out, addend.unsigned_abs());
    }
    x.with_limbs(out)
}

/// `x + addend`, where `|x| >= |addend|`. `out` has one limb more than `x`.
#[inline(always)]
pub(super) fn add_small<'out>(out: &'out Limbs, x: Signed<'_>, addend: i64) -> Signed<'out> {
    let (top, below) = out.split_last().expect("there is a limb for the carry");
    if x.is_negative == (addend < 0) {
        top.set(add_limb(below, x.limbs, addend.unsigned_abs()));
        return x.with_limbs(out);
    }
    subtract_limb(below, x.limbs, addend.unsigned_abs());
    x.with_limbs(below)
}

/// `x * y`. `out` has as many limbs as both operands together, and overlaps neither.
#[inline(always)]
pub(super) fn multiply<'out>(out: &'out Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'out> {
    multiply::multiply(out, x.limbs, y.limbs);
    x.negated_if(y.is_negative).with_limbs(out)
}

/// `x / 2^bits`. `out` is as long as `x`, which has more than `bits / 64` limbs.
#[inline(always)]
pub(super) fn shift_right<'out>(out: &'out Limbs, x: Signed<'_>, bits: usize) -> Signed<'out> {
    let kept = &x.limbs[bits / LIMB_BITS..];
    let out = &out[..kept.len()];
    kernels::shift_right(out, kept, (bits % LIMB_BITS) as u32);
    x.with_limbs(out)
}

/// `x % 2^bits`. `out` has `bits / 64 + 1` limbs, and `x` has no fewer.
#[inline(always)]
pub(super) fn low_bits<'out>(out: &'out Limbs, x: Signed<'_>, bits: usize) -> Signed<'out> {
    copy(out, x.limbs);
    let top_mask = (1 << (bits % LIMB_BITS)) - 1;
    out[bits / LIMB_BITS].update(|top| top & top_mask);
    x.with_limbs(out)
}

/// `x / y`, where `y` is not 0 and has no more limbs than `x`. `out` is as long as `x`, and is not `y`.
#[inline(always)]
pub(super) fn divide<'out>(out: &'out Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'out> {
    let x = x.negated_if(y.is_negative);
    if let Some(bits) = y.exact_log() {
        return shift_right(out, x, bits);
    }
    if let [divisor] = y.limbs {
        divide_by_limb(out, x.limbs, divisor.get());
        return x.with_limbs(out);
    }
    let scratch = Block::with_capacity(x.limbs.len() + 1);
    let rest = scratch.limbs(x.limbs.len() + 1);
    let quotient = &out[..rest.len() - y.limbs.len()];
    load_dividend(rest, x);
    long_division(quotient, rest, y.limbs);
    x.with_limbs(quotient)
}

/// `x % y`, where `y` has two limbs or more. `out` has one limb more than `x`, and is not `y`.
#[inline(always)]
pub(super) fn remainder<'out>(out: &'out Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'out> {
    load_dividend(out, x);
    if x.limbs.len() < y.limbs.len() {
        return x.with_limbs(out);
    }
    let no_quotient = &[];
    long_division(no_quotient, out, y.limbs);
    x.with_limbs(&out[..y.limbs.len()])
}

/// Copies `x` with a zero limb on top, as [`long_division`] wants it.
#[inline(always)]
fn load_dividend(rest: &Limbs, x: Signed<'_>) {
    copy(rest, x.limbs);
    rest[x.limbs.len()].set(0);
}
