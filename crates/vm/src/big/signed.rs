//! Arithmetic with signs. Each operation fills `out`, and returns the part of it that is the result,
//! which may have leading zeros. `out` may be an operand's own limbs unless the function says not.

use std::cmp::Ordering;

use super::Limbs;
use super::divide::{divide_by_word, long_division};
use super::heap::Block;
use super::kernels::{self, add_shorter, add_word, copy, subtract_shorter, subtract_word};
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

/// `out` has one limb more than the longer operand.
#[inline(always)]
pub(super) fn add<'o>(out: &'o Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'o> {
    let (top, below) = out.split_last().expect("there is a limb for the carry");
    if x.is_negative == y.is_negative {
        let (long, short) = if x.limbs.len() >= y.limbs.len() {
            (x, y)
        } else {
            (y, x)
        };
        top.set(add_shorter(below, long.limbs, short.limbs));
        return x.with(out);
    }
    let (greater, lesser) = if kernels::compare(x.limbs, y.limbs).is_ge() {
        (x, y)
    } else {
        (y, x)
    };
    subtract_shorter(below, greater.limbs, lesser.limbs);
    greater.with(below)
}

/// `x * factor + addend`, where `|x| >= |addend|` and `factor` is not 0. `out` has one limb more than `x`.
#[inline(always)]
pub(super) fn scale<'o>(out: &'o Limbs, x: Signed<'_>, factor: u64, addend: i64) -> Signed<'o> {
    let (top, below) = out.split_last().expect("there is a limb for the carry");
    let grows = x.is_negative == (addend < 0);
    let carry = if grows { addend.unsigned_abs() } else { 0 };
    top.set(kernels::scale(below, x.limbs, factor, carry));
    if !grows {
        subtract_word(out, out, addend.unsigned_abs());
    }
    x.with(out)
}

/// `x + addend`, where `|x| >= |addend|`. `out` has one limb more than `x`.
#[inline(always)]
pub(super) fn offset<'o>(out: &'o Limbs, x: Signed<'_>, addend: i64) -> Signed<'o> {
    let (top, below) = out.split_last().expect("there is a limb for the carry");
    if x.is_negative == (addend < 0) {
        top.set(add_word(below, x.limbs, addend.unsigned_abs()));
        return x.with(out);
    }
    subtract_word(below, x.limbs, addend.unsigned_abs());
    x.with(below)
}

/// `out` has as many limbs as both operands together, and is neither.
#[inline(always)]
pub(super) fn multiply<'o>(out: &'o Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'o> {
    multiply::multiply(out, x.limbs, y.limbs);
    x.negated_if(y.is_negative).with(out)
}

/// `x / 2^bits`. `out` is as long as `x`, which has more than `bits / 64` limbs.
#[inline(always)]
pub(super) fn shift_right<'o>(out: &'o Limbs, x: Signed<'_>, bits: usize) -> Signed<'o> {
    let kept = &x.limbs[bits / 64..];
    let out = &out[..kept.len()];
    kernels::shift_right(out, kept, bits as u32 % 64);
    x.with(out)
}

/// `x % 2^bits`. `out` has `bits / 64 + 1` limbs, and `x` has no fewer.
#[inline(always)]
pub(super) fn low_bits<'o>(out: &'o Limbs, x: Signed<'_>, bits: usize) -> Signed<'o> {
    copy(out, x.limbs);
    out[bits / 64].update(|top| top & ((1 << (bits % 64)) - 1));
    x.with(out)
}

/// `x / y`, where `y` is not 0 and has no more limbs than `x`. `out` is as long as `x`, and is not `y`.
#[inline(always)]
pub(super) fn divide<'o>(out: &'o Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'o> {
    let x = x.negated_if(y.is_negative);
    if let Some(bits) = y.exact_log() {
        return shift_right(out, x, bits);
    }
    if let [divisor] = y.limbs {
        divide_by_word(out, x.limbs, divisor.get());
        return x.with(out);
    }
    let scratch = Block::with_capacity(x.limbs.len() + 1);
    let rest = scratch.limbs(x.limbs.len() + 1);
    let quotient = &out[..rest.len() - y.limbs.len()];
    load_dividend(rest, x);
    long_division(quotient, rest, y.limbs);
    x.with(quotient)
}

/// `x % y`, where `y` has two limbs or more. `out` has one limb more than `x`, and is not `y`.
#[inline(always)]
pub(super) fn remainder<'o>(out: &'o Limbs, x: Signed<'_>, y: Signed<'_>) -> Signed<'o> {
    load_dividend(out, x);
    if x.limbs.len() < y.limbs.len() {
        return x.with(out);
    }
    long_division(&[], out, y.limbs);
    x.with(&out[..y.limbs.len()])
}

#[inline(always)]
fn load_dividend(rest: &Limbs, x: Signed<'_>) {
    copy(rest, x.limbs);
    rest[x.limbs.len()].set(0);
}
