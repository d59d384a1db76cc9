//! A *node*: one operation of a graph, with its inputs and the type of its value.
//!
//! In `v4 = v3 + v2 else exit0`, the operation is a sum, the inputs are `v3` and `v2`, and `exit0`
//! is the *exit*: the state from which the interpreter goes on if the sum overflows. A node with an
//! exit is a *guard*.

use super::id::{SnapshotId, Value};
use super::op::Op;
use super::range::Range;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub ty: Type,
    pub inputs: Vec<Value>,
    /// Where it goes if it fails. Arithmetic without an exit cannot overflow, or is meant to wrap.
    pub exit: Option<SnapshotId>,
    /// The intervals that its first two inputs are known to be in, here. Cheaper machine code is
    /// picked by them.
    pub input_ranges: [Range; 2],
}

impl Node {
    /// Sends a guard to another exit. A node that cannot fail stays without one.
    pub fn redirect_exit(&mut self, exit: SnapshotId) {
        if self.exit.is_some() {
            self.exit = Some(exit);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// One word: an integer of 63 bits stored doubled, or else a pointer to a larger one or the
    /// mark of an unset variable.
    Word,
    /// The steps that may still be taken.
    Fuel,
    /// An integer from 0 to 2^128 - 1, in two registers.
    Wide,
}
