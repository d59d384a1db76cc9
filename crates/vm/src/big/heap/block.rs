//! The allocator of big integers, and the *account* of the memory that they use.
//!
//! A *block* is a header and then room for *limbs*, an integer's 64-bit digits. A result is
//! computed in a [`Block`] and then *published*: it becomes an integer that *tagged words*, the
//! contents of the machine's cells, point to. It is *charged* to the account until it is freed, and
//! the run's limit on memory is checked against that account.
//!
//! Blocks come in *size classes* of 4, 6, 8, 12, 16, 24, … limbs, and each class has a *free list*.
//! So a request for 9 limbs takes the first block from the list of those with 12, and only if that is
//! empty asks the allocator. Dropping a block puts it back.
//!
//! Values never leave their host thread, so each such thread has its own lists and its own account.

#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::mem::{ManuallyDrop, offset_of};
use std::ptr::NonNull;

use crate::big::limbs::Limbs;
use crate::big::number::Signed;
use crate::word::Word;

/// How far the count of references is from a big integer's tagged word, for machine code.
pub const REFERENCES_OFFSET: i32 = from_tagged_word(offset_of!(Header, references));
/// Likewise the number of limbs, which is negated for a negative integer.
pub const SIZE_OFFSET: i32 = from_tagged_word(offset_of!(Header, size));
/// Likewise the first limb. There is always room for a second.
pub const LIMBS_OFFSET: i32 = from_tagged_word(size_of::<Header>());

const fn from_tagged_word(offset: usize) -> i32 {
    offset as i32 - Word::POINTER_TAG as i32
}

/// The bytes that a big integer is charged beyond its limbs: a round figure for its header and for
/// what the allocator adds.
const OVERHEAD: usize = 64;

/// The limbs in a block of the first class.
const LEAST_CAPACITY: usize = 4;

/// The classes that have a free list: those of up to 2^16 limbs.
const KEPT_CLASSES: usize = 29;

/// A free list is full once it has both this many blocks and this many limbs. That bounds the
/// memory which lies idle.
const KEPT_BLOCKS: usize = 2;
const KEPT_LIMBS: usize = 1 << 14;

/// The start of a block. Its limbs follow, all initialised.
#[repr(C, align(8))]
struct Header {
    /// How many words refer to the integer. In a free block, the length of the list that it begins.
    references: Cell<usize>,
    /// How many limbs the integer has, negated if it is negative.
    size: Cell<isize>,
    /// How many limbs there is room for.
    capacity: usize,
    next_free: FreeList,
}

type FreeList = Cell<Option<NonNull<Header>>>;

struct Heap {
    live_bytes: Cell<usize>,
    free: [FreeList; KEPT_CLASSES],
    /// The thread is ending, and nothing would empty the lists again.
    is_closed: Cell<bool>,
}

/// Empties the lists when the thread ends. If [`Heap`] had that destructor itself, each use of it
/// would first have to test that it had not yet run.
struct Closer;

thread_local! {
    static HEAP: Heap = const {
        Heap {
            live_bytes: Cell::new(0),
            free: [const { Cell::new(None) }; KEPT_CLASSES],
            is_closed: Cell::new(false),
        }
    };
    static CLOSER: Closer = const { Closer };
}

