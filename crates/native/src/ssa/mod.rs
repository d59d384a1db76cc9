//! The form in which code is optimised: static single assignment, with parameters on blocks.
//!
//! Each value is made by one node. Where paths join, the block has a parameter, and each jump to it
//! gives an argument. A *guard* is a node that may fail. It then takes a *side exit*, whose
//! [`Snapshot`] says how to put the machine back at the start of the statement.
//!
//! No value lives across a call: the call stores the variables in their cells, and they are reloaded.

mod condition;
mod flow;
mod op;
mod range;

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

pub(crate) use condition::Condition;
pub(crate) use flow::{Flow, Loop, Visit};
pub(crate) use op::{Calculation, Cell, Op, Space};
pub(crate) use range::Range;

/// A node, and the value that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SnapshotId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// A tagged word.
    Word,
    /// The steps that may still be taken.
    Fuel,
    /// An integer from 0 to 2^128 - 1, in two registers.
    Wide,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub ty: Type,
    pub inputs: Vec<Value>,
    /// Where it goes if it fails. Arithmetic without an exit cannot overflow, or is meant to wrap.
    pub exit: Option<SnapshotId>,
    /// What is known of its first two inputs, here.
    pub input_ranges: [Range; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub parameters: Vec<Value>,
    pub body: Vec<Value>,
    pub end: End,
    /// The machine at its start, for a guard that is moved out of the loop that it heads.
    pub start: Option<SnapshotId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum End {
    #[default]
    Unreachable,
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
    Return {
        result: Value,
        fuel: Value,
    },
    Exit(SnapshotId),
}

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

    pub fn negated(self) -> Self {
        Self::new(self.condition.negated(), self.left, self.right)
    }
}

/// What the machine holds at one address, beyond what is in its cells already.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub address: usize,
    /// Where the innermost inlined frame starts, from the graph's own.
    pub frame: u32,
    pub cells: Vec<Saved>,
    /// The variables that are kept in two words.
    pub wide: Vec<Value>,
    /// The fuel is this value, less `steps`.
    pub fuel: Value,
    pub steps: i64,
    pub speculation: Option<Speculation>,
}

/// A guard that was moved to the loop or the branch at `address`, and may fail there without need.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Speculation {
    pub address: usize,
    pub kind: SpeculationKind,
}

/// What such a guard counts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SpeculationKind {
    /// The loop reaches its invariant guards.
    LoopInvariant,
    /// Its counter goes all the way.
    LoopBounds,
    /// There is fuel for that.
    Fuel,
    /// The elements of an array stay short. The address is the array's.
    ShortElements,
    /// A procedure's arguments stay short.
    ShortArguments,
    /// The arm that is not taken does not overflow.
    IfConversion,
}

impl Snapshot {
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.cells
            .iter_mut()
            .map(|saved| &mut saved.value)
            .chain(&mut self.wide)
            .chain([&mut self.fuel])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Saved {
    pub cell: u32,
    pub value: Value,
    /// Which variable the cell is, of all in the graph. Inlined frames take turns in the same cells.
    pub variable: Option<u32>,
}

/// A procedure, or the code that the host enters. Its first block is where it starts.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    pub snapshots: Vec<Snapshot>,
    /// Constants belong to no block, and each is made once.
    constants: HashMap<Op, Value>,
    /// For some arrays, a range that all their elements are in. Each store to one has a guard.
    pub element_ranges: HashMap<Cell, Range>,
    /// Arithmetic wraps at 63 bits.
    pub wraps: bool,
    /// The cells that it may use, from the start of its frame.
    pub reach: u32,
}

impl Graph {
    pub const START: BlockId = BlockId(0);

    /// A node that is in no block yet.
    pub fn add(&mut self, op: Op, ty: Type, inputs: &[Value], exit: Option<SnapshotId>) -> Value {
        self.nodes.push(Node {
            op,
            ty,
            inputs: inputs.to_vec(),
            exit,
            input_ranges: [Range::ANY; 2],
        });
        Value(self.nodes.len() - 1)
    }

    pub fn append(
        &mut self,
        block: BlockId,
        op: Op,
        ty: Type,
        inputs: &[Value],
        exit: Option<SnapshotId>,
    ) -> Value {
        let value = self.add(op, ty, inputs, exit);
        self[block].body.push(value);
        value
    }

