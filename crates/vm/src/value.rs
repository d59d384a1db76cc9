//! What a cell holds, in one word.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | even | a small integer, doubled |
//! | 1 | unset |
//! | any other odd | 1 + the address of a reference-counted big integer |
//!
//! An integer that fits a small word is never stored as a big one, so equal words mean equal
//! integers, and arithmetic on small ones is the processor's own with its overflow flag.

#![allow(unsafe_code)]

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use comm_isa::{Integer, as_word};

use crate::big::words::{self, Allowance, Calculation};
use crate::big::{self, heap};
use crate::word::{UNSET_WORD, is_big, is_small};

/// The contents of a cell: an integer of any size, or nothing yet. Unset displays as `?`.
#[derive(Default)]
#[repr(transparent)]
pub struct Value(i64, PhantomData<Rc<()>>);

impl Value {
    pub(crate) const UNSET: Self = Self(UNSET_WORD, PhantomData);

    /// The low 63 bits of `integer`, as a signed number.
    #[inline]
    pub(crate) fn wrapping(integer: i64) -> Self {
        Self(integer << 1, PhantomData)
    }

    /// The integer, or `None` if the cell is unset.
    #[inline]
    pub fn integer(&self) -> Option<Cow<'_, Integer>> {
        match self.small() {
            Some(small) => Some(Cow::Owned(small.into())),
            // SAFETY: `self` keeps its integer alive.
            None => self
                .is_big()
                .then(|| Cow::Owned(big::to_integer(unsafe { heap::view(self.0) }))),
        }
    }

    /// The integer, if it fits 63 bits.
    #[inline]
    pub fn small(&self) -> Option<i64> {
        is_small(self.0).then_some(self.0 >> 1)
    }

    /// Whether the cell was never given a value.
    #[inline]
    pub fn is_unset(&self) -> bool {
        self.0 == UNSET_WORD
    }

    /// The tagged word, which owns nothing.
    #[doc(hidden)]
    #[inline]
    pub fn word(&self) -> i64 {
        self.0
    }

    /// The bits in the integer's magnitude; 0 if the cell is unset.
    #[doc(hidden)]
    #[inline]
    pub fn bits(&self) -> u64 {
        let spare = Default::default();
        // SAFETY: `self` keeps its integer alive.
        if self.is_unset() {
            0
        } else {
            unsafe { words::operand(self.0, &spare) }.bits()
        }
    }

    /// The integer, if it is from 0 to 2^128 - 1.
    #[doc(hidden)]
    pub fn two_words(&self) -> Option<u128> {
        if self.is_unset() || self.is_negative() || self.bits() > 128 {
            return None;
        }
        let spare = Default::default();
        // SAFETY: `self` keeps its integer alive.
        let limbs = unsafe { words::operand(self.0, &spare) }.limbs;
        Some(
            limbs
                .iter()
                .rev()
                .fold(0, |high, limb| high << 64 | u128::from(limb.get())),
        )
    }

    /// Whether this is a big integer that another cell holds too.
    #[doc(hidden)]
    pub fn is_shared(&self) -> bool {
        // SAFETY: `self` keeps its integer alive.
        unsafe { heap::is_shared(self.0) }
    }

    #[inline]
    pub(crate) fn is_big(&self) -> bool {
        is_big(self.0)
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        !self.is_unset() && self.compare(&Self::default()).is_lt()
    }

    /// The memory that it is charged outside its cell.
    pub(crate) fn heap_bytes(&self) -> usize {
        if self.is_big() {
            heap::bytes_of(self.bits().div_ceil(64) as usize)
        } else {
            0
        }
    }

    /// The word, for [`words`] to write.
    #[inline]
    pub(crate) fn as_cell(&mut self) -> *mut i64 {
        &raw mut self.0
    }

    /// # Panics
    /// If either is unset.
    #[inline]
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        assert!(!self.is_unset() && !other.is_unset());
        // SAFETY: both keep their integers alive.
        unsafe { words::compare(self.0, other.0) }
    }

    /// `self := self op y`, in the same memory if nothing shares it. Returns whether it did: see [`words`].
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
        let x = self.0;
        // SAFETY: both keep their integers alive.
        unsafe { calculation(self.as_cell(), x, y.0, allowance) }
    }
}

impl From<Integer> for Value {
    fn from(integer: Integer) -> Self {
        match as_word(&integer) {
            Some(small) => Self::wrapping(small),
            None => Self(big::store_integer(&integer), PhantomData),
        }
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps its integer alive, and the copy owns the new reference.
        unsafe { heap::retain(self.0) };
        Self(self.0, PhantomData)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this word owns one reference, and is not used again.
        unsafe { heap::release(self.0) };
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || (self.is_big() && other.is_big() && self.compare(other).is_eq())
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
        assert!(value.update(words::subtract, &Value::wrapping(1), &Allowance::UNLIMITED));
        assert_eq!(
            (value.small(), heap::live_bytes()),
            (Some((1 << 62) - 1), 0)
        );
    }
}
