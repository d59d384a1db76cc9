//! The places at which machine code can be left.

use crate::ssa::Speculation;

/// In place of a site's number: the procedure that the host entered has returned.
pub(crate) const RETURNED: i64 = -1;

/// An exit or a call, with what is needed to make its frames as the step engine would have them.
pub(crate) struct Site {
    /// The procedure whose graph it is in; `None` for the root.
    pub procedure: Option<usize>,
    pub address: usize,
    /// From the graph's frame: where the innermost frame starts, which for a call is the callee's.
    pub frame: u32,
    /// Cells of the graph's frame, with their words.
    pub constants: Vec<(u32, i64)>,
    /// The steps that the fuel has yet to be charged.
    pub steps: i64,
    pub speculation: Option<Speculation>,
}
