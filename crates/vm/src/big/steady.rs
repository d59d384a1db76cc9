//! Short cuts for the *steady state* of a loop, in which an integer keeps its length and its sign.
//!
//! A big integer is made of *limbs*, digits of 64 bits. Most rounds of `s := s + x` neither add a
//! limb to `s` nor take one away. Then nothing changes but the limbs themselves, and no length,
//! sign or count of memory has to be written. The operands' *top* limbs, the most significant, tell
//! beforehand whether that is certain.
//!
//! The arithmetic in `big/cells` tries these first. Each function returns whether it was certain,
//! and if not has changed nothing. `out` is the limbs of the integer that is assigned. It has the
//! length and the sign of `x`, which has two limbs or more.

use super::kernels;
use super::limbs::{Limbs, top_limb};
use super::number::Signed;

/// `out = x + y`
#[inline(always)]
pub(super) fn add(out: &Limbs, x: Signed<'_>, y: Signed<'_>) -> bool {
    if y.limbs.len() != out.len() {
        return false;
    }
    if x.is_negative == y.is_negative {
        // The sum of the top limbs must leave room for a carry from below.
        let is_steady = top_limb(x.limbs) < u64::MAX - top_limb(y.limbs);
        if is_steady {
            kernels::add(out, x.limbs, y.limbs);
        }
        is_steady
    } else {
        // Their difference must stay above 0 after a borrow from below.
        let is_steady = top_limb(x.limbs) - 1 > top_limb(y.limbs);
        if is_steady {
            kernels::subtract(out, x.limbs, y.limbs);
        }
        is_steady
    }
}

/// `x += addend`, if only the lowest limb changes.
#[inline(always)]
pub(super) fn add_small(x: Signed<'_>, addend: i64) -> bool {
    let growth = if x.is_negative { -addend } else { addend };
    let Some(low) = x.limbs[0].get().checked_add_signed(growth) else {
        return false;
    };
    x.limbs[0].set(low);
    true
}

/// `out = x * factor + addend`
#[inline(always)]
pub(super) fn scale(out: &Limbs, x: Signed<'_>, factor: i64, addend: i64) -> bool {
    let only_grows = factor > 0 && (addend == 0 || x.is_negative == (addend < 0));
    // With whatever is carried into it, the new top limb is at most `(top + 1) * factor`.
    let above_top = top_limb(x.limbs).saturating_add(1);
    let greatest_top = above_top.checked_mul(factor as u64);
    let fits = greatest_top.is_some_and(|top| top < u64::MAX);

    let is_steady = only_grows && fits;
    if is_steady {
        kernels::scale(out, x.limbs, factor as u64, addend.unsigned_abs());
    }
    is_steady
}

/// `out = x / 2^bits`, for fewer bits than a limb has.
#[inline(always)]
pub(super) fn shift_right(out: &Limbs, x: Signed<'_>, bits: u32) -> bool {
    let is_steady = top_limb(x.limbs) >> bits != 0;
    if is_steady {
        kernels::shift_right(out, x.limbs, bits);
    }
    is_steady
}
