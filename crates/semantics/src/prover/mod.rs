//! Proofs about programs: triples and equivalence.

pub(crate) mod equiv;
pub(crate) mod inputs;
pub(crate) mod proof;
#[cfg(test)]
pub(crate) mod sketches;
pub(crate) mod triple;
