//! What range analysis finds. The graph is changed only at the end, since an early sweep assumes too much.

use crate::ssa::{BlockId, Range, Value};

pub(super) enum Verdict {
    /// The value is always this word.
    Constant {
        value: Value,
        word: i64,
    },
    CannotFail(Value),
    /// The ranges of the node's first two inputs, where it runs.
    InputRanges {
        value: Value,
        ranges: [Range; 2],
    },
    /// The block's branch always takes this arm.
    OneWay {
        block: BlockId,
        arm: BlockId,
    },
}
