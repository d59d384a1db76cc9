//! The memory of big integers: counted blocks, free lists by size, and the account of what is live.
//!
//! Values never leave their thread, so each thread has its own lists and its own account.

#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::mem::{ManuallyDrop, offset_of};
use std::ptr::NonNull;

use super::number::Signed;
use super::{Limbs, trimmed};
use crate::word::is_big;

/// What a big integer is charged beyond its limbs.
pub(crate) const OVERHEAD: usize = 64;

/// How far each field is from a big integer's tagged word, for machine code.
pub const REFERENCES_OFFSET: i32 = offset_of!(Header, references) as i32 - 1;
/// The field that holds the number of limbs, negated for a negative integer.
pub const SIZE_OFFSET: i32 = offset_of!(Header, size) as i32 - 1;
/// The first limb. There is always room for a second.
pub const LIMBS_OFFSET: i32 = size_of::<Header>() as i32 - 1;

/// Blocks of up to 2^16 limbs are kept when freed: two of a class, or as many as hold `KEPT_LIMBS`.
const KEPT_CLASSES: usize = 29;
const KEPT_LIMBS: usize = 1 << 14;

/// The start of a block. Its limbs follow, all initialised.
#[repr(C, align(8))]
struct Header {
    /// In a free block, the length of the list that it begins.
    references: Cell<usize>,
    size: Cell<isize>,
    capacity: usize,
    next_free: Cell<Option<NonNull<Header>>>,
}

struct Heap {
    live_bytes: Cell<usize>,
    free: [Cell<Option<NonNull<Header>>>; KEPT_CLASSES],
    /// The thread is ending, and nothing would empty the lists again.
    is_closed: Cell<bool>,
}

/// Empties the lists when the thread ends. It is apart from them so that reaching them needs no test.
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
    pub(super) static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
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

#[inline(always)]
pub(crate) fn bytes_of(length: usize) -> usize {
    length * size_of::<u64>() + OVERHEAD
}

#[inline(always)]
fn account(charged: usize, freed: usize) {
    HEAP.with(|heap| heap.live_bytes.update(|bytes| bytes + charged - freed));
}

/// The classes hold 4, 6, 8, 12, 16, 24, … limbs.
#[inline(always)]
fn class_of(length: usize) -> usize {
    let last = length.max(4) - 1;
    let log = last.ilog2() as usize;
    2 * log + (last >> (log - 1)) - 5
}

fn layout_of(capacity: usize) -> Layout {
    Layout::array::<u64>(capacity + size_of::<Header>() / size_of::<u64>())
        .and_then(|layout| layout.align_to(align_of::<Header>()))
        .expect("an integer fits the address space")
}

/// Limbs that no value refers to: room for a result, or scratch.
pub(super) struct Block(NonNull<Header>);

