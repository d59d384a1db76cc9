//! Ctrl-C, and a request to terminate. What was printed is written out, and then the process dies of
//! the signal, so that the shell that ran it stops too.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use comm_driver::Status;

use super::{stdout, terminal, threads, z3};

/// A reader that takes nothing is waited for this long.
const PATIENCE: Duration = Duration::from_secs(2);

type LastWords = Box<dyn Fn() -> String + Send>;

static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
static LAST_WORDS: Mutex<Option<LastWords>> = Mutex::new(None);

/// From now on, Ctrl-C raises this flag and does not end the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(INTERRUPT.get_or_init(Arc::default))
}

pub fn clear_interrupt() {
    interrupt_flag().store(false, Ordering::Relaxed);
}

/// Sets what standard error is told if Ctrl-C ends the process.
pub fn on_interrupt_say(words: impl Fn() -> String + Send + 'static) {
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(words));
}

fn on_signal(status: Status) {
    if let (Status::Interrupted, Some(flag)) = (status, INTERRUPT.get()) {
        return flag.store(true, Ordering::Relaxed);
    }
    let _ = threads::spawn_small(move || {
        std::thread::sleep(PATIENCE);
        die(status);
    });
    stdout::flush_finally(status, || {
        if let (Status::Interrupted, Ok(Some(words))) = (status, LAST_WORDS.lock().as_deref()) {
            stdout::to_stderr(&words());
        }
        die(status);
    });
}

/// Ends the process as the signal does that `status` stands for.
pub fn die(status: Status) -> ! {
    terminal::restore_modes();
    z3::kill(None);
    #[cfg(unix)]
    unix::raise(status);
    std::process::exit(status as i32)
}

#[cfg(unix)]
pub fn handle() {
    unix::handle(|| threads::spawn_small(unix::listen));
}

/// If no handler can be set up, Ctrl-C keeps its usual effect.
#[cfg(not(unix))]
pub fn handle() {
    let _ = ctrlc::set_handler(|| on_signal(Status::Interrupted));
}

/// The signals are blocked, and one thread waits for them. No handler is installed, so what the
/// parent chose to ignore stays ignored.
#[cfg(unix)]
mod unix {
    use nix::sys::signal::Signal::{SIGINT, SIGTERM, SIGXFSZ};
    use nix::sys::signal::{SigSet, Signal};

    use super::*;

    pub fn handle(start_listener: impl FnOnce() -> std::io::Result<()>) {
        // A write past `ulimit -f` then fails as any other does, and can be cleaned up after.
        let _ = SigSet::from(SIGXFSZ).thread_block();
        let stopping = SIGINT | SIGTERM;
        if stopping.thread_block().is_ok() && start_listener().is_err() {
            let _ = stopping.thread_unblock();
        }
    }

    pub fn listen() {
        while let Ok(signal) = (SIGINT | SIGTERM).wait() {
            if !is_ignored(signal) {
                on_signal(if signal == SIGINT {
                    Status::Interrupted
                } else {
                    Status::Terminated
                });
            }
        }
    }

    /// Linux alone keeps an ignored signal that is blocked.
    fn is_ignored(signal: Signal) -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        mask.is_some_and(|mask| mask >> (signal as u32 - 1) & 1 == 1)
    }

    pub fn raise(status: Status) {
        let signal = if status == Status::Interrupted {
            SIGINT
        } else {
            SIGTERM
        };
        let _ = SigSet::from(signal).thread_unblock();
        let _ = nix::sys::signal::raise(signal);
    }

    #[test]
    fn without_a_listener_signals_keep_their_usual_effect() {
        let is_blocked = || SigSet::thread_get_mask().unwrap().contains(SIGINT);
        handle(|| Ok(()));
        assert!(is_blocked());
        handle(|| Err(std::io::ErrorKind::WouldBlock.into()));
        assert!(!is_blocked());
    }
}
