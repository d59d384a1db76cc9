//! What is remembered of a *region*, a loop or a procedure that is compiled as one piece, from one
//! compilation to the next.
//!
//! Machine code rests on *speculations*, guesses such as that an array's elements stay below 2^31.
//! Where one fails, the code *deoptimises*: it hands the run back to the interpreter. Each time
//! that code is thrown away, the reason is kept here and the next code guesses less. So a region
//! cannot be compiled and deoptimised for ever.

use std::collections::BTreeSet;

use crate::ssa::Speculation;

/// What has gone wrong with earlier code for the same region.
#[derive(Clone, Debug, Default)]
pub(crate) struct DeoptHistory {
    /// How far the next code may be specialised.
    pub specialization: Specialization,
    /// The variables, by their cells in the frame, that must stay in memory and not in a pair of
    /// registers.
    pub boxed: BTreeSet<u32>,
    pub failed_speculations: BTreeSet<Speculation>,
    pub compilations: usize,
}

/// How closely code is fitted to the values that its variables have when it is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Specialization {
    /// For those very values, and arrays like the present ones. It is only for a loop that is
    /// entered once.
    #[default]
    Constants,
    /// For values like those: a positive one stays positive, and a natural number of 30 bits keeps
    /// to them.
    Ranges,
    /// For any integers that fit 63 bits.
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
