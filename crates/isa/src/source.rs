//! Source text, places in it, and the map from instructions to those places.
//!
//! The compiler notes a [`Span`], a range of bytes, for each instruction that it emits. From that
//! [`SourceMap`], messages and listings find the line of an instruction, and the name of a *cell*
//! (a place in the machine's memory) that a local variable has the use of.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The span of a byte range.
    pub fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self {
            start: self.start,
            end: last.end.max(self.end),
        }
    }

    /// For slicing the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place as people name it: both counts start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

/// A named text whose lines end in `\n`. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
    line_starts: Arc<[u32]>,
}

impl Source {
    /// A source called `name` in messages. CRLF and CR become LF.
    pub fn new(name: &str, text: &str) -> Self {
        let text: Arc<str> = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            text.into()
        };
        let mut line_starts = vec![0];
        for (offset, _) in text.match_indices('\n') {
            line_starts.push(offset as u32 + 1);
        }
        Self {
            name: name.into(),
            text,
            line_starts: line_starts.into(),
        }
    }

    /// The same text under another name.
    pub fn renamed(&self, name: &str) -> Self {
        Self {
            name: name.into(),
            ..self.clone()
        }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The number of lines. A final line break does not begin one.
    pub fn line_count(&self) -> usize {
        self.line_starts.len() - usize::from(self.text.ends_with('\n'))
    }

    /// The number, from 1, of the line that holds the byte at `offset`.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// A line, counted from 1, without its line break. Past the last line, an empty span.
    pub fn line_span(&self, line: usize) -> Span {
        let index = line.saturating_sub(1);
        let start = match self.line_starts.get(index) {
            Some(&start) => start as usize,
            None => self.text.len(),
        };
        let end = match self.line_starts.get(index + 1) {
            Some(&next_start) => next_start as usize - 1,
            None => self.text.len(),
        };
        Span::new(start, end)
    }

    /// The text of a line, counted from 1.
    pub fn line(&self, line: usize) -> &str {
        &self.text[self.line_span(line).range()]
    }

    /// The line and column of the byte at `offset`.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let line_start = self.line_span(line).start as usize;
        let character_start = self.text.floor_char_boundary(offset as usize);
        let column = 1 + self.text[line_start..character_start].chars().count();
        Position { line, column }
    }
}

/// Where each instruction came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceMap {
    /// The text that was compiled.
    pub source: Source,
    /// A span for each instruction.
    pub spans: Vec<Span>,
    /// The variables that hold a cell of the RAM for a part of the text only, in source order.
    pub bindings: Vec<Binding>,
}

/// A variable made by comm's `new`. Bindings whose scopes do not overlap may share a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// As the source spells it.
    pub name: String,
    /// Its cell.
    pub address: u32,
    /// The text in which the cell goes by this name.
    pub scope: Span,
}

impl Binding {
    /// The name of the cell at `address` throughout `scope`.
    pub fn new(name: &str, address: u32, scope: Span) -> Self {
        Self {
            name: name.to_owned(),
            address,
            scope,
        }
    }
}

impl SourceMap {
    /// A map without instructions.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            spans: Vec::new(),
            bindings: Vec::new(),
        }
    }

    /// The line that the instruction at `address` came from.
    pub fn line_at(&self, address: usize) -> Option<usize> {
        self.spans
            .get(address)
            .map(|span| self.source.line_of(span.start))
    }

    /// The bindings in force at the instruction at `address`, outermost first.
    pub fn bindings_at(&self, address: usize) -> impl Iterator<Item = &Binding> {
        let offset = self.spans.get(address).map_or(u32::MAX, |span| span.start);
        // At the very start of a scope stands the instruction that gives the cell its value.
        self.bindings
            .iter()
            .filter(move |binding| binding.scope.start < offset && offset <= binding.scope.end)
    }

    pub(crate) fn bindings_by_cell(&self) -> HashMap<u32, Vec<&Binding>> {
        let mut by_cell: HashMap<u32, Vec<&Binding>> = HashMap::new();
        for binding in &self.bindings {
            by_cell.entry(binding.address).or_default().push(binding);
        }
        by_cell
    }
}

/// The text with a visible stand-in, one for one, for each character that would steer a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(stand_in).collect()
}

fn stand_in(character: char) -> char {
    // Unicode has a picture of each ASCII control character, in their order, from here on.
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' => '\t',
        '\0'..='\x1f' => {
            let picture = char::from_u32(CONTROL_PICTURES + character as u32);
            picture.unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        // DEL, and the second set of control characters.
        '\x7f'..='\u{9f}' => char::REPLACEMENT_CHARACTER,
        // Line and paragraph separators, and the marks that change the direction of writing.
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        other => other,
    }
}
