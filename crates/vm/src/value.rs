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
use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use comm_isa::{Integer, as_word};

/// The word of a cell that was never given a value.
pub const UNSET_WORD: i64 = 1;

/// The word of a small integer; `None` for one that needs more than 63 bits.
pub fn tagged(integer: &Integer) -> Option<i64> {
    as_word(integer).map(|small| small << 1)
}

/// The contents of a cell: an integer of any size, or nothing yet. Unset displays as `?`.
#[derive(Default)]
#[repr(transparent)]
pub struct Value(i64, PhantomData<Rc<Big>>);

struct Big {
    integer: Integer,
    bytes: usize,
}

thread_local! {
    /// Values never leave their thread, so each thread keeps its own account.
    static BIG_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// What a big integer costs beyond its digits.
pub(crate) const BIG_OVERHEAD: usize = 64;

/// The memory that this thread's big integers hold.
pub(crate) fn big_bytes() -> usize {
    BIG_BYTES.get()
}

impl Big {
    fn update_account(&mut self) {
        let bytes = size_of_val(self.integer.as_sign_words().1) + BIG_OVERHEAD;
        BIG_BYTES.set(BIG_BYTES.get() - self.bytes + bytes);
        self.bytes = bytes;
    }
}

impl Drop for Big {
    fn drop(&mut self) {
        BIG_BYTES.set(BIG_BYTES.get() - self.bytes);
    }
}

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
            None => self.big().map(|big| Cow::Borrowed(&big.integer)),
        }
    }

    /// The integer, if it fits 63 bits.
    #[inline]
    pub fn small(&self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 >> 1)
    }

    /// Whether the cell was never given a value.
    #[inline]
    pub fn is_unset(&self) -> bool {
        self.0 == UNSET_WORD
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        self.0 == 0
    }

    /// The memory that it holds outside its cell.
    pub(crate) fn heap_bytes(&self) -> usize {
        self.big().map_or(0, |big| big.bytes)
    }

    /// Whether this is a big integer that no other cell shares.
    #[inline]
    pub(crate) fn is_sole_owner(&self) -> bool {
        self.counted().is_some_and(|big| Rc::strong_count(&big) == 1)
    }

    /// Replaces the integer with `change` of it, in the same memory.
    ///
    /// # Panics
    /// Unless [`Self::is_sole_owner`].
    #[inline]
    pub(crate) fn update(&mut self, change: impl FnOnce(Integer) -> Integer) {
        let mut counted = self.counted().expect("only a big integer is updated");
        let big = Rc::get_mut(&mut counted).expect("only its sole owner updates an integer");
        big.integer = change(std::mem::take(&mut big.integer));
        match as_word(&big.integer) {
            Some(small) => *self = Self::wrapping(small),
            None => big.update_account(),
        }
    }

    #[inline]
    fn pointer(&self) -> Option<*const Big> {
        (self.0 & 1 == 1 && !self.is_unset()).then(|| std::ptr::with_exposed_provenance(self.0 as usize - 1))
    }

    #[inline]
    fn big(&self) -> Option<&Big> {
        // SAFETY: an odd word owns one count of an `Rc<Big>`, which so lives as long as `self`.
        self.pointer().map(|pointer| unsafe { &*pointer })
    }

    /// A view of the count that this word owns. It must not outlive the word.
    #[inline]
    fn counted(&self) -> Option<std::mem::ManuallyDrop<Rc<Big>>> {
        // SAFETY: the pointer came from `Rc::into_raw`, and `ManuallyDrop` leaves the count alone.
        self.pointer().map(|pointer| std::mem::ManuallyDrop::new(unsafe { Rc::from_raw(pointer) }))
    }
}

impl From<Integer> for Value {
    fn from(integer: Integer) -> Self {
        if let Some(small) = as_word(&integer) {
            return Self::wrapping(small);
        }
        let mut big = Big { integer, bytes: 0 };
        big.update_account();
        Self(Rc::into_raw(Rc::new(big)).expose_provenance() as i64 + 1, PhantomData)
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(pointer) = self.pointer() {
            // SAFETY: `self` keeps the `Rc` alive, and the copy owns the new count.
            unsafe { Rc::increment_strong_count(pointer) };
        }
        Self(self.0, PhantomData)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if let Some(pointer) = self.pointer() {
            // SAFETY: this word owns one count, and is not used again.
            unsafe { Rc::decrement_strong_count(pointer) };
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || matches!((self.big(), other.big()), (Some(x), Some(y)) if x.integer == y.integer)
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
        assert!(!first.is_sole_owner());
        drop(first);
        assert!(second.is_sole_owner() && big_bytes() > 1000);
        drop(second);
        assert_eq!(big_bytes(), 0);
    }

    #[test]
    fn an_integer_that_shrinks_becomes_small_again() {
        let mut value = Value::from(Integer::ONE << 62);
        assert_eq!(value.small(), None);
        value.update(|integer| integer - 1);
        assert_eq!((value.small(), big_bytes()), (Some((1 << 62) - 1), 0));
    }
}
