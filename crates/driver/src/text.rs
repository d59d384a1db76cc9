//! Small helpers for the text that the driver writes.

/// Messages give sizes in this unit.
pub(crate) const MIB: usize = 1 << 20;

/// At most `width` characters of the text.
pub(crate) fn clipped(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        text.to_owned()
    } else {
        text.chars().take(width - 1).chain(['…']).collect()
    }
}
