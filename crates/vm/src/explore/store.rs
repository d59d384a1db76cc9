//! A set of byte strings, packed one after another. Each is known by its offset.
//!
//! The table is written out here because the search reads many slots before it uses any, which
//! lets their cache misses overlap. No general table shows its slots.

use std::collections::TryReserveError;
use std::hash::{BuildHasher, Hasher};

pub(super) type Id = u32;

const FIRST_SLOTS: usize = 1 << 10;

/// The host, or the range of an [`Id`], has no more room.
#[derive(Clone, Copy, Debug)]
pub(super) struct Full;

impl From<TryReserveError> for Full {
    fn from(_: TryReserveError) -> Self {
        Self
    }
}

/// After each string come `NOTE` bytes that are no part of it, for the owner to use.
pub(super) struct Store<const NOTE: usize> {
    bytes: Vec<u8>,
    /// Linear probing. A slot has a string's hash in its high half, and 1 + its id in the low.
    slots: Vec<u64>,
    count: usize,
}

pub(super) fn hash_of(string: &[u8]) -> u32 {
    let mut hasher = foldhash::quality::FixedState::default().build_hasher();
    hasher.write(string);
    hasher.finish() as u32
}

/// Seven bits a byte, from the low end.
#[inline]
pub(super) fn write_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline]
pub(super) fn read_number(bytes: &mut &[u8]) -> u64 {
    let mut number = 0;
    let mut shift = 0;
    while let Some(&byte) = bytes.split_off_first() {
        number |= u64::from(byte & 0x7f) << shift;
        shift += 7;
        if byte < 0x80 {
            break;
        }
    }
    number
}

impl<const NOTE: usize> Store<NOTE> {
    pub fn new() -> Self {
        Self {
            bytes: Vec::new(),
            slots: vec![0; FIRST_SLOTS],
            count: 0,
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// With the larger table, if that is about to be made.
    pub fn memory(&self) -> usize {
        let is_nearly_full = self.count > self.slots.len() / 100 * 74;
        self.bytes.len() + size_of_val(&self.slots[..]) * if is_nearly_full { 3 } else { 1 }
    }

    /// The id that the next new string gets.
    pub fn end(&self) -> Id {
        self.bytes.len() as Id
    }

    #[inline]
    fn extent(&self, id: Id) -> std::ops::Range<usize> {
        let mut rest = &self.bytes[id as usize..];
        let length = read_number(&mut rest) as usize;
        let start = self.bytes.len() - rest.len();
        start..start + length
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

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// Brings into the cache what a search for strings with these hashes will read.
    pub fn prefetch(&self, hashes: impl Iterator<Item = u32> + Clone) {
        let slots = hashes.map(|hash| self.slots[self.home(hash)]);
        std::hint::black_box(slots.clone().fold(0, u64::wrapping_add));
        let firsts = slots.map(|slot| {
            self.bytes
                .get((slot as Id).wrapping_sub(1) as usize)
                .copied()
                .unwrap_or(0)
        });
        std::hint::black_box(firsts.fold(0, u8::wrapping_add));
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
        let mut at = self.home(hash);
        while self.slots[at] != 0 {
            let id = self.slots[at] as Id - 1;
            if (self.slots[at] >> 32) as u32 == hash && self.get(id) == string {
                return Ok(id);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        let id = self.end();
        let room = string.len() + NOTE + size_of::<u64>();
        Id::try_from(self.bytes.len() + room).or(Err(Full))?;
        self.bytes.try_reserve(room)?;
        write_number(&mut self.bytes, string.len() as u64);
        self.bytes.extend_from_slice(string);
        self.bytes.extend_from_slice(&note);
        self.slots[at] = u64::from(hash) << 32 | u64::from(id + 1);
        self.count += 1;
        if self.count > self.slots.len() / 4 * 3 {
            self.grow()?;
        }
        Ok(id)
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Full> {
        let mut larger = Vec::new();
        larger.try_reserve_exact(2 * self.slots.len())?;
        larger.resize(2 * self.slots.len(), 0);
        for slot in std::mem::replace(&mut self.slots, larger)
            .into_iter()
            .filter(|&slot| slot != 0)
        {
            let mut at = self.home((slot >> 32) as u32);
            while self.slots[at] != 0 {
                at = (at + 1) & (self.slots.len() - 1);
            }
            self.slots[at] = slot;
        }
        Ok(())
    }
}
