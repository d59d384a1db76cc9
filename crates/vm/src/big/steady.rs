//! The steady state of a loop: a result as long as its left operand, and of the same sign, goes
//! over an integer that is so too. Nothing then changes but limbs. The top limbs tell beforehand.
//!
//! Each function returns whether it was so, and if not has changed nothing. `out` is as long as `x`,
//! which has two limbs or more.

use super::number::Signed;
use super::{Limbs, kernels};

#[inline(always)]
fn top(x: &Limbs) -> u64 {
    x.last().map_or(0, |limb| limb.get())
}

#[inline(always)]
pub(super) fn add(out: &Limbs, x: Signed<'_>, y: Signed<'_>) -> bool {
    if y.limbs.len() != out.len() {
        return false;
    }
    if x.is_negative == y.is_negative {
        let is_steady = top(x.limbs) < !top(y.limbs);
        if is_steady {
            kernels::add(out, x.limbs, y.limbs);
        }
        is_steady
    } else {
        let is_steady = top(x.limbs) - 1 > top(y.limbs);
        if is_steady {
            kernels::subtract(out, x.limbs, y.limbs);
        }
        is_steady
    }
}

/// `x += addend`, if only the lowest limb changes.
#[inline(always)]
pub(super) fn offset(x: Signed<'_>, addend: i64) -> bool {
    let growth = if x.is_negative { -addend } else { addend };
    let Some(low) = x.limbs[0].get().checked_add_signed(growth) else {
        return false;
    };
    x.limbs[0].set(low);
    true
}

/// `x * factor + addend`
#[inline(always)]
pub(super) fn scale(out: &Limbs, x: Signed<'_>, factor: i64, addend: i64) -> bool {
    let grows = factor > 0 && (addend == 0 || x.is_negative == (addend < 0));
    let fits = top(x.limbs)
        .saturating_add(1)
        .checked_mul(factor as u64)
        .is_some_and(|bound| bound < u64::MAX);
    if grows && fits {
        kernels::scale(out, x.limbs, factor as u64, addend.unsigned_abs());
    }
    grows && fits
}

#[inline(always)]
pub(super) fn shift_right(out: &Limbs, x: Signed<'_>, bits: u32) -> bool {
    let is_steady = top(x.limbs) >> bits != 0;
    if is_steady {
        kernels::shift_right(out, x.limbs, bits);
    }
    is_steady
}
