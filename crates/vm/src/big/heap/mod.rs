//! The memory of big integers.
//!
//! A big integer lives in a [`block`]: a header and then its limbs. `x := y` copies only the word
//! that points to it, and the header counts such [`references`]. When the count falls to 0, the block
//! goes on a free list. A result is [`store`]d over the old value of its cell if nothing else refers
//! to that, and otherwise in a block from a list. So most loops never call the allocator.

#![allow(unsafe_code)]

mod block;
pub(crate) mod references;
mod store;

#[cfg(test)]
pub(super) use block::ALLOCATIONS;
pub(super) use block::Block;
pub(crate) use block::bytes_of;
pub use block::{LIMBS_OFFSET, REFERENCES_OFFSET, SIZE_OFFSET, live_bytes};
pub(super) use store::{own_limbs_like, write};

use super::number::Signed;
use crate::word::Word;

/// [`references::view`] on a word's bare bits.
#[inline(always)]
pub(crate) unsafe fn view<'a>(bits: i64) -> Signed<'a> {
    // SAFETY: the caller's promise.
    unsafe { references::view(Word::from_bits(bits)) }
}

/// [`references::is_shared`] on a word's bare bits.
#[inline(always)]
pub(crate) unsafe fn is_shared(bits: i64) -> bool {
    // SAFETY: the caller's promise.
    unsafe { references::is_shared(Word::from_bits(bits)) }
}

/// [`references::retain`] on a word's bare bits.
#[inline(always)]
pub(crate) unsafe fn retain(bits: i64) {
    // SAFETY: the caller's promise.
    unsafe { references::retain(Word::from_bits(bits)) }
}

/// Gives up a reference, if the bits are those of a big integer's word.
///
/// # Safety
/// The word must own one, and not be used again.
#[inline(always)]
pub unsafe fn release(bits: i64) {
    // SAFETY: the caller's promise.
    unsafe { references::release(Word::from_bits(bits)) }
}