impl Block {
    #[inline(always)]
    pub fn with_capacity(length: usize) -> Self {
        let class = class_of(length);
        Self::from_free_list(class).unwrap_or_else(|| Self::allocate(class))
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

    #[cold]
    fn allocate(class: usize) -> Self {
        #[cfg(test)]
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // A thread that is already ending has closed its lists.
        let _ = CLOSER.try_with(|_| ());
        let capacity = (2 + class % 2) << (class / 2 + 1);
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

    /// The block of a big integer's word, which is not to be dropped.
    ///
    /// # Safety
    /// The word must be a live big integer.
    #[inline(always)]
    unsafe fn of(word: i64) -> ManuallyDrop<Self> {
        // SAFETY: `publish` made the word from a block's address.
        unsafe {
            ManuallyDrop::new(Self(NonNull::new_unchecked(
                std::ptr::with_exposed_provenance_mut(word as usize - 1),
            )))
        }
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: a block points to its header.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn limbs(&self, length: usize) -> &Limbs {
        assert!(length <= self.header().capacity);
        // SAFETY: that many initialised limbs follow the header.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().add(1).cast(), length) }
    }

    /// Makes the first `length` limbs a big integer. The word owns its one reference.
    #[inline(always)]
    pub fn publish(self, length: usize, is_negative: bool) -> i64 {
        self.header().references.set(1);
        self.set_size(length, is_negative);
        account(bytes_of(length), 0);
        ManuallyDrop::new(self).0.as_ptr().expose_provenance() as i64 + 1
    }

    #[inline(always)]
    fn set_size(&self, length: usize, is_negative: bool) {
        self.header().size.set(if is_negative {
            -(length as isize)
        } else {
            length as isize
        });
    }

    /// Gives a live integer another length and sign.
    #[inline(always)]
    fn resize(&self, length: usize, is_negative: bool) {
        account(
            bytes_of(length),
            bytes_of(self.header().size.get().unsigned_abs()),
        );
        self.set_size(length, is_negative);
    }

    /// Whether the result has no leading zero, and needs a big integer, and one of about this block's size.
    #[inline(always)]
    fn suits(&self, result: Signed<'_>) -> bool {
        let length = result.limbs.len();
        let is_long = result
            .limbs
            .last()
            .is_some_and(|top| top.get() > if length == 1 { 1 << 62 } else { 0 });
        is_long && self.header().capacity <= 4 * length + 16
    }
}

impl Drop for Block {
    #[inline(always)]
    fn drop(&mut self) {
        let header = self.header();
        let is_kept = HEAP.with(|heap| {
            let Some(list) = heap.free.get(class_of(header.capacity)) else {
                return false;
            };
            // SAFETY: a list holds free blocks.
            let count = list
                .get()
                .map_or(0, |first| unsafe { first.as_ref() }.references.get());
            if heap.is_closed.get() || (count >= 2 && count * header.capacity >= KEPT_LIMBS) {
                return false;
            }
            header.references.set(count + 1);
            header.next_free.set(list.replace(Some(self.0)));
            true
        });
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

/// The sign and limbs of a big integer.
///
/// # Safety
/// The word must be a big integer that lives for `'a`.
#[inline(always)]
pub(crate) unsafe fn view<'a>(word: i64) -> Signed<'a> {
    // SAFETY: the caller's promise; a size is within its block's capacity.
    unsafe {
        let block = Block::of(word);
        let size = block.header().size.get();
        std::hint::assert_unchecked(size != 0);
        let limbs = std::slice::from_raw_parts(block.0.as_ptr().add(1).cast(), size.unsigned_abs());
        Signed {
            is_negative: size < 0,
            limbs,
        }
    }
}

/// Whether another word refers to the same big integer.
///
/// # Safety
/// The word must be a live value.
#[inline(always)]
pub(crate) unsafe fn is_shared(word: i64) -> bool {
    // SAFETY: the caller's promise.
    is_big(word) && unsafe { Block::of(word) }.header().references.get() > 1
}

/// The limbs of the cell's integer, if nothing shares it, and it has the sign and the length of big
/// `x`, which is from 2 to `longest`.
///
/// # Safety
/// `cell` must own a value that lives for `'a`, and `x` must be live.
#[inline(always)]
pub(super) unsafe fn own_limbs_like<'a>(
    cell: *mut i64,
    x: i64,
    longest: usize,
) -> Option<&'a Limbs> {
    // SAFETY: the caller's promise.
    unsafe {
        let old = *cell;
        if !is_big(old) {
            return None;
        }
        let (own, other) = (Block::of(old), Block::of(x));
        let is_alike =
            own.header().references.get() == 1 && own.header().size == other.header().size;
        let limbs = view(x).limbs;
        (is_alike && (2..=longest).contains(&limbs.len()))
            .then(|| std::slice::from_raw_parts(view(old).limbs.as_ptr(), limbs.len()))
    }
}

/// Counts one more reference, if the word is a big integer.
///
/// # Safety
/// The word must be a live value.
#[inline(always)]
pub(crate) unsafe fn retain(word: i64) {
    if is_big(word) {
        // SAFETY: the caller's promise. References are words in memory, so the count cannot overflow.
        unsafe { Block::of(word) }
            .header()
            .references
            .update(|count| count + 1);
    }
}

/// Gives up a reference, if the word is a big integer.
///
/// # Safety
/// The word must own one, and not be used again.
#[inline(always)]
pub unsafe fn release(word: i64) {
    if is_big(word) {
        // SAFETY: the caller's promise.
        unsafe {
            match Block::of(word).header().references.get() {
                1 => free(word),
                count => Block::of(word).header().references.set(count - 1),
            }
        }
    }
}

#[inline(never)]
unsafe fn free(word: i64) {
    // SAFETY: the word held the last reference.
    let block = ManuallyDrop::into_inner(unsafe { Block::of(word) });
    account(0, bytes_of(block.header().size.get().unsigned_abs()));
}

/// Stores in `cell` what `compute` makes of `length` limbs, from the first on. They are those of the cell's own
/// integer if there is room, nothing shares it, and it is none of the words to `keep`.
///
/// # Safety
/// `cell` must own a value. No limbs of that value may be read afterwards.
#[inline(always)]
pub(super) unsafe fn write<const KEPT: usize>(
    cell: *mut i64,
    length: usize,
    keep: [i64; KEPT],
    compute: impl for<'o> FnOnce(&'o Limbs) -> Signed<'o>,
) {
    // SAFETY: the caller's promise.
    unsafe {
        let old = *cell;
        let is_reused = is_big(old) && {
            let block = Block::of(old);
            block.header().references.get() == 1
                && block.header().capacity >= length
                && !keep.contains(&old)
        };
        let block = if is_reused {
            Block::of(old)
        } else {
            ManuallyDrop::new(Block::with_capacity(length))
        };
        let mut result = compute(block.limbs(length));
        if let [below @ .., top] = result.limbs
            && top.get() == 0
        {
            result.limbs = below;
        }
        let (length, is_negative) = (result.limbs.len(), result.is_negative);
        if !block.suits(result) {
            store_trimmed(cell, block, length, is_negative, is_reused);
        } else if is_reused {
            block.resize(length, is_negative);
        } else {
            *cell = ManuallyDrop::into_inner(block).publish(length, is_negative);
            release(old);
        }
    }
}

/// Stores a result that has lost limbs. They are the first of `block`, which may be the cell's own.
#[inline(never)]
unsafe fn store_trimmed(
    cell: *mut i64,
    block: ManuallyDrop<Block>,
    length: usize,
    is_negative: bool,
    is_own: bool,
) {
    let result = Signed {
        is_negative,
        limbs: trimmed(block.limbs(length)),
    };
    let length = result.limbs.len();
    let word = match (block.suits(result), is_own) {
        (true, true) => return block.resize(length, is_negative),
        (true, false) => ManuallyDrop::into_inner(block).publish(length, is_negative),
        (false, true) => word_of(result),
        (false, false) => {
            let word = word_of(result);
            drop(ManuallyDrop::into_inner(block));
            word
        }
    };
    // SAFETY: as in `write`.
    unsafe { release(cell.replace(word)) };
}

/// The word of an integer without leading zeros: small, or the owner of a copy that fits it closely.
fn word_of(number: Signed<'_>) -> i64 {
    match number.limbs {
        [] => 0,
        [limb] if limb.get() < (1 << 62) + u64::from(number.is_negative) => {
            let magnitude = limb.get() as i64;
            (if number.is_negative {
                -magnitude
            } else {
                magnitude
            }) << 1
        }
        limbs => {
            let block = Block::with_capacity(limbs.len());
            super::kernels::copy(block.limbs(limbs.len()), limbs);
            block.publish(limbs.len(), number.is_negative)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_at_most_half_as_large_again_as_was_asked() {
        for length in 4..3000 {
            let capacity = Block::with_capacity(length).header().capacity;
            assert!(
                length <= capacity && 2 * capacity <= 3 * length,
                "{length} gets {capacity}"
            );
            assert_eq!(class_of(capacity), class_of(length));
        }
    }
}
