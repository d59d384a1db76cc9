//! A cache for the search of all thread interleavings: what came of earlier turns, so that most
//! need not be run again.
//!
//! A *turn* is what one thread, the *mover*, does before another may be chosen. A state of the
//! program is stored as *parts*, each known by an id: a shared part, with the globals, and one for
//! each thread. A turn depends only on the shared part and on the mover's own, unless the mover is
//! alone or starts another thread. The same pair comes up in many states, which differ in the other
//! threads.
//!
//! `executor.rs` looks here before it runs a turn. The cache is direct-mapped: a pair has one
//! place, and replaces whichever pair is there.

use super::state::State;
use super::store::Id;

/// The cache has 2^this entries, which take 16 MiB.
const INDEX_BITS: u32 = 20;

/// 2^64 divided by the golden ratio. The top bits of a product with it make a good hash.
const FIBONACCI_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// In an entry, these stand in place of the id of the thread's new part.
const ENDED: Id = Id::MAX;
const BLOCKED: Id = Id::MAX - 1;
const FAULTED: Id = Id::MAX - 2;

/// What came of a turn.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    /// It led to these parts. A thread that has ended has none.
    Moved {
        shared: Id,
        thread: Option<Id>,
    },
    Blocked,
    Faulted,
}

/// The two parts that a turn starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    shared: Id,
    /// 1 + the part's id, so that an entry of zeros matches no key.
    thread: Id,
}

impl Key {
    #[inline]
    fn of(state: &State, mover: usize) -> Self {
        Self {
            shared: state.shared,
            thread: state.threads[mover].part + 1,
        }
    }

    #[inline]
    fn index(self) -> usize {
        let bits = u64::from(self.shared) << Id::BITS | u64::from(self.thread);
        (bits.wrapping_mul(FIBONACCI_MULTIPLIER) >> (u64::BITS - INDEX_BITS)) as usize
    }
}

pub(super) struct TurnCache {
    /// A key's two ids, and then its effect's. They are plain integers because the system gives
    /// those zeroed, page by page as they are used, and so a small search starts at once.
    entries: Vec<[Id; 4]>,
}

impl TurnCache {
    pub fn new() -> Self {
        Self {
            entries: vec![[0; 4]; 1 << INDEX_BITS],
        }
    }

    /// Reads the entries of all the state's turns, so that their misses in the host's cache overlap.
    #[inline]
    pub fn prefetch(&self, state: &State) {
        let mut sum: Id = 0;
        for &mover in &state.movers {
            let [first, ..] = self.entries[Key::of(state, mover).index()];
            sum = sum.wrapping_add(first);
        }
        std::hint::black_box(sum);
    }

    #[inline(always)]
    pub fn get(&self, state: &State, mover: usize) -> Option<Effect> {
        let key = Key::of(state, mover);
        let [shared_before, thread_before, shared, thread] = self.entries[key.index()];
        if shared_before != key.shared || thread_before != key.thread {
            return None;
        }
        let thread = match thread {
            BLOCKED => return Some(Effect::Blocked),
            FAULTED => return Some(Effect::Faulted),
            ENDED => None,
            part => Some(part),
        };
        Some(Effect::Moved { shared, thread })
    }

    #[inline]
    pub fn insert(&mut self, state: &State, mover: usize, effect: Effect) {
        let key = Key::of(state, mover);
        let (shared, thread) = match effect {
            Effect::Moved { shared, thread } => (shared, thread.unwrap_or(ENDED)),
            Effect::Blocked => (key.shared, BLOCKED),
            Effect::Faulted => (key.shared, FAULTED),
        };
        self.entries[key.index()] = [key.shared, key.thread, shared, thread];
    }
}
