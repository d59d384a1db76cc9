//! Standard output for both commands. It goes through one global buffer, so that after Ctrl-C the
//! thread that handles signals can still write out what was printed.
//!
//! With `--json` the output is one object, written in pieces. The `Outcome` (the report on the run)
//! is kept here while that object is open, so that it can be closed after Ctrl-C too.
//!
//! The *status line* is a line on a terminal's standard error, such as `running for 5 s`, that is
//! overwritten in place and erased before any output.

use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use comm_driver::{JsonStream, Outcome, Status};

/// Output that is not a terminal is written in pieces of about this size.
const BUFFER_BYTES: usize = 1 << 15;

/// A run that prints nothing for this long gets a status line.
const SILENCE: Duration = Duration::from_secs(3);

/// How often the status line of a silent run is brought up to date.
const TICK: Duration = Duration::from_millis(500);

/// Work that is over sooner shows no progress, which would only flicker.
const MOMENT: Duration = Duration::from_millis(200);

/// Buffered: by line on a terminal.
pub struct Stdout;

struct Shared {
    buffer: Vec<u8>,
    is_terminal: bool,
    /// The first failure to write. Nothing is written after it.
    error: Option<io::ErrorKind>,
    /// The outcome so far of an open JSON object, from which a signal's handler closes it.
    unfinished: Option<Outcome>,
    /// `None` outside [`with_status_line`].
    clock: Option<Clock>,
    /// The width of the status line on the screen.
    status_width: usize,
}

/// The times by which a run is found to be long and silent.
#[derive(Clone, Copy)]
struct Clock {
    began: Instant,
    last_output: Instant,
}

static SHARED: LazyLock<Mutex<Shared>> = LazyLock::new(|| {
    let is_terminal = io::stdout().is_terminal();
    Mutex::new(Shared {
        buffer: Vec::new(),
        is_terminal,
        error: None,
        unfinished: None,
        clock: None,
        status_width: 0,
    })
});

fn shared() -> MutexGuard<'static, Shared> {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    fn flush(&mut self) -> io::Result<()> {
        if self.error.is_none() && !self.buffer.is_empty() {
            self.show_status("");
            let mut stdout = io::stdout().lock();
            let written = stdout.write_all(&self.buffer).and_then(|()| stdout.flush());
            if let Err(error) = written {
                self.error = Some(error.kind());
            }
            if let Some(clock) = &mut self.clock {
                clock.last_output = Instant::now();
            }
        }
        self.buffer.clear();
        match self.error {
            Some(kind) => Err(kind.into()),
            None => Ok(()),
        }
    }

    /// Writes `text` over the status line. An empty text takes the line away.
    fn show_status(&mut self, text: &str) {
        if self.status_width > 0 || !text.is_empty() {
            let blanks = " ".repeat(self.status_width);
            to_stderr(&format!("\r{blanks}\r{text}"));
            // Two more, for the `^C` that a terminal echoes after it.
            self.status_width = if text.is_empty() { 0 } else { text.len() + 2 };
        }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut shared = shared();
        shared.buffer.extend_from_slice(bytes);
        if shared.buffer.len() >= BUFFER_BYTES || (shared.is_terminal && bytes.ends_with(b"\n")) {
            shared.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        shared().flush()
    }
}

/// There is nowhere to report a failure of standard error.
pub(super) fn to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes to standard error, after all that has been printed.
pub fn note(text: &str) {
    let _ = Stdout.flush();
    to_stderr(text);
}

/// A failure to write is found by the last flush.
pub fn print(text: impl std::fmt::Display) {
    let _ = write!(io::BufWriter::new(Stdout), "{text}");
}

/// Begins the JSON object of an outcome, which a signal will close if [`close_json`] does not.
pub fn open_json(so_far: &Outcome) {
    let mut shared = shared();
    shared
        .buffer
        .extend_from_slice(JsonStream::OPENING.as_bytes());
    shared.unfinished = Some(so_far.clone());
}

pub fn close_json(outcome: &Outcome) {
    let ending = JsonStream::ending(outcome);
    let mut shared = shared();
    shared.buffer.extend_from_slice(ending.as_bytes());
    shared.unfinished = None;
}

/// Writes out all that was printed, closes an open JSON object, and calls `end` before more can be written.
pub fn flush_finally(status: Status, end: impl FnOnce()) {
    let mut shared = shared();
    if let Some(mut outcome) = shared.unfinished.take() {
        outcome.status = status;
        shared
            .buffer
            .extend_from_slice(JsonStream::ending(&outcome).as_bytes());
    }
    shared.show_status("");
    let _ = shared.flush();
    end();
}

/// Whether messages should be coloured.
pub fn has_colour() -> bool {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    !is_unwanted && !is_dumb && io::stderr().is_terminal()
}

/// Does `run`. If it is long and silent, a terminal's standard error shows that it is still going.
pub fn with_status_line<T>(run: impl FnOnce() -> T) -> T {
    static TICKER: std::sync::Once = std::sync::Once::new();
    if !io::stderr().is_terminal() {
        return run();
    }
    let now = Instant::now();
    shared().clock = Some(Clock {
        began: now,
        last_output: now,
    });
    TICKER.call_once(|| drop(super::threads::spawn_small(tick)));
    let result = run();
    let mut shared = shared();
    shared.clock = None;
    shared.show_status("");
    result
}

/// Shows the status line, if standard error is a terminal, once the work has taken a moment. An
/// empty text takes the line away.
pub fn show_status(text: &str, began: Instant) {
    if began.elapsed() >= MOMENT && io::stderr().is_terminal() {
        shared().show_status(text);
    }
}

/// Shows a progress bar as the status line, and erases it when all is done.
pub fn show_progress(done: usize, total: usize, began: Instant) {
    const WIDTH: usize = 30;
    let filled = "#".repeat(WIDTH * done / total);
    let bar = format!("[{filled:WIDTH$}] {done} of {total}");
    show_status(if done < total { &bar } else { "" }, began);
}

fn tick() {
    loop {
        std::thread::sleep(TICK);
        let mut shared = shared();
        if let Some(clock) = shared.clock
            && clock.last_output.elapsed() >= SILENCE
        {
            let seconds = clock.began.elapsed().as_secs();
            shared.show_status(&format!("running for {seconds} s; Ctrl-C stops it"));
        }
    }
}
