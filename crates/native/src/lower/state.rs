//! The state of *lowering*, which rewrites graphs as one function of Cranelift's, the code
//! generator. The other files of `lower/` add methods to these types.
//!
//! The *host* is the Rust program that runs the function, and shares an [`Exchange`] with it. The
//! *root* is the graph that it enters in mid-run. A *guard* is a check that may fail, and then
//! takes a *side exit* back to the host, which stores what its *snapshot* lists.
//!
//! A `Value` and a `BlockId` are the graph's, and an `ir::Value` and a `Block` are Cranelift's.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::AtomicUsize;

use comm_isa::Verified;
use comm_vm::tier::Operation;
use cranelift_codegen::ir::{self, Block, SigRef};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::layout::Layout;
use crate::runtime::Exchange;
use crate::ssa::{Graph, SnapshotId, Value};

/// The run that the code is for.
pub(crate) struct Environment<'a> {
    pub module: &'a Verified,
    /// Whether the code counts its steps.
    pub is_metered: bool,
    pub exchange: *const Exchange,
    /// Where the code tells another thread which loop it is in, if anyone asks.
    pub position: Option<&'a AtomicUsize>,
}

impl Environment<'_> {
    /// The code holds this as a constant, which ties up no register.
    pub(super) fn exchange_address(&self) -> i64 {
        self.exchange.expose_provenance() as i64
    }
}

/// What all the graphs of the function share.
pub(super) struct Function<'f, 'm> {
    pub builder: &'m mut FunctionBuilder<'f>,
    pub environment: &'m Environment<'m>,
    /// The address of the machine's first cell.
    pub ram: ir::Value,
    /// No frame past this address may make a call.
    pub limit: ir::Value,
    /// The address of the current frame. It passes from graph to graph, as the fuel does.
    pub frame: Variable,
    /// The number of steps that may still be taken.
    pub fuel: Variable,
    /// Each exit sets this and jumps to the epilogue, which returns it to the host.
    pub exit_number: Variable,
    pub epilogue: Block,
    pub procedures: BTreeMap<usize, Procedure>,
    pub signatures: HashMap<HostSignature, SigRef>,
    pub layout: Layout,
}

/// The blocks by which a procedure is called and left.
pub(super) struct Procedure {
    pub start: Block,
    /// Its returns meet here, with their result.
    pub returns: Block,
    pub result: ir::Value,
    /// The cells that its frame may use.
    pub reach: u32,
    /// One for each call of it, in the order in which they were lowered.
    pub return_points: Vec<ReturnPoint>,
}

/// Where a return goes if the frame holds this *link*, the number by which a call names itself.
#[derive(Clone, Copy)]
pub(super) struct ReturnPoint {
    pub link: i64,
    pub block: Block,
}

/// The type of a function of the host's. Each parameter is a word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct HostSignature {
    pub parameters: usize,
    pub result: Option<ir::Type>,
}

/// Lowers one graph.
pub(super) struct Lowering<'l, 'f, 'm> {
    pub function: &'l mut Function<'f, 'm>,
    pub graph: &'l Graph,
    pub routine: Routine,
    /// What each of the graph's values and blocks has become, by its number.
    pub values: Vec<Option<Words>>,
    pub blocks: Vec<Option<Block>>,
    /// The number of loops around each value's node.
    pub loop_depths: Vec<u32>,
    /// The number of loops around the block that is being filled.
    pub loop_depth: u32,
    /// That block is seldom run, and is laid out after the others.
    pub is_cold: bool,
    /// Guards with the same snapshot share an exit.
    pub exits: HashMap<SnapshotId, Block>,
    pub pending_exits: Vec<PendingExit>,
    /// The untagged quotients by constants in this block, by dividend and divisor.
    /// `x / 10` and `x % 10` need the same one.
    pub quotients: HashMap<(ir::Value, i64), ir::Value>,
    /// Each value that is divided in floating point, and its conversion once that is emitted.
    pub float_dividends: HashMap<(Value, ir::Type), Option<ir::Value>>,
    /// The tests of divisibility that were made in floating point (see `residue.rs`).
    pub float_quotients: HashMap<Value, FloatQuotient>,
}

/// What a graph is the code of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Routine {
    /// The root, in the main program, whose frame is the RAM.
    Main,
    /// The root, in a procedure that another engine has called.
    PartOfProcedure,
    /// All of the procedure with this number.
    Procedure(usize),
}

impl Routine {
    /// `None` for the root.
    pub fn procedure(self) -> Option<usize> {
        match self {
            Self::Main | Self::PartOfProcedure => None,
            Self::Procedure(number) => Some(number),
        }
    }
}

/// A lowered value. Only a *wide* one, of 128 bits, has a high word, and not even that if it is
/// known to be 0.
#[derive(Clone, Copy)]
pub(super) struct Words {
    pub low: ir::Value,
    pub high: Option<ir::Value>,
}

impl Words {
    pub fn one(low: ir::Value) -> Self {
        Self { low, high: None }
    }

    pub fn two(low: ir::Value, high: ir::Value) -> Self {
        Self {
            low,
            high: Some(high),
        }
    }
}

/// A side exit that a guard jumps to. Its block is filled after the rest of the graph.
pub(super) struct PendingExit {
    pub block: Block,
    pub snapshot: SnapshotId,
    /// The number of loops around its guard.
    pub loop_depth: u32,
    pub overwritten: Option<Overwritten>,
}

/// In `result := operand ± other`, an operand whose register the result has taken over.
/// The exit gets it back by the inverse operation.
#[derive(Clone, Copy)]
pub(super) struct Overwritten {
    pub operand: Value,
    pub operation: Operation,
    pub other: Value,
    pub result: ir::Value,
}

/// A quotient in floating point, and the nearest whole number. They are equal if nothing remains.
#[derive(Clone, Copy)]
pub(super) struct FloatQuotient {
    pub quotient: ir::Value,
    pub rounded: ir::Value,
}
