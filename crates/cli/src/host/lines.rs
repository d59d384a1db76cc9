//! Reads lines for the prompt and the debugger. On a terminal, the user can edit a line and recall
//! earlier ones. From a pipe, lines are read as they are, and no prompt is shown.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::stdout::Stdout;
use super::terminal;

/// What came of asking for a line.
pub enum Line {
    Text(String),
    /// Ctrl-C.
    Interrupted,
    End,
}

pub struct Lines {
    /// `None` if the lines come from a pipe.
    editor: Option<DefaultEditor>,
    /// The later lines of a paste.
    waiting: VecDeque<String>,
}

impl Lines {
    pub fn new() -> Self {
        terminal::remember_modes();
        let editor = if io::stdin().is_terminal() {
            DefaultEditor::new().ok()
        } else {
            None
        };
        Self {
            editor,
            waiting: VecDeque::new(),
        }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    pub fn read(&mut self, prompt: &str) -> Line {
        if Stdout.flush().is_err() {
            return Line::End;
        }
        if let Some(line) = self.waiting.pop_front() {
            return Line::Text(line);
        }
        let Some(editor) = &mut self.editor else {
            return read_piped();
        };
        match editor.readline(prompt) {
            Ok(text) => {
                self.waiting.extend(text.lines().map(str::to_owned));
                Line::Text(self.waiting.pop_front().unwrap_or_default())
            }
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            // What is not UTF-8 is dropped, as if by Ctrl-C.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Line::Interrupted
            }
            Err(_) => Line::End,
        }
    }

    pub fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor {
            // History is in memory, where adding to it cannot fail.
            let _ = editor.add_history_entry(entry);
        }
    }
}

fn read_piped() -> Line {
    let mut bytes = Vec::new();
    match io::stdin().lock().read_until(b'\n', &mut bytes) {
        Ok(0) | Err(_) => Line::End,
        Ok(_) => Line::Text(String::from_utf8_lossy(&bytes).trim_end().to_owned()),
    }
}
