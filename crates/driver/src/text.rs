//! Small helpers for the text that the driver writes.

use std::ops::Range;

/// Messages give sizes in this unit.
pub(crate) const MIB: usize = 1 << 20;

/// At most `width` characters of the text.
pub(crate) fn clipped(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        text.to_owned()
    } else {
        let kept: String = text.chars().take(width - 1).collect();
        // The text may have had dots of its own there.
        format!("{}…", kept.trim_end_matches('…'))
    }
}

/// A λ-term, with `⟦` and `⟧` around the bytes of its *redex*, the part that is rewritten next.
pub(crate) fn with_redex_marked(term: &str, redex: Option<&Range<usize>>) -> String {
    let mut marked = term.to_owned();
    if let Some(redex) = redex {
        marked.insert(redex.end, '⟧');
        marked.insert(redex.start, '⟦');
    }
    marked
}
