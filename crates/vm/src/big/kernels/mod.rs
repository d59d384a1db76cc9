//! The *kernels*: single passes over a big integer, from which all the longer algorithms are built.
//!
//! An integer here has no sign, and is a slice of *limbs*: 64-bit digits, with the lowest first. A
//! kernel writes its result to `out`, and works *in place* if that is an operand's own memory.
//!
//! [`portable`] has those that take most of the time, and says what each does. A processor may have
//! its own version of them. The ones here are the same everywhere.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86_64;

use std::cmp::Ordering;

#[cfg(not(target_arch = "x86_64"))]
pub use portable::*;
#[cfg(target_arch = "x86_64")]
pub use x86_64::*;

use super::limbs::Limbs;

/// `out = x`. In place, this takes no time.
#[inline(always)]
pub fn copy(out: &Limbs, x: &Limbs) {
    if out.as_ptr() != x.as_ptr() {
        for (out, x) in out.iter().zip(x) {
            out.set(x.get());
        }
    }
}

/// `out = 0`
#[inline(always)]
pub fn clear(out: &Limbs) {
    for limb in out {
        limb.set(0);
    }
}

/// `out = x + carry`. Returns the carry. In place, it stops where the carry does.
#[inline(always)]
pub fn add_limb(out: &Limbs, x: &Limbs, carry: u64) -> u64 {
    ripple(out, x, carry, u64::overflowing_add)
}

/// `out = x - borrow`. Returns the borrow.
#[inline(always)]
pub fn subtract_limb(out: &Limbs, x: &Limbs, borrow: u64) -> u64 {
    ripple(out, x, borrow, u64::overflowing_sub)
}

/// Passes a carry or a borrow up the limbs by `step`, until one of them absorbs it.
#[inline(always)]
fn ripple(out: &Limbs, x: &Limbs, mut carry: u64, step: impl Fn(u64, u64) -> (u64, bool)) -> u64 {
    let x = &x[..out.len()];
    for index in 0..out.len() {
        let (limb, goes_on) = step(x[index].get(), carry);
        out[index].set(limb);
        if !goes_on {
            copy(&out[index + 1..], &x[index + 1..]);
            return 0;
        }
        carry = 1;
    }
    carry
}

/// `out = long + short`, where `out` is as long as `long`. Returns the carry.
#[inline(always)]
pub fn add_shorter(out: &Limbs, long: &Limbs, short: &Limbs) -> u64 {
    let (overlap, rest) = out.split_at(short.len());
    let carry = add(overlap, long, short);
    add_limb(rest, &long[short.len()..], carry)
}

/// `out = long - short`, where `out` is as long as `long`. Returns the borrow.
#[inline(always)]
pub fn subtract_shorter(out: &Limbs, long: &Limbs, short: &Limbs) -> u64 {
    let (overlap, rest) = out.split_at(short.len());
    let borrow = subtract(overlap, long, short);
    subtract_limb(rest, &long[short.len()..], borrow)
}

/// Compares magnitudes that have no leading zeros.
#[inline(always)]
pub fn compare(x: &Limbs, y: &Limbs) -> Ordering {
    x.len()
        .cmp(&y.len())
        .then_with(|| x.iter().rev().cmp(y.iter().rev()))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use proptest::prelude::*;

    use super::*;
    use crate::big::tests::{config, limb};

    /// Runs both versions on copies of the same limbs, with the result apart from `x` and over it.
    macro_rules! assert_same {
        ($kernel:ident, $first:expr, $x:expr, $($argument:expr),*) => {
            for is_in_place in [false, true] {
                let ours = $first.clone();
                let theirs = $first.clone();
                let (our_x, their_x) = if is_in_place { (&ours, &theirs) } else { (&$x, &$x) };
                prop_assert_eq!($kernel(&ours, our_x, $($argument),*), portable::$kernel(&theirs, their_x, $($argument),*));
                prop_assert_eq!(&ours, &theirs, "{}", stringify!($kernel));
            }
        };
    }

    proptest! {
        #![proptest_config(config(2000))]

        #[test]
        fn the_processors_kernels_agree_with_the_portable_ones(
            columns in prop::collection::vec([limb(), limb(), limb()], 0..40), factor in limb(), carry in limb(), bits in 0..64u32,
        ) {
            let row = |index: usize| columns.iter().map(|column| Cell::new(column[index])).collect::<Vec<_>>();
            let [first, x, y] = std::array::from_fn(row);
            assert_same!(add, first, x, &y);
            assert_same!(subtract, first, x, &y);
            assert_same!(scale, first, x, factor, carry);
            assert_same!(add_scaled, first, x, factor);
            assert_same!(subtract_scaled, first, x, factor);
            assert_same!(shift_right, first, x, bits);
        }

        #[test]
        fn the_processors_division_agrees_with_the_portable_one(high in limb(), low in limb(), divisor in limb()) {
            let divisor = divisor.max(1);
            let high = high % divisor;
            prop_assert_eq!(divide_two_limbs(high, low, divisor), portable::divide_two_limbs(high, low, divisor));
        }
    }
}
