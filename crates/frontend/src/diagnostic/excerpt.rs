//! The few lines of a source that a diagnostic shows.
//!
//! The library that draws diagnostics, ariadne, would print a huge line whole, and pass escape
//! characters on to the terminal. So it gets only an excerpt: the lines in which labels (remarks on
//! a piece of the source) begin, each cut to a window and made printable. The lines between them
//! are there too, but empty, so that the distances stay true.

use std::collections::BTreeMap;
use std::ops::Range;

use comm_isa::{Source, printable};

use super::message::Label;

/// The characters shown of a long line, and how many of them come before the label.
const WINDOW: usize = 100;
const LEAD: usize = 40;

/// A label further than this many lines from the first is left out, which bounds the empty lines.
const FURTHEST_LINE: usize = 1000;

pub(super) struct Excerpt<'s> {
    source: &'s Source,
    /// The source's number for the excerpt's first line.
    pub first_line: usize,
    pub text: String,
    windows: Vec<Window>,
}

/// What is shown of one line.
struct Window {
    /// Its bytes in the source.
    bytes: Range<usize>,
    /// The character of the excerpt at which it begins.
    first_character: usize,
}

impl<'s> Excerpt<'s> {
    /// There must be at least one label.
    pub fn new(source: &'s Source, labels: &[Label]) -> Self {
        let main_line = source.line_of(labels[0].span.start);
        // Each line is cut around the first label that begins in it.
        let mut offset_by_line = BTreeMap::new();
        for label in labels {
            let line = source.line_of(label.span.start);
            if line.abs_diff(main_line) <= FURTHEST_LINE {
                offset_by_line.entry(line).or_insert(label.span.start);
            }
        }

        let first_line = offset_by_line.keys().next().copied().unwrap_or(main_line);
        let mut excerpt = Self {
            source,
            first_line,
            text: String::new(),
            windows: Vec::new(),
        };
        let mut previous_line = first_line;
        for (line, offset) in offset_by_line {
            excerpt.text.push_str(&"\n".repeat(line - previous_line));
            excerpt.add_window(source.line_span(line).range(), offset as usize);
            previous_line = line;
        }
        excerpt
    }

    /// Adds the part of `line` that is around the byte at `offset`.
    fn add_window(&mut self, line: Range<usize>, offset: usize) {
        let text = self.source.text();
        let offset = text.floor_char_boundary(offset).min(line.end);
        let is_long = text[line.clone()].chars().nth(WINDOW).is_some();
        let mut start = line.start;
        if is_long && let Some((skipped, _)) = text[start..offset].char_indices().nth_back(LEAD) {
            start += skipped;
        }
        let end = match text[start..line.end].char_indices().nth(WINDOW) {
            Some((length, _)) => start + length,
            None => line.end,
        };

        if start > line.start {
            self.text.push('…');
        }
        self.windows.push(Window {
            bytes: start..end,
            first_character: self.text.chars().count(),
        });
        self.text.push_str(&printable(&text[start..end]));
        // The last character gives a label at the end of the line something to point at.
        self.text.push(if end < line.end { '…' } else { ' ' });
    }

    /// The characters of the excerpt that a label covers, if it begins in it.
    pub fn range(&self, label: &Label) -> Option<Range<usize>> {
        let text = self.source.text();
        let start = text.floor_char_boundary(label.span.start as usize);
        let window = self
            .windows
            .iter()
            .find(|window| window.bytes.start <= start && start <= window.bytes.end)?;
        let end = text.floor_char_boundary(label.span.end as usize);
        let end = end.clamp(start, window.bytes.end);

        let first = window.first_character + text[window.bytes.start..start].chars().count();
        let length = text[start..end].chars().count().max(1);
        Some(first..first + length)
    }
}
