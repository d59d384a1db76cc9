//! Range analysis: finds an interval for each value, and drops the *guards* that cannot fail. A
//! guard is a node with a run-time check, shown below by `else exit0`, its way back to the
//! interpreter.
//!
//! ```text
//!     jump b1(0)
//! b1(v0 i):
//!     require v0 in [0, 99]  else exit0
//!     v1 = v0 + 1            else exit0
//!     branch v1 < 100 ? b2 : b3
//! b2:
//!     jump b1(v1)
//! ```
//!
//! The first sweep over this loop takes `v0` to be in [0, 0], and finds that the jump back brings
//! [1, 1]. Growing by one each sweep would take too long, so the next *widens* `v0` to [0, max].
//! In `b2` the test has held, so the jump now brings [1, 99], which fits. A last sweep *narrows*
//! `v0` to what the two jumps bring, [0, 99], and with that neither guard can fail.
//!
//! This is the abstract interpretation of Cousot and Cousot, on intervals. `analysis` makes the
//! sweeps, `transfer` has the rule for each node, and `facts` keeps what is known at one place.

mod analysis;
mod facts;
mod transfer;
mod verdict;

use crate::ssa::{End, Flow, Graph, Substitutes};
use verdict::Verdict;

pub(super) fn run(graph: &mut Graph) {
    let verdicts = analysis::analyse(graph, &Flow::of(graph));
    // A node that is left without an exit or a use is dropped later, as dead code.
    let mut substitutes = Substitutes::default();
    for verdict in verdicts {
        match verdict {
            Verdict::Constant { value, word } => substitutes.insert(value, graph.constant(word)),
            Verdict::CannotFail(guard) => graph[guard].exit = None,
            Verdict::InputRanges { value, ranges } => graph[value].input_ranges = ranges,
            Verdict::OneWay { block, arm } => graph[block].end = End::Jump(arm, Vec::new()),
        }
    }
    graph.substitute(&substitutes);
}
