//! Saves and restores the terminal's modes.
//!
//! The line editor turns off echo and turns on *bracketed paste*, in which the terminal marks
//! pasted text. If a signal ended the process then, the user's shell would be left so. `lines.rs`
//! therefore saves the modes first, and `signals.rs` restores them. Outside Unix, both do nothing.

#[cfg(unix)]
pub use unix::{remember_modes, restore_modes};

#[cfg(not(unix))]
pub fn remember_modes() {}

#[cfg(not(unix))]
pub fn restore_modes() {}

#[cfg(unix)]
mod unix {
    use std::io::{self, IsTerminal};
    use std::sync::Mutex;

    use nix::sys::termios::{SetArg, Termios, tcgetattr, tcsetattr};

    const BRACKETED_PASTE_OFF: &[u8] = b"\x1b[?2004l";

    static MODES: Mutex<Option<Termios>> = Mutex::new(None);

    pub fn remember_modes() {
        if let Ok(mut modes) = MODES.lock() {
            *modes = tcgetattr(io::stdin()).ok();
        }
    }

    pub fn restore_modes() {
        let Some(modes) = MODES.lock().ok().and_then(|mut modes| modes.take()) else {
            return;
        };
        let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &modes);
        if io::stdout().is_terminal() {
            let _ = nix::unistd::write(io::stdout(), BRACKETED_PASTE_OFF);
        }
    }
}
