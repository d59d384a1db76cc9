//! Ctrl-C, and a request to terminate: what was printed is written out first.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use crate::status::Status;
use crate::stdout::flush_and_exit;

static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on, Ctrl-C raises this flag and does not end the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(INTERRUPT.get_or_init(Arc::default))
}

fn on_ctrl_c() {
    match INTERRUPT.get() {
        Some(flag) => flag.store(true, Ordering::Relaxed),
        None => flush_and_exit(Status::Interrupted as i32),
    }
}

/// If no handler can be set up, signals keep their usual effect.
#[cfg(unix)]
pub fn handle() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    // This must be done before the line editor starts, which puts back whatever handler it finds.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    let listen = move || {
        for signal in signals.forever() {
            if signal == SIGINT { on_ctrl_c() } else { flush_and_exit(128 + signal) }
        }
    };
    let _ = std::thread::Builder::new().spawn(listen);
}

/// If no handler can be set up, Ctrl-C keeps its usual effect.
#[cfg(not(unix))]
pub fn handle() {
    let _ = ctrlc::set_handler(on_ctrl_c);
}
