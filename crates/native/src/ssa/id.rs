//! How the parts of a graph, the form in which code is optimised, refer to each other: by their
//! positions in the graph's tables. Unlike references, these can form cycles, and stay good while
//! the graph is changed.

/// A node, which is one operation, and the value that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(pub usize);

/// A block: nodes that run one after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockId(pub usize);

/// A snapshot: the state from which the interpreter goes on when machine code is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SnapshotId(pub usize);
