//! Hoare triples: whether a comm program's assertions are true, and whether they are a proof.
//!
//! A *triple* `{ P } c { Q }` claims that a run of `c` that starts where `P` holds does not fault,
//! and that `Q` holds if it ends.
//!
//! `specification` translates the program and its `assertions` for the prover. `decide` settles
//! whether they are true, and confirms each failure by a `replay` under the language's own rules.
//! `outline` checks whether each follows from the one before it. `vacuity` warns of a triple that
//! is true but says nothing, and `leaning` of one that is true only by a convention such as
//! `x / 0 = 0`. `explain`, `unknown` and `verbose` put the result into words. `conformance` checks
//! that a proof is of the triple that was set, with `skeleton` and `vocabulary`.

mod assertions;
mod conformance;
mod coverage;
mod dead_code;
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
