//! Puts a result in a cell, in the memory of the cell's old value where it can.
//!
//! In `x := x + y`, the old `x` dies as the new one is made. If no other cell shares it, and its
//! block has room, the sum is written straight over it.
//!
//! A *cell* holds a word: a *small* integer, of 63 bits, or a pointer to a *big* one. That lies in
//! a *block* on the heap, as 64-bit digits called *limbs*. The arithmetic in `big/cells` calls
//! [`write()`], which finds a block, has the result computed there, and makes it small if it fits.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;

use super::block::Block;
use super::references::{release, view};
use crate::big::kernels;
use crate::big::limbs::{Limbs, trimmed};
use crate::big::number::Signed;
use crate::word::Word;

/// An integer that shrinks may stay in a block of up to this many times its length, and this many
/// limbs more. Only its own limbs count toward the limit on memory, so this bounds what is missed.
const SLACK_FACTOR: usize = 4;
const SLACK_LIMBS: usize = 16;

/// Where the block for a result came from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// It is that of the cell's old value.
    Reused,
    /// Nothing refers to it yet.
    Fresh,
}

/// The limbs of the cell's integer, for a result to overwrite. `None` unless nothing shares that
/// integer, it has the sign and the length of the big `x`, and the length is from 2 to `longest`.
///
/// # Safety
/// `cell` must own a value that lives for `'a`, and `x` must be live.
#[inline(always)]
pub(in crate::big) unsafe fn own_limbs_like<'a>(
    cell: *mut Word,
    x: Word,
    longest: usize,
) -> Option<&'a Limbs> {
    // SAFETY: the caller's promise.
    unsafe {
        let old = *cell;
        if !old.is_big() {
            return None;
        }
        let own = Block::of(old);
        let is_alike = own.references().get() == 1 && own.size() == Block::of(x).size();
        let length = view(x).limbs.len();
        if !is_alike || !(2..=longest).contains(&length) {
            return None;
        }
        // With the length of `x`, the compiler sees that the two are equally long, and checks no bounds.
        Some(std::slice::from_raw_parts(view(old).limbs.as_ptr(), length))
    }
}

/// Gives `compute` room for `length` limbs, and stores in `cell` the integer that it returns, which
/// must begin at the first of them.
///
/// `preserved` are the operands that must not be overwritten, as `compute` still reads them after
/// it has begun to write.
///
/// # Safety
/// `cell` must own a value. No limbs of that value may be read afterwards.
#[inline(always)]
pub(in crate::big) unsafe fn write<const PRESERVED: usize>(
    cell: *mut Word,
    length: usize,
    preserved: [Word; PRESERVED],
    compute: impl for<'out> FnOnce(&'out Limbs) -> Signed<'out>,
) {
    // SAFETY: the caller's promise.
    unsafe {
        let old = *cell;
        let origin = if can_be_overwritten(old, length) && !preserved.contains(&old) {
            Origin::Reused
        } else {
            Origin::Fresh
        };
        let block = match origin {
            Origin::Reused => Block::of(old),
            Origin::Fresh => ManuallyDrop::new(Block::with_capacity(length)),
        };

        let mut result = compute(block.limbs(length));
        // One leading zero is usual: the limb for a carry that did not come.
        if let [below @ .., top] = result.limbs
            && top.get() == 0
        {
            result.limbs = below;
        }

        let length = result.limbs.len();
        let is_negative = result.is_negative;
        if !can_stay_in(&block, result) {
            store_trimmed(cell, block, length, is_negative, origin);
        } else if origin == Origin::Reused {
            block.resize(length, is_negative);
        } else {
            *cell = ManuallyDrop::into_inner(block).publish(length, is_negative);
            release(old);
        }
    }
}

/// Whether the live value `old` is an unshared big integer with room for `length` limbs.
#[inline(always)]
unsafe fn can_be_overwritten(old: Word, length: usize) -> bool {
    if !old.is_big() {
        return false;
    }
    // SAFETY: the caller's promise.
    let block = unsafe { Block::of(old) };
    block.references().get() == 1 && block.capacity() >= length
}

/// Whether the result has no leading zero, is surely not small, and does not waste the block.
#[inline(always)]
fn can_stay_in(block: &Block, result: Signed<'_>) -> bool {
    let length = result.limbs.len();
    let Some(top) = result.limbs.last() else {
        return false;
    };
    let top_must_exceed = if length == 1 {
        Word::MAGNITUDE_BOUND
    } else {
        0
    };
    top.get() > top_must_exceed && block.capacity() <= SLACK_FACTOR * length + SLACK_LIMBS
}

/// The rest of [`write()`], for a result that has lost limbs or may be small. It is in the first
/// `length` limbs of `block`.
#[inline(never)]
unsafe fn store_trimmed(
    cell: *mut Word,
    block: ManuallyDrop<Block>,
    length: usize,
    is_negative: bool,
    origin: Origin,
) {
    let result = Signed {
        is_negative,
        limbs: trimmed(block.limbs(length)),
    };
    let length = result.limbs.len();
    let word = if can_stay_in(&block, result) {
        match origin {
            Origin::Reused => return block.resize(length, is_negative),
            Origin::Fresh => ManuallyDrop::into_inner(block).publish(length, is_negative),
        }
    } else {
        let copy = word_of(result);
        if origin == Origin::Fresh {
            drop(ManuallyDrop::into_inner(block));
        }
        copy
    };
    // SAFETY: as in `write`.
    unsafe { release(cell.replace(word)) };
}

/// The word of an integer without leading zeros: small, or the owner of a copy that fits it closely.
fn word_of(number: Signed<'_>) -> Word {
    // The small integers reach one further below zero than above it.
    let small_below = Word::MAGNITUDE_BOUND + u64::from(number.is_negative);
    match number.limbs {
        [] => Word::ZERO,
        [limb] if limb.get() < small_below => {
            Word::tag(limb.get() as i64).negated_if(number.is_negative)
        }
        limbs => {
            let block = Block::with_capacity(limbs.len());
            kernels::copy(block.limbs(limbs.len()), limbs);
            block.publish(limbs.len(), number.is_negative)
        }
    }
}
