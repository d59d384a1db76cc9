//! The inputs and the limits of a run by the rules of the semantics. The driver fills in a
//! [`Setup`] from the user's options, and the prover makes its own for trial runs.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use crate::rules::strategy::Strategy;

/// An integer of any size.
pub type Integer = dashu_int::IBig;

/// Two mebibytes, or about five million digits. The machine has the same default.
const DEFAULT_MAX_BITS: u64 = 1 << 24;

/// What a run starts with, and where it is stopped. Start from `Setup::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// Globals' starting values: one integer for all cells, or one for each. Other names are ignored.
    pub inputs: Vec<(String, Vec<Integer>)>,
    /// The most rules to apply. By default, no limit.
    pub max_steps: Option<u64>,
    /// The most bits in the magnitude of one integer: 2^24 by default.
    pub max_bits: u64,
    /// Where the run leaves the offset in the source of its latest step, for another thread to read.
    pub position: Option<Arc<AtomicUsize>>,
    /// In LAMBDA, print a function as a term whose bound variables are numbered, and not as a closure.
    #[doc(hidden)]
    pub numbers_bound_names: bool,
    /// Reduce a LAMBDA term by substitution, in this order. By default LAMBDA runs with closures, and
    /// a file of the Zoo's as its directives say. Such a reduction always has a limit on steps.
    pub strategy: Option<Strategy>,
    /// The most variables, `λ`s and applications in a term under reduction. The default is lower for a trace.
    pub max_size: Option<usize>,
    /// The most mebibytes that a reduction may take: 512 by default.
    pub max_memory: Option<usize>,
    /// The most word operations on big integers, so that a search can bound its time.
    pub(crate) max_effort: u64,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            inputs: Vec::new(),
            max_steps: None,
            max_bits: DEFAULT_MAX_BITS,
            position: None,
            numbers_bound_names: false,
            strategy: None,
            max_size: None,
            max_memory: None,
            max_effort: u64::MAX,
        }
    }
}

impl Setup {
    /// Of two inputs with one name, the later counts.
    pub(crate) fn inputs_by_name(&self) -> HashMap<&str, &[Integer]> {
        self.inputs
            .iter()
            .map(|(name, values)| (name.as_str(), values.as_slice()))
            .collect()
    }
}
