//! Reference counting: a big integer lives for as long as some word owns a reference to it.
//!
//! A [`Word`] is a small integer, or points to a big one's [`Block`] on the heap, which holds the
//! count and the digits, or *limbs*. A word in a *cell*, a place in the machine's RAM, owns a
//! reference. A word that was only read from a cell is *borrowed*: it is not counted, and is
//! *live*, or safe to use, until that cell changes. `Value` calls [`retain`] when it is cloned, and
//! [`release`] when it is dropped.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;

use super::block::Block;
use crate::big::number::Signed;
use crate::word::Word;

/// The sign and limbs of a big integer.
///
/// # Safety
/// The word must be a big integer that lives for `'a`.
#[inline(always)]
pub(crate) unsafe fn view<'a>(word: Word) -> Signed<'a> {
    // SAFETY: the caller's promise.
    unsafe { Block::of(word).integer() }
}

/// Whether another word refers to the same big integer.
///
/// # Safety
/// The word must be a live value.
#[inline(always)]
pub(crate) unsafe fn is_shared(word: Word) -> bool {
    // SAFETY: the caller's promise.
    word.is_big() && unsafe { Block::of(word) }.references().get() > 1
}

/// Counts one more reference, if the word is a big integer.
///
/// # Safety
/// The word must be a live value.
#[inline(always)]
pub(crate) unsafe fn retain(word: Word) {
    if word.is_big() {
        // SAFETY: the caller's promise.
        let block = unsafe { Block::of(word) };
        // Each reference takes up memory, so the count cannot overflow.
        block.references().update(|count| count + 1);
    }
}

/// Gives up a reference, if the word is a big integer.
///
/// # Safety
/// The word must own one, and not be used again.
#[inline(always)]
pub unsafe fn release(word: Word) {
    if word.is_big() {
        // SAFETY: the caller's promise.
        unsafe {
            let block = Block::of(word);
            match block.references().get() {
                1 => free(word),
                count => block.references().set(count - 1),
            }
        }
    }
}

#[inline(never)]
unsafe fn free(word: Word) {
    // SAFETY: the word held the last reference.
    ManuallyDrop::into_inner(unsafe { Block::of(word) }).free();
}
