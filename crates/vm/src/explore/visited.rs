//! The states that the search of all thread interleavings has found.
//!
//! They are byte strings in a [`Store`], which gives each an id and keeps a few spare bytes beside
//! it, its *note*. This file says what a note holds. The state's *parent* lets `endings.rs` trace a
//! run back to its start, and its *mark* is for the depth-first search in `cycles.rs`.

use super::store::{Id, Store};

/// The state in which every run begins. It is stored first.
pub(super) const FIRST_STATE: Id = 0;

/// A state's note is its parent, the state that first led to it, and then its [`Mark`].
const NOTE: usize = PARENT_BYTES + 1;
const PARENT_BYTES: usize = size_of::<Id>();

/// The states, packed, in the order of their discovery.
pub(super) type Visited = Store<NOTE>;

/// How far the search for cycles has come with a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Unseen,
    /// It lies on the path from the first state to the one that is being looked at.
    OnPath,
    /// No cycle can be reached from it.
    Done,
}

impl Mark {
    const ALL: [Self; 3] = [Self::Unseen, Self::OnPath, Self::Done];
}

/// The note of a state that `parent` has led to.
#[inline]
pub(super) fn note_of_child(parent: Id) -> [u8; NOTE] {
    let mut note = [Mark::Unseen as u8; NOTE];
    note[..PARENT_BYTES].copy_from_slice(&parent.to_le_bytes());
    note
}

impl Visited {
    pub fn parent(&mut self, state: Id) -> Id {
        let [parent @ .., _mark] = *self.note(state);
        Id::from_le_bytes(parent)
    }

    #[inline]
    pub fn mark(&mut self, state: Id) -> Mark {
        Mark::ALL[usize::from(self.note(state)[PARENT_BYTES])]
    }

    #[inline]
    pub fn set_mark(&mut self, state: Id, mark: Mark) {
        self.note(state)[PARENT_BYTES] = mark as u8;
    }
}
