//! How far a run may go.
//!
//! A user gives [`Limits`] to `Machine::new`, and a run that would pass one stops with a fault. A
//! *cell* is one place in the RAM, which holds one integer. A *small* integer fits in the cell
//! itself, and a *big* one takes memory on the heap. The threads that are meant here are the
//! host's, and not those of the program that is run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// The most bits in the magnitude of a small integer. Only the least, -2^62, needs them all.
const BITS_OF_SMALL: u64 = 63;

/// Where a run is stopped. Start from `Limits::default()` and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most instructions to execute. By default, no limit.
    pub steps: Option<u64>,
    /// The size of the RAM in cells: 2^26 by default, and at most [`comm_isa::MAX_CELLS`].
    pub ram: u32,
    /// The most bits in the magnitude of one integer: 2^24 by default.
    pub bits: u64,
    /// The most bytes in all the big integers of this thread: 1 GiB by default.
    pub big_bytes: usize,
    /// A flag with which another thread, or a signal handler, stops the run.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Where the run leaves an address that it has lately been at, for another thread to read.
    /// Unlike `interrupt`, this does not slow machine code.
    pub position: Option<Arc<AtomicUsize>>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: None,
            ram: 1 << 26,
            bits: 1 << 24,
            big_bytes: 1 << 30,
            interrupt: None,
            position: None,
        }
    }
}

impl Limits {
    /// Whether every small integer is within the limit on bits. The faster engines need that, since
    /// they check the size of big integers only.
    pub(crate) fn allow_any_word(&self) -> bool {
        self.bits >= BITS_OF_SMALL
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt
            .as_ref()
            .is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
