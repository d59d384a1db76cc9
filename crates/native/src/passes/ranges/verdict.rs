//! The findings of range analysis, which works out an interval for each value of a graph.
//!
//! The analysis sweeps over the graph several times, and an early sweep assumes too much. So it
//! only collects verdicts, and `mod.rs` changes the graph by those of the last sweep.

use crate::ssa::{BlockId, Range, Value};

pub(super) enum Verdict {
    /// The value is always this word.
    Constant { value: Value, word: i64 },
    /// The node's check, such as that for overflow, always passes and can be dropped.
    CannotFail(Value),
    /// The ranges of the node's first two inputs, where it runs.
    InputRanges { value: Value, ranges: [Range; 2] },
    /// The block's branch always takes this arm.
    OneWay { block: BlockId, arm: BlockId },
}
