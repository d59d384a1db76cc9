//! The graph, the form in which code is optimised: tables of nodes, blocks and snapshots, which
//! `graph[id]` looks into.
//!
//! A *node* is one operation, and a [`Value`] names both it and its result. A *block* is a run of
//! nodes. A node that may fail has an *exit* back to the interpreter, whose *snapshot* lists the
//! values that must first be stored in the machine's memory *cells*. A call stores the variables
//! too, and a *reload* reads one back after it.
//!
//! The tables only grow. A node is dropped by taking it out of its block's body, and a block by
//! no longer jumping to it.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use super::block::Block;
use super::id::{BlockId, SnapshotId, Value};
use super::node::{Node, Type};
use super::op::{Cell, Op};
use super::range::Range;
use super::snapshot::{Saved, Snapshot};
use super::substitutes::Substitutes;

/// A procedure, or the code that is entered in mid-run.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    pub snapshots: Vec<Snapshot>,
    /// Constants belong to no block, and each is made once.
    constants: HashMap<Op, Value>,
    /// For some arrays, a range that all their elements are in. Each store to one checks that.
    pub element_ranges: HashMap<Cell, Range>,
    /// Arithmetic wraps at 63 bits.
    pub wraps: bool,
    /// The cells that it may use, from the start of its frame.
    pub reach: u32,
}

impl Graph {
    /// The block that runs first.
    pub const START: BlockId = BlockId(0);

    /// Makes a node that is in no block's body.
    fn add(&mut self, op: Op, ty: Type, inputs: &[Value], exit: Option<SnapshotId>) -> Value {
        self.nodes.push(Node {
            op,
            ty,
            inputs: inputs.to_vec(),
            exit,
            input_ranges: [Range::ANY; 2],
        });
        Value(self.nodes.len() - 1)
    }

    /// Makes a node at the end of the block's body.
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

    /// The parameter that takes the *fuel*, the count of steps left. It is the first, if the block
    /// has one.
    pub fn fuel_parameter(&self, block: BlockId) -> Option<Value> {
        let first = *self[block].parameters.first()?;
        (self[first].ty == Type::Fuel).then_some(first)
    }

    pub fn add_snapshot(&mut self, snapshot: Snapshot) -> SnapshotId {
        self.snapshots.push(snapshot);
        SnapshotId(self.snapshots.len() - 1)
    }

    /// The constant with these bits, which are tagged already: for the integer 5, they are 10.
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

    /// The value's word, if it is a constant, or the reload of one after a call.
    pub fn as_constant(&self, mut value: Value) -> Option<i64> {
        loop {
            let node = &self[value];
            match (node.op, &node.inputs[..]) {
                (Op::Constant(word), _) => return Some(word),
                (Op::Reload { .. }, &[stored]) => value = stored,
                _ => return None,
            }
        }
    }

    pub fn is_constant(&self, value: Value) -> bool {
        self.as_constant(value).is_some() || matches!(self[value].op, Op::WideConstant(_))
    }

    /// Whether the variable has not changed since it was read from its cell. An exit need not store it.
    pub fn is_in_its_cell(&self, saved: &Saved) -> bool {
        let source = match self[saved.value].op {
            Op::Reload { variable, .. } => variable,
            Op::Entered { variable, .. } => Some(variable),
            _ => None,
        };
        source.is_some() && source == saved.variable && !self.is_constant(saved.value)
    }

    /// The values that must be at hand wherever this exit may be taken.
    pub fn live_at_exit(&self, exit: SnapshotId) -> impl Iterator<Item = Value> {
        let snapshot = &self[exit];
        let changed = snapshot
            .cells
            .iter()
            .filter(|saved| !self.is_in_its_cell(saved));
        let in_cells = changed.map(|saved| saved.value);
        let wide = snapshot.wide.iter().copied();
        in_cells.chain(wide).chain([snapshot.fuel])
    }

    /// The inputs that must be at hand at this node.
    ///
    /// A reload reads its cell. Its input only tells the passes what was stored there.
    pub fn live_inputs(&self, value: Value) -> &[Value] {
        match self[value].op {
            Op::Reload { .. } => &[],
            _ => &self[value].inputs,
        }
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

/// Lets `graph[id]` stand for the entry of one table.
macro_rules! indexed_by {
    ($id:ty, $table:ident, $entry:ty) => {
        impl Index<$id> for Graph {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.0]
            }
        }

        impl IndexMut<$id> for Graph {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id.0]
            }
        }
    };
}

indexed_by!(Value, nodes, Node);
indexed_by!(BlockId, blocks, Block);
indexed_by!(SnapshotId, snapshots, Snapshot);
