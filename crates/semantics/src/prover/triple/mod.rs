//! Hoare triples: whether a comm program's assertions are true, and whether they are a proof.
//!
//! `specification` makes a problem of the program and its `assertions`. `decide` settles whether they
//! are true, and confirms each failure by a `replay`. `outline` checks whether they are a proof.
//! `vacuity` and `leaning` look for what a yes would hide, and `explain`, `unknown` and `verbose` put the
//! result into words. `conformance` checks that a proof is of the triple that was set, with
//! `skeleton` and `vocabulary`.

mod assertions;
mod conformance;
mod decide;
mod explain;
mod ghosts;
mod leaning;
mod marks;
mod outline;
mod path;
mod prove;
mod quote;
mod replay;
mod skeleton;
mod specification;
#[cfg(test)]
mod tests;
mod unknown;
mod vacuity;
mod verbose;
mod verdict;
mod vocabulary;

pub use conformance::{Departure, Side, departure, states_a_triple};
pub use prove::{Question, prove};
pub use verdict::{Finding, Proof};
