//! Threads that only wait.

/// A small stack leaves the address space to the program, where that is capped.
const STACK_BYTES: usize = 256 << 10;

/// Starts a thread that nothing joins.
pub fn spawn_small(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .map(drop)
}
