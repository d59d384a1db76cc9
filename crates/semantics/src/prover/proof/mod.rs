//! The one path on which triples and equivalences are proved: tree, conditions, solver.
//!
//! `lower` turns a tree into the guarded commands of `command`. `conditions` runs those on unknowns.
//! `runs` runs them on numbers, `guess` proposes invariants that fit the runs, and `houdini` keeps the ones
//! that are inductive. `ranking` shows that loops end, and `prover` tries all this in order of cost.
//! No guess is trusted: a proof is only the conditions that a solver has shown to hold.

pub(crate) mod claims;
pub(crate) mod command;
mod conditions;
mod guess;
mod houdini;
mod liveness;
pub(crate) mod lower;
pub(crate) mod means;
pub(crate) mod prover;
mod ranking;
pub(crate) mod runs;
mod series;
mod templates;
