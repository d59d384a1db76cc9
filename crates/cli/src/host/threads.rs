//! Threads that only wait.

/// A small stack leaves the address space to the program, where that is capped.
pub fn spawn_small(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(work)
        .map(drop)
}
