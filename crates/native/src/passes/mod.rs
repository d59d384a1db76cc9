//! The optimiser: a file for each pass, in the order in which they run.

mod common;
mod dead_code;
mod fill;
mod fuel;
mod hoist;
mod loops;
mod numbering;
mod predicate;
mod ranges;
mod select;
mod simplify;
mod tags;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use crate::ssa::{Graph, Speculation};

/// No pass moves a guard where that has `failed` before.
pub(crate) fn optimize(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    simplify::run(graph);
    numbering::run(graph);
    tags::run(graph);
    simplify::run(graph);
    fuel::run(graph);
    common::run(graph);
    numbering::run(graph);
    hoist::run(graph, failed);
    numbering::run(graph);
    ranges::run(graph);
    simplify::run(graph);
    predicate::run(graph, failed);
    fill::run(graph, failed);
    ranges::run(graph);
    simplify::run(graph);
    dead_code::run(graph);
    select::run(graph, failed);
    dead_code::run(graph);
}
