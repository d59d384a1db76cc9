//! What is known while a function is lowered.

use std::collections::{BTreeMap, HashMap};

use comm_isa::Verified;
use comm_vm::tier::Operation;
use cranelift_codegen::ir::{self, Block, SigRef};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::site::Site;
use crate::ssa::{Graph, SnapshotId, Value};

pub(super) struct UnbuiltExit {
    pub block: Block,
    pub snapshot: SnapshotId,
    /// The number of loops around it.
    pub depth: u32,
    pub overwritten: Option<Overwritten>,
}

/// An operand whose register a sum has taken over. The exit gets it back by the inverse operation.
#[derive(Clone, Copy)]
pub(super) struct Overwritten {
    pub operand: Value,
    pub operation: Operation,
    pub result: ir::Value,
    pub other: Value,
}

pub(super) struct Procedure {
    pub start: Block,
    /// Its returns meet here, with their result.
    pub returns: Block,
    pub result: ir::Value,
    pub reach: u32,
    /// For each call of it, in the order of their sites: the link, and where the caller goes on.
    pub callers: Vec<(i64, Block)>,
}

/// What the host needs to know of the function.
#[derive(Default)]
pub(crate) struct Layout {
    /// Its exits and its calls, by number.
    pub sites: Vec<Site>,
    /// The cells that its first frame may use.
    pub reach: u32,
    /// The cells from any frame's start to the end of any that it calls.
    pub call_reach: u32,
    pub scratch_cells: usize,
    pub handles_big: bool,
}

/// What all the graphs of the function share.
pub(super) struct Function<'f, 'm> {
    pub builder: &'m mut FunctionBuilder<'f>,
    pub module: &'m Verified,
    pub is_metered: bool,
    /// The address of the [`Exchange`]. As a constant, it holds no register.
    pub exchange: i64,
    /// The address at which the run's position is published, if it is.
    pub position: Option<i64>,
    pub ram: ir::Value,
    pub limit: ir::Value,
    /// These three are passed from graph to graph, and to `leave`.
    pub frame: Variable,
    pub fuel: Variable,
    pub exit_number: Variable,
    pub leave: Block,
    pub procedures: BTreeMap<usize, Procedure>,
    pub signatures: HashMap<(usize, Option<ir::Type>), SigRef>,
    pub layout: Layout,
}

/// Lowers one graph.
pub(super) struct Lowering<'l, 'f, 'm> {
    pub function: &'l mut Function<'f, 'm>,
    pub graph: &'l Graph,
    pub procedure: Option<usize>,
    /// Its frame is the RAM.
    pub is_main: bool,
    /// Each value's word, and a wide one's high word unless that is known to be 0.
    pub values: Vec<Option<(ir::Value, Option<ir::Value>)>>,
    pub blocks: Vec<Option<Block>>,
    /// The number of loops around each value's node, and around the block that is being filled.
    pub depths: Vec<u32>,
    pub depth: u32,
    /// That block is seldom run, and is laid out after the others.
    pub is_rare: bool,
    pub exits: HashMap<SnapshotId, Block>,
    pub unbuilt_exits: Vec<UnbuiltExit>,
    /// The untagged quotients by constants in this block, by dividend and divisor. A remainder needs one too.
    pub quotients: HashMap<(ir::Value, i64), ir::Value>,
    pub dividends: HashMap<(Value, ir::Type), Option<ir::Value>>,
    /// For a residue in floating point: the quotient and its rounding, which a test compares directly.
    pub rounded: HashMap<Value, (ir::Value, ir::Value)>,
}
