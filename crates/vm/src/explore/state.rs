//! One state in the search of all thread interleavings, and which of its threads may move.
//!
//! A state is made of *parts*, which `parts.rs` stores and gives ids: a shared part, with the
//! globals and the output, and one for each thread. *Packed*, a state is the id of its shared part
//! and then those of its threads' parts, in the order of the threads' numbers. Each is a *varint*,
//! a number that takes fewer bytes the smaller it is. A *mover* is the position there of a thread
//! that may take the next *turn*, or stretch of running.

use comm_isa::varint;

use super::parts::{Header, Parts};
use super::store::Id;

/// One of a state's threads.
#[derive(Clone, Copy)]
pub(super) struct Thread {
    pub part: Id,
    pub header: Header,
}

/// A state, unpacked. One is reused for many, so that unpacking allocates nothing.
#[derive(Default)]
pub(super) struct State {
    pub shared: Id,
    /// In the order of their numbers.
    pub threads: Vec<Thread>,
    /// The positions of those that may take a turn, though an `await` may still refuse it.
    pub movers: Vec<usize>,
    packed: Vec<u8>,
    /// Where each thread's id begins in `packed`, and where the last one ends.
    offsets: Vec<usize>,
}

impl State {
    #[inline]
    pub fn unpack(&mut self, packed: &[u8], parts: &Parts) {
        packed.clone_into(&mut self.packed);
        self.threads.clear();
        self.offsets.clear();
        let mut rest = packed;
        self.shared = varint::read(&mut rest) as Id;
        self.offsets.push(packed.len() - rest.len());
        while !rest.is_empty() {
            let part = varint::read(&mut rest) as Id;
            let header = parts.header(part);
            self.threads.push(Thread { part, header });
            self.offsets.push(packed.len() - rest.len());
        }
        self.find_movers();
    }

    /// A thread inside an atomic block moves alone. Otherwise all may that do not wait in a `join`.
    #[inline(always)]
    fn find_movers(&mut self) {
        self.movers.clear();
        let mut headers = self.threads.iter().map(|thread| &thread.header);
        if let Some(position) = headers.position(|header| header.atomic_depth > 0) {
            self.movers.push(position);
            return;
        }
        for (position, thread) in self.threads.iter().enumerate() {
            let awaited = thread.header.joins;
            if !awaited.is_some_and(|number| self.has_thread(number)) {
                self.movers.push(position);
            }
        }
    }

    #[inline]
    fn has_thread(&self, number: usize) -> bool {
        self.threads
            .iter()
            .any(|thread| thread.header.number == number)
    }

    pub fn has_choice(&self) -> bool {
        self.movers.len() > 1
    }

    /// Appends to `packed` this state with another shared part, and with another part for the
    /// thread at `mover` or, if that has ended, none.
    #[inline]
    pub fn pack_changed(&self, shared: Id, mover: usize, thread: Option<Id>, packed: &mut Vec<u8>) {
        let earlier_threads = self.offsets[0]..self.offsets[mover];
        let later_threads = self.offsets[mover + 1]..;
        varint::write(packed, shared.into());
        packed.extend_from_slice(&self.packed[earlier_threads]);
        if let Some(part) = thread {
            varint::write(packed, part.into());
        }
        packed.extend_from_slice(&self.packed[later_threads]);
    }
}
