//! What is remembered of a region from one compilation to the next.

use std::collections::BTreeSet;

use crate::ssa::Speculation;

/// What earlier code for the same region has taught.
#[derive(Clone, Debug, Default)]
pub(crate) struct DeoptHistory {
    pub specialization: Specialization,
    /// Cells of its frame that cannot be kept in two registers.
    pub boxed: BTreeSet<u32>,
    pub failed_speculations: BTreeSet<Speculation>,
    pub compilations: usize,
}

/// What code expects of its variables on entry. Each time that it is refused, it is specialised less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Specialization {
    /// The very values that they have now, and arrays like the present ones. Only for a nest that runs once.
    #[default]
    Constants,
    /// Values like those: positive, or short.
    Ranges,
    Generic,
}
