//! The memory of big integers, those of more than 63 bits.
//!
//! A big integer lives in a [`block`]: a header and then its *limbs*, which are digits of 64 bits.
//! A variable's *cell* holds only a word that points there. `x := y` copies that word, and the
//! header counts such [`references`]. When the count falls to 0, the block goes on a free list. A
//! result is [`store`]d over the old value of its cell if nothing else refers to that, and
//! otherwise in a block from a list. So most loops never call the allocator.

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
