//! Products of *magnitudes*: integers without a sign, as slices of 64-bit digits, or *limbs*, with
//! the lowest first. `signed.rs` calls [`multiply`], which chooses by length among the school
//! method, Karatsuba's, and that of the dashu library for the longest.
//!
//! The school method adds up a row for each limb of one factor, so its time is quadratic.
//! Karatsuba's cuts both factors in halves, and makes do with three products of halves in place of
//! four. In base 10, for 47 * 32:
//!
//! ```text
//! low    = 7 * 2              = 14
//! high   = 4 * 3              = 12
//! cross  = (7 - 4) * (2 - 3)  = -3
//! middle = low + high - cross = 29     which is 7 * 3 + 4 * 2
//! 47 * 32 = 100 high + 10 middle + low = 1504
//! ```
//!
//! See Knuth, The Art of Computer Programming, volume 2, section 4.3.3.

use super::convert::{to_natural, write_natural};
use super::heap::Block;
use super::kernels::{add, add_scaled, add_shorter, clear, compare, scale, subtract_shorter};
use super::limbs::{Limbs, halves, product, trimmed};

/// The length of the shorter factor, in limbs, from which each method is the quickest.
const SCHOOL_SQUARE_FROM: usize = 12;
const KARATSUBA_FROM: usize = 32;
const DASHU_FROM: usize = 1500;

/// `out = x * y`. `out` has as many limbs as both factors together, and overlaps neither. Neither
/// factor is empty.
#[inline(always)]
pub fn multiply(out: &Limbs, x: &Limbs, y: &Limbs) {
    // Two limbs by two is common. Told the lengths, the compiler unrolls the loops.
    if out.len() == 4 && x.len() == 2 && y.len() == 2 {
        school(out, x, y)
    } else {
        by_length(out, x, y)
    }
}

fn by_length(out: &Limbs, x: &Limbs, y: &Limbs) {
    let (long, short) = if x.len() >= y.len() { (x, y) } else { (y, x) };
    let is_square = std::ptr::eq(x, y);
    let is_balanced = short.len() > long.len().div_ceil(2);
    match short.len() {
        SCHOOL_SQUARE_FROM..KARATSUBA_FROM if is_square => school_square(out, x),
        ..KARATSUBA_FROM => school(out, long, short),
        KARATSUBA_FROM..DASHU_FROM if is_balanced => karatsuba(out, long, short),
        KARATSUBA_FROM..DASHU_FROM => in_pieces(out, long, short),
        _ if is_square => write_natural(out, &to_natural(x).sqr()),
        _ => write_natural(out, &(to_natural(x) * to_natural(y))),
    }
}

#[inline(always)]
fn school(out: &Limbs, long: &Limbs, short: &Limbs) {
    let length = long.len();
    // The first row is stored and not added, so `out` need not be cleared.
    out[length].set(scale(&out[..length], long, short[0].get(), 0));
    for (row, factor) in short.iter().enumerate().skip(1) {
        out[row + length].set(add_scaled(&out[row..row + length], long, factor.get()));
    }
}

/// `out = x * x`. Each product of two different limbs occurs twice, so it is computed once and
/// doubled.
fn school_square(out: &Limbs, x: &Limbs) {
    let length = x.len();
    out[0].set(0);
    out[length].set(scale(&out[1..length], &x[1..], x[0].get(), 0));
    for row in 1..length {
        let higher_limbs = &x[row + 1..];
        let columns = &out[2 * row + 1..row + length];
        out[row + length].set(add_scaled(columns, higher_limbs, x[row].get()));
    }
    add(out, out, out);
    add_squares_of_limbs(out, x);
}

/// Adds the square of limb `i` of `x` to limbs `2i` and `2i + 1` of `out`.
#[inline(always)]
fn add_squares_of_limbs(out: &Limbs, x: &Limbs) {
    let (pairs, _) = out.as_chunks();
    let mut carry = false;
    for ([low, high], limb) in pairs.iter().zip(x) {
        let (square_high, square_low) = halves(product(limb.get(), limb.get()));
        let (new_low, low_carry) = low.get().carrying_add(square_low, carry);
        let (new_high, high_carry) = high.get().carrying_add(square_high, low_carry);
        low.set(new_low);
        high.set(new_high);
        carry = high_carry;
    }
}

/// Cuts a much longer factor into pieces of the shorter one's length.
fn in_pieces(out: &Limbs, long: &Limbs, short: &Limbs) {
    let scratch = Block::with_capacity(2 * short.len());
    clear(out);
    for (number, piece) in long.chunks(short.len()).enumerate() {
        let partial = scratch.limbs(piece.len() + short.len());
        multiply(partial, piece, short);
        let rest = &out[number * short.len()..];
        add_shorter(rest, rest, partial);
    }
}

/// `y` is no longer than `x`, and more than half as long. The names are those of the example above.
fn karatsuba(out: &Limbs, x: &Limbs, y: &Limbs) {
    let half = x.len().div_ceil(2);
    let (x_low, x_high) = x.split_at(half);
    let (y_low, y_high) = y.split_at(half);
    let (low, high) = out.split_at(2 * half);
    multiply(low, x_low, y_low);
    multiply(high, x_high, y_high);

    // `cross` takes two halves, and `middle` two and a carry. Until `middle` is computed, its limbs
    // hold the factors of `cross`.
    let scratch_length = 4 * half + 1;
    let scratch = Block::with_capacity(scratch_length);
    let (cross, middle) = scratch.limbs(scratch_length).split_at(2 * half);
    let (x_difference, y_difference) = middle[..2 * half].split_at(half);
    let x_is_negative = absolute_difference(x_difference, x_low, x_high);
    let y_is_negative = absolute_difference(y_difference, y_low, y_high);
    // A square has quicker methods, and is recognised by both factors being the same slice.
    let is_square = std::ptr::eq(x, y);
    let y_difference = if is_square {
        x_difference
    } else {
        y_difference
    };
    multiply(cross, x_difference, y_difference);

    middle[2 * half].set(add_shorter(&middle[..2 * half], low, high));
    if x_is_negative == y_is_negative {
        subtract_shorter(middle, middle, cross);
    } else {
        add_shorter(middle, middle, cross);
    }
    add_shorter(&out[half..], &out[half..], trimmed(middle));
}

/// `out = |x - y|`. Returns whether `x - y` is negative.
fn absolute_difference(out: &Limbs, x: &Limbs, y: &Limbs) -> bool {
    let x = trimmed(x);
    let y = trimmed(y);
    let is_negative = compare(x, y).is_lt();
    let (greater, lesser) = if is_negative { (y, x) } else { (x, y) };
    subtract_shorter(&out[..greater.len()], greater, lesser);
    clear(&out[greater.len()..]);
    is_negative
}
