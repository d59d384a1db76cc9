//! A basic block: nodes that run one after another, and the terminator that says what runs next.
//!
//! A jump passes arguments to its target's *parameters*, as a call does. A *guard* is a node that
//! may fail. It then leaves machine code, and the interpreter goes on from a *snapshot*, a record
//! of the machine's state. A block keeps snapshots ready for the passes that move guards.

use super::condition::Condition;
use super::id::{BlockId, SnapshotId, Value};

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub parameters: Vec<Value>,
    pub body: Vec<Value>,
    pub end: End,
    /// The machine at its start, for a guard that is moved out of the loop that it heads.
    pub start: Option<SnapshotId>,
}

/// A block's terminator.
#[derive(Clone, Debug, Default)]
pub(crate) enum End {
    /// The block is still being built, or has been merged into another.
    #[default]
    Unreachable,
    /// Goes to the block, with an argument for each of its parameters.
    Jump(BlockId, Vec<Value>),
    /// Each of the two blocks is reached from here alone, and has no parameters.
    Branch {
        test: Test,
        then: BlockId,
        otherwise: BlockId,
        /// `then` is nearly always taken.
        is_biased: bool,
        /// The machine before the test, for a guard that is moved out of either arm.
        before: Option<SnapshotId>,
    },
    /// Goes back to the procedure's caller, with the result and the count of steps left.
    Return { result: Value, fuel: Value },
    /// Leaves machine code.
    Exit(SnapshotId),
}

impl End {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let blocks = match *self {
            Self::Jump(target, _) => [Some(target), None],
            Self::Branch {
                then, otherwise, ..
            } => [Some(then), Some(otherwise)],
            Self::Return { .. } | Self::Exit(_) | Self::Unreachable => [None, None],
        };
        blocks.into_iter().flatten()
    }

    /// The values that it uses, apart from those in a snapshot.
    pub fn values_mut(&mut self) -> Vec<&mut Value> {
        match self {
            Self::Jump(_, arguments) => arguments.iter_mut().collect(),
            Self::Branch { test, .. } => vec![&mut test.left, &mut test.right],
            Self::Return { result, fuel } => vec![result, fuel],
            Self::Exit(_) | Self::Unreachable => Vec::new(),
        }
    }

    /// What a jump passes; nothing for another end.
    pub fn arguments(&self) -> &[Value] {
        match self {
            Self::Jump(_, arguments) => arguments,
            _ => &[],
        }
    }
}

/// A comparison of two values, such as `left < right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Test {
    pub condition: Condition,
    pub left: Value,
    pub right: Value,
}

impl Test {
    pub fn new(condition: Condition, left: Value, right: Value) -> Self {
        Self {
            condition,
            left,
            right,
        }
    }

    /// The test that holds just when this one does not: `x >= y` for `x < y`.
    pub fn negated(self) -> Self {
        Self::new(self.condition.negated(), self.left, self.right)
    }

    /// The same test, written the other way round: `y > x` for `x < y`.
    pub fn swapped(self) -> Self {
        Self::new(self.condition.swapped(), self.right, self.left)
    }
}
