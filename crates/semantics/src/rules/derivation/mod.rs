//! Builds a *derivation*, the tree of the rules that a run uses, for `commc eval --tree`. It
//! watches `big_step` apply them. Below, `⇓` reads "ends in the state", `↪` reads "has the value",
//! and each `η` is a state.
//!
//! ```text
//! (η₀, n := n - 1) ⇓ η₁  (assign)
//! └─ η₀ | n - 1 ↪ 0  (subtract)
//!    └─ η₀ | n ↪ 1  (variable)
//! ```
//!
//! Each line is an *inference*, and the lines under it are its *premises*. `tree` has the types,
//! `statements` makes the inferences of statements, and `expressions` those of expressions.

mod expressions;
mod statements;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use statements::derive;
pub use tree::{Conclusion, Derivation, Inference};
