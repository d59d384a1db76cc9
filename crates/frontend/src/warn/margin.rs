//! Reads and compares the indentation of lines.

use comm_isa::Span;

const NO_BREAK_SPACE: char = '\u{a0}';

/// The spaces and tabs before `span`, if nothing else stands before it on its line.
pub(super) fn indentation_of(text: &str, span: Span) -> Option<&str> {
    let before = &text[..span.start as usize];
    let earlier_text = before.trim_end_matches([' ', '\t', NO_BREAK_SPACE]);
    if earlier_text.is_empty() || earlier_text.ends_with('\n') {
        Some(&before[earlier_text.len()..])
    } else {
        None
    }
}

/// Tabs and spaces cannot be compared, so this holds only if `inner` extends `outer`.
pub(super) fn is_deeper(inner: &str, outer: &str) -> bool {
    inner.len() > outer.len() && inner.starts_with(outer)
}

/// Whether `outer` is `indentation` or extends it. Where tabs and spaces differ, neither this nor
/// [`is_deeper`] holds.
pub(super) fn is_no_deeper(indentation: &str, outer: &str) -> bool {
    outer.starts_with(indentation)
}
