//! Starts the background threads that mostly wait, as for a signal or for a timer.

/// The stack is small because `ulimit -v` may cap the address space, which the user's program
/// needs.
const STACK_BYTES: usize = 256 << 10;

/// Starts a thread that nothing joins.
pub fn spawn_small(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .map(drop)
}
