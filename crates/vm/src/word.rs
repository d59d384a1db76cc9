//! The tags of a word: even is a small integer, and odd a pointer or the mark of an unset cell.

/// The word of a cell that was never given a value.
pub const UNSET_WORD: i64 = 1;

/// Whether the word is a small integer. `is_small(x | y)` asks it of both.
#[inline(always)]
pub(crate) fn is_small(word: i64) -> bool {
    word & 1 == 0
}

#[inline(always)]
pub(crate) fn is_big(word: i64) -> bool {
    !is_small(word) && word != UNSET_WORD
}
