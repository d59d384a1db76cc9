//! Carries what a running program prints to the playground's page. `running.rs` gives the program
//! an `Output` to write to, which sends the text on as events, and stops a program that prints too
//! much.

use std::io::{self, Write};

use comm_driver::Diagnostic;

use crate::protocol::{Channel, Event};

/// The first lines go one by one. Later ones go in batches, so that a flood cannot swamp the page.
const PROMPT_LINES: usize = 500;
const BATCH_BYTES: usize = 32 << 10;

/// A run that prints more is stopped, since the page keeps all of it.
const MOST_LINES: usize = 200_000;
const MOST_BYTES: usize = 8 << 20;

/// Each write to it is one line.
pub struct Output<'o, 'c> {
    channel: &'o mut Channel<'c>,
    batch: Vec<u8>,
    lines: usize,
    bytes: usize,
    has_refused: bool,
}

impl<'o, 'c> Output<'o, 'c> {
    pub fn new(channel: &'o mut Channel<'c>) -> Self {
        Self {
            channel,
            batch: Vec::new(),
            lines: 0,
            bytes: 0,
            has_refused: false,
        }
    }

    /// Writes text of our own, as far as there is room. [`Self::overflow`] tells if there was not.
    pub fn print(&mut self, text: &str) {
        for line in text.split_inclusive('\n') {
            if self.write_all(line.as_bytes()).is_err() {
                break;
            }
        }
    }

    pub fn send_batch(&mut self) {
        if !self.batch.is_empty() {
            self.channel.send(&Event::Output {
                text: &String::from_utf8_lossy(&self.batch),
            });
            self.batch.clear();
        }
    }

    /// The error, if a line was refused.
    pub fn overflow(&self) -> Option<Diagnostic> {
        if !self.has_refused {
            return None;
        }
        let title = "the output was stopped at the page's limit of 200,000 lines or 8 MiB";
        let hint = "is a loop endless, or an array very long? commvm on the command line has no such limit";
        Some(Diagnostic::error(title).hint(hint))
    }
}

impl Write for Output<'_, '_> {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.lines == MOST_LINES || self.bytes + line.len() > MOST_BYTES {
            self.has_refused = true;
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        self.lines += 1;
        self.bytes += line.len();
        self.batch.extend_from_slice(line);
        if self.lines <= PROMPT_LINES || self.batch.len() >= BATCH_BYTES {
            self.send_batch();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send_batch();
        Ok(())
    }
}
