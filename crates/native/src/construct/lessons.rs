//! What is remembered of a region from one compilation to the next.

use std::collections::BTreeSet;

use crate::ssa::Speculation;

/// What earlier code for the same region has taught.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lessons {
    pub hope: Hope,
    /// Cells of its frame that cannot be kept in two registers.
    pub boxed: BTreeSet<u32>,
    pub failed_speculations: BTreeSet<Speculation>,
    pub compilations: usize,
}

/// What code expects of its variables on entry. Each time that it is refused, it hopes for less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Hope {
    /// The very values that they have now, and arrays like the present ones. Only for a nest that runs once.
    #[default]
    Same,
    /// Values like those: positive, or short.
    Alike,
    Any,
}
