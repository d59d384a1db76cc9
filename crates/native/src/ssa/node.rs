//! One operation of a graph, with its inputs and the type of its value.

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
    /// What range analysis knows of its first two inputs, here. Lowering picks cheaper code by it.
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
    /// A tagged word.
    Word,
    /// The steps that may still be taken.
    Fuel,
    /// An integer from 0 to 2^128 - 1, in two registers.
    Wide,
}
