//! Arrays whose elements all fit 32 bits. Sums and products of such elements cannot overflow, so a
//! guard on each store takes the place of one on each use, and often it cannot fail either.
//!
//! The other engines do not keep this true, so the arrays are scanned on entry. That pays only for
//! code that is entered once.

use super::builder::Builder;
use crate::ssa::{Cell, Op, Value};

impl Builder<'_, '_> {
    /// Comes before a store of `word` to `cell`.
    pub(super) fn keep_elements_short(&mut self, cell: Cell, word: Value) {
        let Some(array) = self.arrays.iter().find(|array| array.cell == cell) else {
            return;
        };
        self.speculate(Op::RequireWithin(array.range), word, array.speculation);
    }
}
