//! The optimiser: passes that each rewrite a graph into a better one with the same meaning.
//!
//! [`PIPELINE`] lists them in order. Each has a file, which begins with an example, and
//! `snapshots/` shows each at work on a whole graph. So does `commvm --dump ssa`, on any program.
//!
//! A *guard* is a node that may fail, and then hands the run back to the interpreter, with the
//! state in its *snapshot*. A *tag check* is a guard that a word is a *small* integer, of 63 bits.
//! A *charge* subtracts from the count of steps left. A *speculation* is a guess that a guard
//! checks.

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

use crate::ssa::{Graph, Speculation, verify};

/// The passes in the order in which they run. One often opens the way for another, so some run again.
const PIPELINE: [Pass; 18] = [
    // Construction passes every variable to every block. Until those parameters are gone, no two
    // blocks share a value, and no other pass can see past the end of a block.
    Pass::Simplify,
    // A load of what was just stored becomes the stored value, which `tags` may know to be small.
    Pass::Numbering,
    // It comes early, since a tag check hides what is known of its word from `ranges`, and counting
    // a reference is an effect, which stops `common`, `fill` and `select`.
    Pass::Tags,
    // The last two passes have found values to be equal, so more parameters always get the same one.
    Pass::Simplify,
    // It merges the charges of single statements, and so comes before the passes on loops add
    // charges for many rounds at once.
    Pass::Fuel,
    // What both arms of an `if` compute becomes part of every round, where `hoist` and `predicate` look.
    Pass::Common,
    // A lifted node may be repeated after its `if`, and dropped parameters show more repeats.
    Pass::Numbering,
    // It comes before `ranges`, since a guard in front of a loop tells about a value in all of the loop.
    Pass::Hoist,
    // Nodes from different blocks of a loop have met in front of it, and may repeat each other.
    Pass::Numbering,
    // Guards that cannot fail are dropped at no cost, before `predicate` adds code to move them.
    Pass::Ranges,
    // A branch that was decided leaves needless jumps and parameters, which hide a loop's counter.
    Pass::Simplify,
    // It needs `hoist` to have put the invariant parts of an index in front of the loop.
    Pass::Predicate,
    // It takes only a loop without guards, which `predicate` has just made.
    Pass::Fill,
    // The guards that `predicate` added bound the counter, and some of them cannot fail themselves.
    Pass::Ranges,
    // Again, decided branches leave jumps. `select` needs each arm to be one block.
    Pass::Simplify,
    // `select` weighs the work in each arm, and what is dead must not count.
    Pass::DeadCode,
    // It comes last because it removes branches, from whose tests `ranges` learns.
    Pass::Select,
    // Until `select`, each branch kept a snapshot, and with it values that nothing else needs.
    Pass::DeadCode,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    Simplify,
    Numbering,
    Tags,
    Fuel,
    Common,
    Hoist,
    Ranges,
    Predicate,
    Fill,
    Select,
    DeadCode,
}

impl Pass {
    /// The name of its file, and of its row in docs/engines.md.
    pub fn name(self) -> &'static str {
        match self {
            Self::Simplify => "simplify",
            Self::Numbering => "numbering",
            Self::Tags => "tags",
            Self::Fuel => "fuel",
            Self::Common => "common",
            Self::Hoist => "hoist",
            Self::Ranges => "ranges",
            Self::Predicate => "predicate",
            Self::Fill => "fill",
            Self::Select => "select",
            Self::DeadCode => "dead_code",
        }
    }

    fn run(self, graph: &mut Graph, failed: &BTreeSet<Speculation>) {
        match self {
            Self::Simplify => simplify::run(graph),
            Self::Numbering => numbering::run(graph),
            Self::Tags => tags::run(graph),
            Self::Fuel => fuel::run(graph),
            Self::Common => common::run(graph),
            Self::Hoist => hoist::run(graph, failed),
            Self::Ranges => ranges::run(graph),
            Self::Predicate => predicate::run(graph, failed),
            Self::Fill => fill::run(graph, failed),
            Self::Select => select::run(graph, failed),
            Self::DeadCode => dead_code::run(graph),
        }
    }
}

/// Runs every pass. None repeats a speculation that has `failed` before.
pub(crate) fn optimize(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    optimize_observed(graph, failed, &mut |_, _| {});
}

/// Optimises, and shows the graph to `after_pass` each time that a pass has run.
pub(crate) fn optimize_observed(
    graph: &mut Graph,
    failed: &BTreeSet<Speculation>,
    after_pass: &mut dyn FnMut(Pass, &Graph),
) {
    debug_verify(graph, "construction");
    for pass in PIPELINE {
        pass.run(graph, failed);
        debug_verify(graph, pass.name());
        after_pass(pass, graph);
    }
}

/// In a debug build, panics if the `stage` that has just run has broken the graph.
fn debug_verify(graph: &Graph, stage: &str) {
    if cfg!(debug_assertions)
        && let Err(violation) = verify(graph)
    {
        panic!("{stage} broke the graph: {}", violation.describe(graph));
    }
}
