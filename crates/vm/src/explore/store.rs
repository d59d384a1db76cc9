//! A set of byte strings, packed one after another. Each is known by its offset, its *id*.
//!
//! The search of all thread interleavings keeps its states in such sets, and the pieces that they
//! are made of. There are millions, so no string has an allocation of its own.
//!
//! To *intern* a string is to get its id, adding it if it is new. A hash table with linear probing
//! finds the strings. It is written out here because the search reads many slots before it uses
//! any, which lets their cache misses overlap. No general table shows its slots.

use std::collections::TryReserveError;
use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;
use std::ops::Range;

use comm_isa::varint;

pub(super) type Id = u32;

/// The slots that a table starts with. It is a power of two, and stays one by doubling.
const FIRST_SLOTS: usize = 1 << 10;

/// A table grows once it is three quarters full. From this percentage on, [`Store::memory`] counts
/// the larger table already, so that a bound on memory is met before the growth.
const NEARLY_FULL_PERCENT: usize = 74;

/// The host, or the range of an [`Id`], has no more room.
#[derive(Clone, Copy, Debug)]
pub(super) struct Full;

impl From<TryReserveError> for Full {
    fn from(_: TryReserveError) -> Self {
        Self
    }
}

/// A slot of the table: a string's hash in its high half, and 1 + the string's id in the low.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot(u64);

impl Slot {
    const EMPTY: Self = Self(0);

    #[inline]
    fn new(hash: u32, id: Id) -> Self {
        Self(u64::from(hash) << Id::BITS | u64::from(id + 1))
    }

    #[inline]
    fn hash(self) -> u32 {
        (self.0 >> Id::BITS) as u32
    }

    /// An empty slot gives an id that no string has.
    #[inline]
    fn id(self) -> Id {
        (self.0 as Id).wrapping_sub(1)
    }
}

/// Each entry is a string's length, the string, and a *note* of `NOTE` bytes for the owner to use.
pub(super) struct Store<const NOTE: usize = 0> {
    bytes: Vec<u8>,
    slots: Vec<Slot>,
    count: usize,
}

pub(super) fn hash_of(string: &[u8]) -> u32 {
    let mut hasher = foldhash::quality::FixedState::default().build_hasher();
    hasher.write(string);
    hasher.finish() as u32
}

impl<const NOTE: usize> Store<NOTE> {
    pub fn new() -> Self {
        Self {
            bytes: Vec::new(),
            slots: vec![Slot::EMPTY; FIRST_SLOTS],
            count: 0,
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The bytes in use. If the table is about to grow, its successor of twice the size counts too.
    pub fn memory(&self) -> usize {
        let table = size_of_val(&self.slots[..]);
        let is_nearly_full = self.count > self.slots.len() / 100 * NEARLY_FULL_PERCENT;
        let next_table = if is_nearly_full { 2 * table } else { 0 };
        self.bytes.len() + table + next_table
    }

    /// The id that the next new string gets.
    pub fn end(&self) -> Id {
        self.bytes.len() as Id
    }

    #[inline]
    pub fn get(&self, id: Id) -> &[u8] {
        &self.bytes[self.extent(id)]
    }

    /// The id of the string that was added after this one.
    pub fn after(&self, id: Id) -> Id {
        (self.extent(id).end + NOTE) as Id
    }

    pub fn note(&mut self, id: Id) -> &mut [u8; NOTE] {
        let end = self.extent(id).end;
        self.bytes[end..]
            .first_chunk_mut()
            .expect("each string has its note")
    }

    /// Brings into the cache what a search for strings with these hashes will read: first all their
    /// slots, and then the strings in those. The sums only keep the reads from being optimised away.
    pub fn prefetch(&self, hashes: impl Iterator<Item = u32> + Clone) {
        let mut sum_of_slots = 0u64;
        for hash in hashes.clone() {
            sum_of_slots = sum_of_slots.wrapping_add(self.slots[self.home(hash)].0);
        }
        black_box(sum_of_slots);

        let mut sum_of_bytes = 0u8;
        for hash in hashes {
            let id = self.slots[self.home(hash)].id();
            let first_byte = self.bytes.get(id as usize).copied().unwrap_or(0);
            sum_of_bytes = sum_of_bytes.wrapping_add(first_byte);
        }
        black_box(sum_of_bytes);
    }

    pub fn intern(&mut self, string: &[u8]) -> Result<Id, Full> {
        self.intern_hashed(string, hash_of(string), [0; NOTE])
    }

    /// A string that is already there keeps its note.
    #[inline]
    pub fn intern_hashed(
        &mut self,
        string: &[u8],
        hash: u32,
        note: [u8; NOTE],
    ) -> Result<Id, Full> {
        let mut index = self.home(hash);
        while self.slots[index] != Slot::EMPTY {
            let slot = self.slots[index];
            if slot.hash() == hash && self.get(slot.id()) == string {
                return Ok(slot.id());
            }
            index = self.next_index(index);
        }
        let id = self.append(string, note)?;
        self.slots[index] = Slot::new(hash, id);
        self.count += 1;
        if self.count > self.slots.len() / 4 * 3 {
            self.grow()?;
        }
        Ok(id)
    }

    #[inline(always)]
    fn append(&mut self, string: &[u8], note: [u8; NOTE]) -> Result<Id, Full> {
        let id = self.end();
        // The length of a string that fits takes less than a word.
        let room = size_of::<u64>() + string.len() + NOTE;
        if Id::try_from(self.bytes.len() + room).is_err() {
            return Err(Full);
        }
        self.bytes.try_reserve(room)?;
        varint::write(&mut self.bytes, string.len() as u64);
        self.bytes.extend_from_slice(string);
        self.bytes.extend_from_slice(&note);
        Ok(id)
    }

    /// Where the string itself lies in `bytes`.
    #[inline]
    fn extent(&self, id: Id) -> Range<usize> {
        let mut rest = &self.bytes[id as usize..];
        let length = varint::read(&mut rest) as usize;
        let start = self.bytes.len() - rest.len();
        start..start + length
    }

    /// The first slot to try: the hash, as a fraction of 2^32, times the table's length.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> u32::BITS) as usize
    }

    /// The slot to try next. After the last comes the first.
    #[inline]
    fn next_index(&self, index: usize) -> usize {
        (index + 1) & (self.slots.len() - 1)
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Full> {
        let length = 2 * self.slots.len();
        let mut larger = Vec::new();
        larger.try_reserve_exact(length)?;
        larger.resize(length, Slot::EMPTY);
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot == Slot::EMPTY {
                continue;
            }
            let mut index = self.home(slot.hash());
            while self.slots[index] != Slot::EMPTY {
                index = self.next_index(index);
            }
            self.slots[index] = slot;
        }
        Ok(())
    }
}
