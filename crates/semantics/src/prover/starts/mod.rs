//! The one source of starting states: for refuting triples, for telling programs apart, and for grading.

pub(super) mod cases;
mod distribution;
pub(super) mod sampler;
mod source;

pub(super) use distribution::{Distribution, combinations};
pub(super) use source::{Cell, Start, Starts};
