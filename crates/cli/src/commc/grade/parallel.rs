//! Spreads the grading over all cores, and shows its progress on a terminal.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use crate::host::stdout;

/// A worker's stack is as large as the main thread's usually is, so that a submission fares alike
/// on any thread.
const WORKER_STACK: usize = 8 << 20;

/// The results are in the order of the jobs, whichever thread made them.
pub fn in_parallel<J: Sync, R: Send>(jobs: &[J], perform: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let next_index = AtomicUsize::new(0);
    let results_by_index = Mutex::new(BTreeMap::new());
    let began = Instant::now();
    // Each thread takes the next job that no other has taken, until there is none.
    let work = || loop {
        let index = next_index.fetch_add(1, Ordering::Relaxed);
        let Some(job) = jobs.get(index) else { break };
        let result = perform(job);
        let mut results = results_by_index.lock().expect("no worker panics");
        results.insert(index, result);
        stdout::show_progress(results.len(), jobs.len(), began);
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        for _ in 1..cores.min(jobs.len()) {
            // Where no thread can be had, this one does all the work.
            let _ = thread::Builder::new()
                .stack_size(WORKER_STACK)
                .spawn_scoped(scope, work);
        }
        work();
    });
    let results = results_by_index.into_inner().expect("no worker panics");
    results.into_values().collect()
}
