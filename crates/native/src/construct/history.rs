//! What is remembered of a region from one compilation to the next.
//!
//! Each time that code is thrown away, the reason is kept here and the next code speculates less.
//! So a region cannot be compiled and deoptimised for ever.

use std::collections::BTreeSet;

use crate::ssa::Speculation;

/// What has gone wrong with earlier code for the same region.
#[derive(Clone, Debug, Default)]
pub(crate) struct DeoptHistory {
    /// How far the next code may be specialised.
    pub specialization: Specialization,
    /// Cells of its frame that cannot be kept in two registers.
    pub boxed: BTreeSet<u32>,
    pub failed_speculations: BTreeSet<Speculation>,
    pub compilations: usize,
}

/// How closely code is fitted to the values that its variables have when it is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Specialization {
    /// For those very values, and arrays like the present ones. Only for a nest that runs once.
    #[default]
    Constants,
    /// For values like those: positive, or short.
    Ranges,
    /// For any small integers.
    Generic,
}

impl Specialization {
    /// The next to try, after code of this kind has found other values on entry.
    pub fn weakened(self) -> Self {
        match self {
            Self::Constants => Self::Ranges,
            Self::Ranges | Self::Generic => Self::Generic,
        }
    }
}