    pub fn add_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId(self.blocks.len() - 1)
    }

    pub fn add_parameter(&mut self, block: BlockId, ty: Type) -> Value {
        let value = self.add(Op::Parameter, ty, &[], None);
        self[block].parameters.push(value);
        value
    }

    /// The parameter that takes the fuel, which is the first, if the block has one.
    pub fn fuel_parameter(&self, block: BlockId) -> Option<Value> {
        self[block]
            .parameters
            .first()
            .copied()
            .filter(|&first| self[first].ty == Type::Fuel)
    }

    pub fn add_snapshot(&mut self, snapshot: Snapshot) -> SnapshotId {
        self.snapshots.push(snapshot);
        SnapshotId(self.snapshots.len() - 1)
    }

    pub fn constant(&mut self, word: i64) -> Value {
        self.intern(Op::Constant(word), Type::Word)
    }

    pub fn wide_constant(&mut self, integer: u128) -> Value {
        self.intern(Op::WideConstant(integer), Type::Wide)
    }

    fn intern(&mut self, op: Op, ty: Type) -> Value {
        if let Some(&value) = self.constants.get(&op) {
            return value;
        }
        let value = self.add(op, ty, &[], None);
        self.constants.insert(op, value);
        value
    }

    /// The value's word, if it is a constant. A call does not store one, so its reload is one too.
    pub fn as_constant(&self, mut value: Value) -> Option<i64> {
        while let (Op::Reload { .. }, &[stored]) = (self[value].op, &self[value].inputs[..]) {
            value = stored;
        }
        if let Op::Constant(word) = self[value].op {
            Some(word)
        } else {
            None
        }
    }

    pub fn is_constant(&self, value: Value) -> bool {
        self.as_constant(value).is_some() || matches!(self[value].op, Op::WideConstant(_))
    }

    /// The variable has not changed since it was read from its cell.
    pub fn is_in_its_cell(&self, saved: &Saved) -> bool {
        let source = match self[saved.value].op {
            Op::Reload { variable, .. } => variable,
            Op::Entered { variable, .. } => Some(variable),
            _ => None,
        };
        source.is_some() && source == saved.variable && !self.is_constant(saved.value)
    }

    /// Replaces every use of a value that has a substitute.
    pub fn substitute(&mut self, substitutes: &Substitutes) {
        let inputs = self.nodes.iter_mut().flat_map(|node| &mut node.inputs);
        let saved = self.snapshots.iter_mut().flat_map(Snapshot::values_mut);
        let passed = self
            .blocks
            .iter_mut()
            .flat_map(|block| block.end.values_mut());
        for value in inputs.chain(saved).chain(passed) {
            *value = substitutes.of(*value);
        }
    }
}

impl End {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let blocks = match *self {
            Self::Jump(target, _) => [Some(target), None],
            Self::Branch {
                then, otherwise, ..
            } => [Some(then), Some(otherwise)],
            _ => [None, None],
        };
        blocks.into_iter().flatten()
    }

    pub fn values_mut(&mut self) -> Vec<&mut Value> {
        match self {
            Self::Jump(_, arguments) => arguments.iter_mut().collect(),
            Self::Branch {
                test: Test {
                    left: x, right: y, ..
                },
                ..
            }
            | Self::Return { result: x, fuel: y } => vec![x, y],
            Self::Exit(_) | Self::Unreachable => Vec::new(),
        }
    }

    /// What a jump passes; nothing for another end.
    pub fn arguments(&self) -> &[Value] {
        if let Self::Jump(_, arguments) = self {
            arguments
        } else {
            &[]
        }
    }
}

/// Values that a pass has found to equal others.
#[derive(Default)]
pub(crate) struct Substitutes(Vec<Option<Value>>);

impl Substitutes {
    pub fn insert(&mut self, value: Value, substitute: Value) {
        if self.0.len() <= value.0 {
            self.0.resize(value.0 + 1, None);
        }
        self.0[value.0] = Some(substitute);
    }

    pub fn of(&self, mut value: Value) -> Value {
        while let Some(&Some(substitute)) = self.0.get(value.0) {
            value = substitute;
        }
        value
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

macro_rules! indexed_by {
    ($id:ty, $field:ident, $item:ty) => {
        impl Index<$id> for Graph {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }

        impl IndexMut<$id> for Graph {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0]
            }
        }
    };
}

indexed_by!(Value, nodes, Node);
indexed_by!(BlockId, blocks, Block);
indexed_by!(SnapshotId, snapshots, Snapshot);
