//! Lines from the user: edited and remembered on a terminal, and plain from a pipe.

use std::io::{self, BufRead, IsTerminal, Write};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::stdout::Stdout;

pub enum Line {
    Text(String),
    /// Ctrl-C.
    Interrupted,
    End,
}

pub struct Lines(Option<DefaultEditor>);

impl Lines {
    pub fn new() -> Self {
        Self(io::stdin().is_terminal().then(|| DefaultEditor::new().ok()).flatten())
    }

    pub fn is_interactive(&self) -> bool {
        self.0.is_some()
    }

    pub fn read(&mut self, prompt: &str) -> Line {
        if Stdout.flush().is_err() {
            return Line::End;
        }
        let Some(editor) = &mut self.0 else {
            let mut bytes = Vec::new();
            return match io::stdin().lock().read_until(b'\n', &mut bytes) {
                Ok(0) | Err(_) => Line::End,
                Ok(_) => Line::Text(String::from_utf8_lossy(&bytes).trim_end().to_owned()),
            };
        };
        match editor.readline(prompt) {
            Ok(text) => Line::Text(text),
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Line::Interrupted,
            Err(_) => Line::End,
        }
    }

    pub fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.0 {
            // History is in memory, where adding to it cannot fail.
            let _ = editor.add_history_entry(entry);
        }
    }
}
