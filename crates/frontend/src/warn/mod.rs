//! Warnings for a program that is valid, but probably does not mean what its author did.
//!
//! Each says how the text was read, and how to write either meaning. A false alarm costs trust, so
//! each asks for evidence that a correct program in an ordinary style does not give.

pub(crate) mod grouping;
pub(crate) mod indentation;
mod inputs;
pub(crate) mod joined;
mod margin;
pub(crate) mod names;
pub(crate) mod skipped;
mod walk;

pub use inputs::overwritten_inputs;
