//! Whether there is time and memory for a compilation. `attempt.rs` asks before each one, with the
//! number of instructions to compile.
//!
//! A compilation may never pay for itself, so compiling gets only a share of the time that the run
//! has taken. After 200 ms, all compilations together may take 10 + 200 / 4 = 60 ms.

use std::time::{Duration, Instant};

/// Compiling may take this long, plus a share of the time that the run has taken: one part in four.
const ALLOWANCE: Duration = Duration::from_millis(10);
const SHARE_OF_RUN: u32 = 4;

/// What a compilation is expected to take.
const TIME_PER_INSTRUCTION: Duration = Duration::from_micros(8);

/// The most memory that a compilation is expected to need: so much, and so much more by its size.
const BASE_BYTES: usize = 4 << 20;
const BYTES_PER_INSTRUCTION: usize = 16 << 10;

pub(super) struct TimeBudget {
    pub run_started: Instant,
    /// The instructions that may still be compiled without regard to time.
    pub free_instructions: usize,
}

impl TimeBudget {
    /// Whether so many instructions may be compiled now, after `spent` has gone on compiling.
    /// Free instructions are used up first.
    pub fn grant(&mut self, instructions: usize, spent: Duration) -> bool {
        if instructions <= self.free_instructions {
            self.free_instructions -= instructions;
            return true;
        }
        let expected = TIME_PER_INSTRUCTION * instructions as u32;
        spent + expected <= ALLOWANCE + self.run_started.elapsed() / SHARE_OF_RUN
    }
}

/// Cranelift aborts where an allocation fails, so the most that it could need is asked for first.
pub(super) fn has_memory_to_compile(instructions: usize) -> bool {
    let bytes = BASE_BYTES + BYTES_PER_INSTRUCTION * instructions;
    let mut room = Vec::<u8>::new();
    let is_granted = room.try_reserve_exact(bytes).is_ok();
    // Without this, Rust may drop an allocation that nothing uses.
    std::hint::black_box(room);
    is_granted
}
