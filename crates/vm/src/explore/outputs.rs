//! What a program has printed, on all the paths that the search of thread interleavings follows.
//! The machine that the search runs prints to [`Outputs`].
//!
//! Outputs form a tree: each is an earlier one and one more line. Paths that have printed the same
//! share a node, so a state holds a single number for all of its output.
//!
//! The outputs `1 2` and `1 3`, say, are two nodes whose parent is the output `1`. A node is
//! *interned* in a [`Store`], which gives equal bytes the same id.

use std::io::{self, Write};

use comm_isa::varint;

use super::store::{Full, Id, Store};

/// The root of the tree. Any other output is 1 + the id of its last line.
const NOTHING_PRINTED: u64 = 0;

/// All outputs. Writing a line moves `current` on.
pub(super) struct Outputs {
    /// Each entry is the output before a line, and then the line.
    lines: Store,
    pub current: u64,
}

impl Outputs {
    pub fn new() -> Self {
        Self {
            lines: Store::new(),
            current: NOTHING_PRINTED,
        }
    }

    pub fn memory(&self) -> usize {
        self.lines.memory()
    }

    /// All of the current output.
    pub fn text(&self) -> String {
        let mut last_first = Vec::new();
        let mut output = self.current;
        while output != NOTHING_PRINTED {
            let mut entry = self.lines.get((output - 1) as Id);
            output = varint::read(&mut entry);
            last_first.push(String::from_utf8_lossy(entry));
        }
        last_first.into_iter().rev().collect()
    }
}

impl Write for Outputs {
    /// The machine prints each line with one write.
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut entry = Vec::new();
        varint::write(&mut entry, self.current);
        entry.extend_from_slice(line);
        match self.lines.intern(&entry) {
            Ok(id) => self.current = 1 + u64::from(id),
            Err(Full) => return Err(io::ErrorKind::OutOfMemory.into()),
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
