//! The optimiser: a file for each pass, in the order in which they run.

mod dead_code;
mod numbering;
mod ranges;
mod select;
mod simplify;
mod tags;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use crate::ssa::Graph;

/// `failed_speculations` are the addresses of loops and branches at which no guard may be moved.
pub(crate) fn optimize(graph: &mut Graph, failed_speculations: &BTreeSet<usize>) {
    simplify::run(graph);
    numbering::run(graph);
    tags::run(graph);
    ranges::run(graph);
    simplify::run(graph);
    dead_code::run(graph);
    select::run(graph, failed_speculations);
    dead_code::run(graph);
}
