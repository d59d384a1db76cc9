//! Products of magnitudes: the school method, Karatsuba's, and dashu's for the longest.

use super::convert::{to_natural, write_natural};
use super::heap::Block;
use super::kernels::{add, add_scaled, add_shorter, clear, compare, scale, subtract_shorter};
use super::{Limbs, halves, product, trimmed};

/// The length of the shorter factor, in limbs, from which each method is the quickest.
const SCHOOL_SQUARE_FROM: usize = 12;
const KARATSUBA_FROM: usize = 32;
const DASHU_FROM: usize = 1500;

/// `out = x * y`. `out` has as many limbs as both together, and is neither. Neither is empty.
#[inline(always)]
pub fn multiply(out: &Limbs, x: &Limbs, y: &Limbs) {
    // Of a known length, the rows need no loops.
    if let (4, 2, 2) = (out.len(), x.len(), y.len()) {
        school(out, x, y)
    } else {
        by_length(out, x, y)
    }
}

fn by_length(out: &Limbs, x: &Limbs, y: &Limbs) {
    let (long, short) = if x.len() >= y.len() { (x, y) } else { (y, x) };
    match short.len() {
        SCHOOL_SQUARE_FROM..KARATSUBA_FROM if std::ptr::eq(x, y) => school_square(out, x),
        ..KARATSUBA_FROM => school(out, long, short),
        KARATSUBA_FROM..DASHU_FROM if short.len() > long.len().div_ceil(2) => {
            karatsuba(out, long, short)
        }
        KARATSUBA_FROM..DASHU_FROM => in_pieces(out, long, short),
        _ if std::ptr::eq(x, y) => write_natural(out, &to_natural(x).sqr()),
        _ => write_natural(out, &(to_natural(x) * to_natural(y))),
    }
}

#[inline(always)]
fn school(out: &Limbs, long: &Limbs, short: &Limbs) {
    let length = long.len();
    out[length].set(scale(&out[..length], long, short[0].get(), 0));
    for (row, factor) in short.iter().enumerate().skip(1) {
        out[row + length].set(add_scaled(&out[row..row + length], long, factor.get()));
    }
}

/// Each product of two different limbs occurs twice, so it is computed once and doubled.
fn school_square(out: &Limbs, x: &Limbs) {
    let length = x.len();
    out[0].set(0);
    out[length].set(scale(&out[1..length], &x[1..], x[0].get(), 0));
    for row in 1..length {
        out[row + length].set(add_scaled(
            &out[2 * row + 1..row + length],
            &x[row + 1..],
            x[row].get(),
        ));
    }
    add(out, out, out);
    let mut carry = false;
    for ([low, high], limb) in out.as_chunks().0.iter().zip(x) {
        let (square_high, square_low) = halves(product(limb.get(), limb.get()));
        let (new_low, middle_carry) = low.get().carrying_add(square_low, carry);
        let new_high;
        (new_high, carry) = high.get().carrying_add(square_high, middle_carry);
        low.set(new_low);
        high.set(new_high);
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

/// Three products of halves in place of four: `x0 y1 + x1 y0 = x0 y0 + x1 y1 - (x0 - x1)(y0 - y1)`.
fn karatsuba(out: &Limbs, x: &Limbs, y: &Limbs) {
    let half = x.len().div_ceil(2);
    let (x0, x1) = x.split_at(half);
    let (y0, y1) = y.split_at(half);
    let (low, high) = out.split_at(2 * half);
    multiply(low, x0, y0);
    multiply(high, x1, y1);

    let scratch = Block::with_capacity(4 * half + 1);
    let (cross, middle) = scratch.limbs(4 * half + 1).split_at(2 * half);
    let (x_gap, y_gap) = middle[..2 * half].split_at(half);
    let x_rises = distance(x_gap, x0, x1);
    let y_rises = distance(y_gap, y0, y1);
    multiply(cross, x_gap, if std::ptr::eq(x, y) { x_gap } else { y_gap });

    middle[2 * half].set(add_shorter(&middle[..2 * half], low, high));
    if x_rises == y_rises {
        subtract_shorter(middle, middle, cross);
    } else {
        add_shorter(middle, middle, cross);
    }
    add_shorter(&out[half..], &out[half..], trimmed(middle));
}

/// `out = |x - y|`. Returns whether `y` is the greater.
fn distance(out: &Limbs, x: &Limbs, y: &Limbs) -> bool {
    let (x, y) = (trimmed(x), trimmed(y));
    let rises = compare(x, y).is_lt();
    let (greater, lesser) = if rises { (y, x) } else { (x, y) };
    subtract_shorter(&out[..greater.len()], greater, lesser);
    clear(&out[greater.len()..]);
    rises
}
