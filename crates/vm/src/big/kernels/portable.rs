//! The *kernels*, the inner loops of arithmetic on big integers, in plain Rust.
//!
//! An integer here has no sign, and is a slice of *limbs*: 64-bit digits, with the lowest first.
//! Each loop is one pass of school arithmetic, which hands a carry from limb to limb. It reads as
//! many limbs as `out` has, and `out` may be an operand, which is why limbs are `Cell`s.
//!
//! `x86_64.rs` has quicker versions, and falls back on these for short integers and older
//! processors.

use crate::big::limbs::{Limbs, halves, joined, product};

/// `out = x + y`. Returns the carry.
#[inline]
pub fn add(out: &Limbs, x: &Limbs, y: &Limbs) -> u64 {
    let mut carry = false;
    for (out, (x, y)) in out.iter().zip(x.iter().zip(y)) {
        let (sum, next_carry) = x.get().carrying_add(y.get(), carry);
        out.set(sum);
        carry = next_carry;
    }
    carry.into()
}

/// `out = x - y`. Returns the borrow.
#[inline]
pub fn subtract(out: &Limbs, x: &Limbs, y: &Limbs) -> u64 {
    let mut borrow = false;
    for (out, (x, y)) in out.iter().zip(x.iter().zip(y)) {
        let (difference, next_borrow) = x.get().borrowing_sub(y.get(), borrow);
        out.set(difference);
        borrow = next_borrow;
    }
    borrow.into()
}

/// `out = x * factor + carry`. Returns the limb that does not fit.
#[inline]
pub fn scale(out: &Limbs, x: &Limbs, factor: u64, mut carry: u64) -> u64 {
    for (out, x) in out.iter().zip(x) {
        let (low, high) = x.get().carrying_mul(factor, carry);
        out.set(low);
        carry = high;
    }
    carry
}

/// `out += x * factor`. Returns the limb that does not fit.
#[inline]
pub fn add_scaled(out: &Limbs, x: &Limbs, factor: u64) -> u64 {
    let mut carry = 0;
    for (out, x) in out.iter().zip(x) {
        let (low, high) = x.get().carrying_mul_add(factor, carry, out.get());
        out.set(low);
        carry = high;
    }
    carry
}

/// `out -= x * factor`. Returns the limb to borrow.
#[inline]
pub fn subtract_scaled(out: &Limbs, x: &Limbs, factor: u64) -> u64 {
    let mut borrow = 0;
    for (out, x) in out.iter().zip(x) {
        let (high, low) = halves(product(x.get(), factor) + u128::from(borrow));
        let (difference, has_wrapped) = out.get().overflowing_sub(low);
        out.set(difference);
        borrow = high + u64::from(has_wrapped);
    }
    borrow
}

/// `out = x >> bits`, for fewer than 64 bits. `out` may also begin below `x` in the same memory.
#[inline]
pub fn shift_right(out: &Limbs, x: &Limbs, bits: u32) {
    let Some((top, rest)) = out.split_last() else {
        return;
    };
    let mut low = x[0].get();
    for (out, high) in rest.iter().zip(&x[1..]) {
        let high = high.get();
        // The `%` changes nothing, but lets the compiler use a shift of one instruction.
        let shifted = joined(high, low) >> (bits % u64::BITS);
        out.set(shifted as u64);
        low = high;
    }
    top.set(low >> bits);
}

/// The quotient and the remainder of two limbs by one, where `high < divisor`.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline]
pub fn divide_two_limbs(high: u64, low: u64, divisor: u64) -> (u64, u64) {
    let quotient = (joined(high, low) / u128::from(divisor)) as u64;
    let remainder = low.wrapping_sub(quotient.wrapping_mul(divisor));
    (quotient, remainder)
}
