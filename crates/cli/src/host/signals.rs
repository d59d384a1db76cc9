//! Ctrl-C, and a request to terminate. What was printed is written out, and then the process dies of
//! the signal, so that the shell that ran it stops too.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use comm_driver::Status;

use super::{stdout, terminal, threads, z3};

/// How long the last output may take to be written, as into a pipe that nobody reads.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(2);

type InterruptMessage = Box<dyn Fn() -> String + Send>;

/// Set up only by the debugger, the prompt and `--trace`, which have more to do after Ctrl-C.
static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
static INTERRUPT_MESSAGE: Mutex<Option<InterruptMessage>> = Mutex::new(None);

/// From now on, Ctrl-C raises this flag and does not end the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(INTERRUPT.get_or_init(Arc::default))
}

pub fn clear_interrupt() {
    interrupt_flag().store(false, Ordering::Relaxed);
}

/// Sets what standard error is told if Ctrl-C ends the process.
pub fn on_interrupt_say(message: impl Fn() -> String + Send + 'static) {
    *INTERRUPT_MESSAGE
        .lock()
        .unwrap_or_else(PoisonError::into_inner) = Some(Box::new(message));
}

fn on_signal(status: Status) {
    if status == Status::Interrupted
        && let Some(flag) = INTERRUPT.get()
    {
        flag.store(true, Ordering::Relaxed);
        return;
    }
    // The flush below may wait for ever on a full pipe, so another thread ends the process if it does.
    let _ = threads::spawn_small(move || {
        std::thread::sleep(FLUSH_TIMEOUT);
        die(status);
    });
    stdout::flush_finally(status, || {
        if status == Status::Interrupted {
            print_interrupt_message();
        }
        die(status);
    });
}

fn print_interrupt_message() {
    if let Ok(Some(message)) = INTERRUPT_MESSAGE.lock().as_deref() {
        stdout::to_stderr(&message());
    }
}

/// Restores the terminal, ends every z3 (the external solver) that was started, and dies of the
/// signal that `status` stands for.
pub fn die(status: Status) -> ! {
    terminal::restore_modes();
    z3::kill_all();
    #[cfg(unix)]
    unix::raise(status);
    std::process::exit(status as i32)
}

/// Starts to listen for the signals.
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
        // SIGXFSZ would kill the process at a write past `ulimit -f`. With it blocked, the write
        // returns an error, and the partial file can be removed.
        let _ = SigSet::from(SIGXFSZ).thread_block();
        let stopping = SIGINT | SIGTERM;
        if stopping.thread_block().is_ok() && start_listener().is_err() {
            let _ = stopping.thread_unblock();
        }
    }

    pub fn listen() {
        while let Ok(signal) = (SIGINT | SIGTERM).wait() {
            if !is_ignored(signal) {
                let status = match signal {
                    SIGINT => Status::Interrupted,
                    _ => Status::Terminated,
                };
                on_signal(status);
            }
        }
    }

    /// Linux alone delivers an ignored signal if it is blocked, and tells in /proc which are ignored.
    fn is_ignored(signal: Signal) -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let Some(hexadecimal) = status.lines().find_map(|line| line.strip_prefix("SigIgn:")) else {
            return false;
        };
        let ignored = u64::from_str_radix(hexadecimal.trim(), 16).unwrap_or(0);
        // Signals are numbered from 1, and bits from 0.
        let bit = 1 << (signal as u32 - 1);
        ignored & bit != 0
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