#[cfg(test)]
thread_local! {
    pub(in crate::big) static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

impl Drop for Closer {
    fn drop(&mut self) {
        HEAP.with(|heap| heap.is_closed.set(true));
        for class in 0..KEPT_CLASSES {
            while let Some(block) = Block::from_free_list(class) {
                drop(block);
            }
        }
    }
}

/// The memory that this thread's big integers are charged.
#[inline(always)]
pub fn live_bytes() -> usize {
    HEAP.with(|heap| heap.live_bytes.get())
}

/// What an integer of `length` limbs is charged, whatever block it is in.
#[inline(always)]
pub(crate) fn bytes_of(length: usize) -> usize {
    length * size_of::<u64>() + OVERHEAD
}

#[inline(always)]
fn account(charged: usize, freed: usize) {
    HEAP.with(|heap| heap.live_bytes.update(|bytes| bytes + charged - freed));
}

/// The first class that has room for `length` limbs.
#[inline(always)]
fn class_of(length: usize) -> usize {
    /// What the sum below comes to for the least capacity, whose last index is binary 11.
    const FIRST: usize = 2 + 0b11;
    // Each doubling has two classes. The last index's two leading bits, 10 or 11, choose one.
    let last_index = length.max(LEAST_CAPACITY) - 1;
    let log = last_index.ilog2() as usize;
    let leading_bits = last_index >> (log - 1);
    2 * log + leading_bits - FIRST
}

fn capacity_of(class: usize) -> usize {
    let before_doubling = LEAST_CAPACITY + class % 2 * (LEAST_CAPACITY / 2);
    before_doubling << (class / 2)
}

fn layout_of(capacity: usize) -> Layout {
    Layout::array::<u64>(capacity + size_of::<Header>() / size_of::<u64>())
        .and_then(|layout| layout.align_to(align_of::<Header>()))
        .expect("an integer fits the address space")
}

/// Limbs that no value refers to: room for a result, or scratch.
///
/// The block of a live integer is only ever a `ManuallyDrop<Block>`, since its words own it.
pub(in crate::big) struct Block(NonNull<Header>);

impl Block {
    #[inline(always)]
    pub fn with_capacity(length: usize) -> Self {
        let class = class_of(length);
        Self::from_free_list(class).unwrap_or_else(|| Self::allocate(class))
    }

    /// The first `length` limbs.
    #[inline(always)]
    pub fn limbs(&self, length: usize) -> &Limbs {
        assert!(length <= self.capacity());
        // SAFETY: that many initialised limbs follow the header.
        unsafe { std::slice::from_raw_parts(self.first_limb(), length) }
    }

    /// Makes the first `length` limbs a big integer. The word owns its one reference.
    #[inline(always)]
    pub fn publish(self, length: usize, is_negative: bool) -> Word {
        self.references().set(1);
        self.set_size(length, is_negative);
        account(bytes_of(length), 0);
        let header = ManuallyDrop::new(self).0;
        Word::from_address(header.as_ptr().expose_provenance())
    }

    /// The block that a word points to.
    ///
    /// # Safety
    /// The word must be a live big integer.
    #[inline(always)]
    pub(super) unsafe fn of(word: Word) -> ManuallyDrop<Self> {
        let header = std::ptr::with_exposed_provenance_mut(word.address());
        // SAFETY: `publish` made the word from a block's address.
        ManuallyDrop::new(Self(unsafe { NonNull::new_unchecked(header) }))
    }

    /// The integer that the block holds.
    ///
    /// # Safety
    /// The block must be that of an integer that lives for `'a`.
    #[inline(always)]
    pub(super) unsafe fn integer<'a>(&self) -> Signed<'a> {
        let size = self.size();
        // SAFETY: the caller's promise. A big integer is not 0, and lies within its block's capacity.
        let limbs = unsafe {
            std::hint::assert_unchecked(size != 0);
            std::slice::from_raw_parts(self.first_limb(), size.unsigned_abs())
        };
        Signed {
            is_negative: size < 0,
            limbs,
        }
    }

    /// Gives a live integer another length and sign.
    #[inline(always)]
    pub(super) fn resize(&self, length: usize, is_negative: bool) {
        account(bytes_of(length), self.charged_bytes());
        self.set_size(length, is_negative);
    }

    /// Ends the life of an integer that nothing refers to any more.
    #[inline(always)]
    pub(super) fn free(self) {
        account(0, self.charged_bytes());
    }

    #[inline(always)]
    pub(super) fn references(&self) -> &Cell<usize> {
        &self.header().references
    }

    /// The integer's length, negated if it is negative.
    #[inline(always)]
    pub(super) fn size(&self) -> isize {
        self.header().size.get()
    }

    #[inline(always)]
    pub(super) fn capacity(&self) -> usize {
        self.header().capacity
    }

    #[inline(always)]
    fn set_size(&self, length: usize, is_negative: bool) {
        let length = length as isize;
        let size = if is_negative { -length } else { length };
        self.header().size.set(size);
    }

    #[inline(always)]
    fn charged_bytes(&self) -> usize {
        bytes_of(self.size().unsigned_abs())
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: a block points to its header.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    fn first_limb(&self) -> *const Cell<u64> {
        // SAFETY: the limbs follow the header in the same allocation.
        unsafe { self.0.as_ptr().add(1).cast() }
    }

    #[inline(always)]
    fn from_free_list(class: usize) -> Option<Self> {
        HEAP.with(|heap| {
            let list = heap.free.get(class)?;
            let block = Self(list.get()?);
            list.set(block.header().next_free.get());
            Some(block)
        })
    }

    /// Puts the block on its free list, if that has room. Returns whether it did.
    #[inline(always)]
    fn keep_in(&self, heap: &Heap) -> bool {
        let header = self.header();
        let Some(list) = heap.free.get(class_of(header.capacity)) else {
            return false;
        };
        let count = match list.get() {
            // SAFETY: a list holds free blocks.
            Some(first) => unsafe { first.as_ref() }.references.get(),
            None => 0,
        };
        let is_full = count >= KEPT_BLOCKS && count * header.capacity >= KEPT_LIMBS;
        if heap.is_closed.get() || is_full {
            return false;
        }
        header.references.set(count + 1);
        header.next_free.set(list.replace(Some(self.0)));
        true
    }

    #[cold]
    fn allocate(class: usize) -> Self {
        #[cfg(test)]
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // Touching the closer registers its destructor. That fails only if it has run already.
        let _ = CLOSER.try_with(|_| ());
        let capacity = capacity_of(class);
        let layout = layout_of(capacity);
        // SAFETY: the layout is not empty, and zeros are a valid header.
        unsafe {
            let Some(header) = NonNull::new(alloc::alloc_zeroed(layout).cast::<Header>()) else {
                alloc::handle_alloc_error(layout)
            };
            (*header.as_ptr()).capacity = capacity;
            Self(header)
        }
    }
}

impl Drop for Block {
    #[inline(always)]
    fn drop(&mut self) {
        let is_kept = HEAP.with(|heap| self.keep_in(heap));
        if !is_kept {
            // SAFETY: the block is ours alone.
            unsafe { deallocate(self.0) };
        }
    }
}

#[cold]
unsafe fn deallocate(header: NonNull<Header>) {
    // SAFETY: `allocate` made the block with this layout, and the caller gives it up.
    unsafe { alloc::dealloc(header.as_ptr().cast(), layout_of(header.as_ref().capacity)) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_at_most_half_as_large_again_as_was_asked() {
        for length in 4..3000 {
            let capacity = Block::with_capacity(length).capacity();
            assert!(
                length <= capacity && 2 * capacity <= 3 * length,
                "{length} gets {capacity}"
            );
            assert_eq!(class_of(capacity), class_of(length));
        }
    }
}
