//! Prepares a program's source for the web page that replays its run: the lines to show, and the
//! stretch to highlight for each instruction. `data.rs` calls it.
//!
//! The *source map* gives each instruction its *span*, the bytes of source that it was compiled
//! from.

use comm_isa::{Instruction, SourceMap, Span, Verified, printable};
use serde::Serialize;

/// A page shows this many bytes of a source line.
const LINE_BYTES: usize = 2000;

/// A stretch of one line. Columns count UTF-16 units, as JavaScript does.
#[derive(Serialize)]
pub(super) struct Place {
    line: usize,
    from: usize,
    to: usize,
    /// Its start in the whole source, in bytes, which is how the scope of a `new` is given.
    offset: u32,
}

impl Place {
    /// The part of `span` that is on its first line.
    pub fn of(span: Span, map: &SourceMap) -> Self {
        let line = map.source.line_of(span.start);
        let line_start = map.source.line_span(line).start;
        let text = shown_part(map.source.line(line));
        Self {
            line,
            from: column(text, span.start - line_start),
            to: column(text, span.end - line_start),
            offset: span.start,
        }
    }
}

/// The column that is `bytes` into a line, or the line's end.
fn column(line: &str, bytes: u32) -> usize {
    let before = &line[..line.floor_char_boundary(bytes as usize)];
    before.encode_utf16().count()
}

fn shown_part(line: &str) -> &str {
    &line[..line.floor_char_boundary(LINE_BYTES)]
}

pub(super) fn source_lines(map: &SourceMap) -> Vec<String> {
    let mut lines = Vec::new();
    for number in 1..=map.source.line_count() {
        let whole = map.source.line(number);
        let mut shown = printable(shown_part(whole));
        if whole.len() > LINE_BYTES {
            shown.push('…');
        }
        lines.push(shown);
    }
    lines
}

/// The statement or the test whose code begins at `address`, if one does.
/// Such code begins with no operand on the stack, and goes on until there is none again.
pub(super) fn statement_at(address: usize, module: &Verified) -> Option<Place> {
    let map = module.source_map.as_ref()?;
    if module.depth_at(address) != Some(0) || is_between_statements(module.code[address]) {
        return None;
    }
    let mut whole = map.spans[address];
    for next in address + 1..module.code.len() {
        if matches!(module.depth_at(next), None | Some(0)) {
            break;
        }
        whole.start = whole.start.min(map.spans[next].start);
        whole.end = whole.end.max(map.spans[next].end);
    }
    Some(Place::of(whole, map))
}

fn is_between_statements(instruction: Instruction) -> bool {
    use Instruction::{Atomic, Commit, Halt, Jump, Statement};
    matches!(instruction, Jump(_) | Halt | Statement | Atomic | Commit)
}
