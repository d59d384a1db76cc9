//! What a cell of the RAM holds: an integer of any size, or nothing yet.
//!
//! A [`Value`] is one *tagged* [`Word`]: 64 bits, of which the lowest tells a *small* integer, held
//! in the other 63, from a pointer to a *big* one. A big integer lies on the heap as 64-bit digits,
//! its *limbs*, with a count of references. A value owns one of those, so it is cloned and dropped
//! as an `Rc` is. This file is the safe wrapper around the unsafe code in [`big`].
//!
//! An integer that fits a small word is never stored as a big one. So a small value and a big one
//! are never equal, and most arithmetic is the host processor's own.

#![allow(unsafe_code)]

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use comm_isa::{Integer, as_word};

use crate::big;
use crate::big::cells::{self, Allowance, Calculation};
use crate::big::heap::{self, references};
use crate::word::Word;

/// The contents of a cell: an integer of any size, or nothing yet. Unset displays as `?`.
#[derive(Default)]
#[repr(transparent)]
pub struct Value {
    word: Word,
    /// References are counted without atomics, so a value must stay on its host thread, as an `Rc` does.
    stays_on_thread: PhantomData<Rc<()>>,
}

impl Value {
    pub(crate) const UNSET: Self = Self::owning(Word::UNSET);

    /// Takes over a word, with its reference if it is big.
    #[inline(always)]
    const fn owning(word: Word) -> Self {
        Self {
            word,
            stays_on_thread: PhantomData,
        }
    }

    /// The low 63 bits of `integer`, as a signed number.
    #[inline]
    pub(crate) fn wrapping(integer: i64) -> Self {
        Self::owning(Word::tag(integer))
    }

    /// The integer, or `None` if the cell is unset.
    #[inline]
    pub fn integer(&self) -> Option<Cow<'_, Integer>> {
        if let Some(small) = self.small() {
            return Some(Cow::Owned(small.into()));
        }
        if self.is_unset() {
            return None;
        }
        // SAFETY: the word is big, and `self` keeps its integer alive.
        let limbs = unsafe { references::view(self.word) };
        Some(Cow::Owned(big::to_integer(limbs)))
    }

    /// The integer, if it fits 63 bits.
    #[inline]
    pub fn small(&self) -> Option<i64> {
        self.word.small()
    }

    /// Whether the cell was never given a value.
    #[inline]
    pub fn is_unset(&self) -> bool {
        self.word.is_unset()
    }

    /// The bits in the integer's magnitude; 0 if the cell is unset. Unlike [`integer`](Self::integer),
    /// this copies nothing.
    #[inline]
    pub fn bits(&self) -> u64 {
        if self.is_unset() {
            return 0;
        }
        let spare = Default::default();
        // SAFETY: `self` keeps its integer alive.
        let integer = unsafe { cells::operand(self.word, &spare) };
        integer.bits()
    }

    /// The bits of the tagged word, which own nothing.
    #[doc(hidden)]
    #[inline]
    pub fn word(&self) -> i64 {
        self.word.to_bits()
    }

    /// The integer, if it is from 0 to 2^128 - 1.
    #[doc(hidden)]
    pub fn two_words(&self) -> Option<u128> {
        if self.is_unset() || self.is_negative() || self.bits() > u128::BITS.into() {
            return None;
        }
        let spare = Default::default();
        // SAFETY: `self` keeps its integer alive.
        let integer = unsafe { cells::operand(self.word, &spare) };
        let mut magnitude = 0;
        for limb in integer.limbs.iter().rev() {
            magnitude = magnitude << u64::BITS | u128::from(limb.get());
        }
        Some(magnitude)
    }

    /// Whether this is a big integer that another cell holds too.
    #[doc(hidden)]
    pub fn is_shared(&self) -> bool {
        // SAFETY: `self` keeps its integer alive.
        unsafe { references::is_shared(self.word) }
    }

    /// The tagged word, which owns nothing.
    #[inline]
    pub(crate) fn tagged(&self) -> Word {
        self.word
    }

    #[inline]
    pub(crate) fn is_big(&self) -> bool {
        self.word.is_big()
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        self.word.is_zero()
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        !self.is_unset() && self.compare(&Self::default()).is_lt()
    }

    /// The bytes that it counts for: its cell, and a big integer's memory on the heap.
    pub(crate) fn bytes(&self) -> usize {
        if !self.is_big() {
            return size_of::<Self>();
        }
        let limbs = self.bits().div_ceil(u64::BITS.into()) as usize;
        size_of::<Self>() + heap::bytes_of(limbs)
    }

    /// A pointer to the word, through which the arithmetic in [`cells`] writes a result.
    #[inline]
    pub(crate) fn as_cell(&mut self) -> *mut Word {
        &raw mut self.word
    }

    /// # Panics
    /// If either is unset.
    #[inline]
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        assert!(!self.is_unset() && !other.is_unset());
        // SAFETY: both keep their integers alive.
        unsafe { cells::compare(self.word, other.word) }
    }

    /// `self := self op y`, in the same memory if nothing shares it. Returns `false`, and changes
    /// nothing, if a divisor is 0 or the result might be larger than the allowance permits.
    ///
    /// # Panics
    /// If either is unset.
    #[inline]
    pub(crate) fn update(
        &mut self,
        calculation: Calculation,
        y: &Self,
        allowance: &Allowance,
    ) -> bool {
        assert!(!self.is_unset() && !y.is_unset());
        let x = self.word;
        // SAFETY: both keep their integers alive.
        unsafe { calculation(self.as_cell(), x, y.word, allowance) }
    }
}

impl From<Integer> for Value {
    fn from(integer: Integer) -> Self {
        match as_word(&integer) {
            Some(small) => Self::wrapping(small),
            None => Self::owning(big::store_integer(&integer)),
        }
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps its integer alive, and the copy owns the new reference.
        unsafe { references::retain(self.word) };
        Self::owning(self.word)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this word owns one reference, and is not used again.
        unsafe { references::release(self.word) };
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.word == other.word || (self.is_big() && other.is_big() && self.compare(other).is_eq())
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.integer() {
            Some(integer) => integer.fmt(f),
            None => f.pad("?"),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_returned_with_the_last_copy() {
        let first = Value::from(Integer::ONE << 8000);
        let second = first.clone();
        assert!(first.is_shared());
        drop(first);
        assert!(!second.is_shared() && heap::live_bytes() > 1000);
        drop(second);
        assert_eq!(heap::live_bytes(), 0);
    }

    #[test]
    fn an_integer_that_shrinks_becomes_small_again() {
        let mut value = Value::from(Integer::ONE << 62);
        assert_eq!(value.small(), None);
        assert!(value.update(cells::subtract, &Value::wrapping(1), &Allowance::UNLIMITED));
        assert_eq!(
            (value.small(), heap::live_bytes()),
            (Some((1 << 62) - 1), 0)
        );
    }
}
