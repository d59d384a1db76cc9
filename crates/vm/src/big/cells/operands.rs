//! Reads the operands of a calculation, whatever their size: as a sign and limbs, or to compare
//! them.
//!
//! A [`Word`] holds a *small* integer, of 63 bits, or points to a *big* one, whose 64-bit digits
//! are its *limbs*. [`operand`] gives both the same form, so that one algorithm serves for either.
//!
//! The functions are unsafe because a big integer must be *live*: not yet freed.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::big::heap::references::view;
use crate::big::number::Signed;
use crate::big::signed;
use crate::word::Word;

/// The sign and limbs of any operand. A small one's limb is put in `spare`.
#[inline(always)]
pub(crate) unsafe fn operand(word: Word, spare: &[Cell<u64>; 1]) -> Signed<'_> {
    if word.is_small() {
        spare[0].set(word.untag().unsigned_abs());
        let length = if word.is_zero() { 0 } else { 1 };
        return Signed {
            is_negative: word.is_negative(),
            limbs: &spare[..length],
        };
    }
    // SAFETY: the word is live.
    unsafe { view(word) }
}

/// How `x` compares with `y`.
#[inline(always)]
pub unsafe fn compare(x: Word, y: Word) -> Ordering {
    // SAFETY: both words are live.
    unsafe {
        match (x.is_small(), y.is_small()) {
            (true, true) => x.compare(y),
            (false, true) => compare_with_any_small(view(x)),
            (true, false) => compare_with_any_small(view(y)).reverse(),
            (false, false) => signed::compare(view(x), view(y)),
        }
    }
}

/// A big integer lies beyond all the small ones, so its sign decides.
#[inline(always)]
fn compare_with_any_small(big: Signed<'_>) -> Ordering {
    if big.is_negative {
        Ordering::Less
    } else {
        Ordering::Greater
    }
}
