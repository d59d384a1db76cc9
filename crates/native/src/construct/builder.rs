//! The state of the builder, which turns stack code into a graph, and its methods for adding nodes.
//!
//! The builder runs through the instructions with the graph's values in place of integers. So it
//! mirrors the machine: it has a stack of operands, the variables, and an *activation* for each
//! call that it is inlining. Its other methods are in the files for each kind of instruction.
//!
//! A *guard* is a node that may fail. It then *exits* to the interpreter, by way of a *snapshot*
//! that lists what each *cell* of the machine's memory must hold there.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range as Addresses;

use comm_isa::Verified;
use comm_vm::tier::Word;

use super::activation::{Activation, Role};
use super::feedback::Feedback;
use super::operand::Operand;
use super::short_arrays::ShortArray;
use crate::regions::RegionMap;
use crate::ssa::{BlockId, Cell, End, Graph, Op, Saved, SnapshotId, Space, Type, Value};

/// Builds one graph.
pub(super) struct Builder<'b, 'm> {
    pub regions: &'b RegionMap,
    pub module: &'b Verified,
    /// What sizes of integer the run has met so far.
    pub feedback: &'b mut Feedback<'m>,
    /// The arrays whose elements are known to fit 31 bits.
    pub short_arrays: &'b [ShortArray],
    /// Whether the code counts its steps.
    pub is_metered: bool,

    pub graph: Graph,
    /// The block that is being filled.
    pub block: BlockId,
    /// The graph's own routine, then each that is being inlined into it.
    pub activations: Vec<Activation>,
    /// The variables that are SSA values, of all activations.
    pub registers: Vec<Register>,
    /// The operands of all activations.
    pub stack: Vec<Operand>,
    /// The steps that may still be taken.
    pub fuel: Value,
    pub segment: Segment,
    /// The number for the next register's variable.
    pub next_variable: u32,

    /// The instructions translated so far, counting each copy.
    pub translated: usize,
    /// The procedures that the graph calls without inlining them.
    pub callees: Vec<usize>,
    /// The cells of *wide* variables (those kept in two registers) that turned out to be copied.
    /// The graph is then built again with them left in memory; `registers.rs` says why.
    pub copied_wide: Vec<u32>,
}

/// A variable that is an SSA value. Its cell is out of date until a call or an exit stores it.
#[derive(Clone, Copy)]
pub(super) struct Register {
    /// From the start of the graph's frame.
    pub cell: u32,
    /// Tells apart the variables of inlined frames, which take turns in the same cells.
    pub variable: u32,
    /// What it holds at this point of the code.
    pub value: Value,
}

/// The run of instructions that is being translated, whose guards all exit to its start.
#[derive(Default)]
pub(super) struct Segment {
    /// The address and the stack at its start.
    pub address: usize,
    pub stack: Vec<Operand>,
    /// The snapshot of its start, once a guard has needed it.
    pub exit: Option<SnapshotId>,
    /// The instructions in it that have not been charged to the fuel.
    pub steps: i64,
    /// The positions on the stack that were *spilled* at its start (stored in their cells), and
    /// whose cells have yet to be freed.
    pub spilled: Vec<usize>,
}

/// Where the walk goes after an instruction.
pub(super) enum Next {
    At(usize),
    BlockHasEnded,
}

impl<'b, 'm> Builder<'b, 'm> {
    pub(super) fn new(
        regions: &'b RegionMap,
        feedback: &'b mut Feedback<'m>,
        short_arrays: &'b [ShortArray],
        is_metered: bool,
    ) -> Self {
        let mut graph = Graph::default();
        graph.wraps = regions.module.wraps;
        for array in short_arrays {
            graph.element_ranges.insert(array.cell, array.range);
        }
        let mut builder = Self {
            regions,
            module: &regions.module,
            feedback,
            short_arrays,
            is_metered,
            block: graph.add_block(),
            fuel: graph.constant(0),
            graph,
            activations: Vec::new(),
            registers: Vec::new(),
            stack: Vec::new(),
            segment: Segment::default(),
            next_variable: 0,
            translated: 0,
            callees: Vec::new(),
            copied_wide: Vec::new(),
        };
        builder.receive_fuel();
        builder
    }

    pub(super) fn begin_activation(
        &mut self,
        role: Role,
        routine: usize,
        code: Addresses<usize>,
        frame: u32,
        links: Vec<Saved>,
    ) {
        let sizes = &self.module.routines()[routine];
        let frame_end = frame + sizes.frame_cells + sizes.max_depth;
        self.graph.reach = self.graph.reach.max(frame_end);
        self.activations.push(Activation {
            role,
            routine,
            code,
            frame,
            first_register: self.registers.len(),
            first_operand: self.stack.len(),
            links,
            blocks: BTreeMap::new(),
            worklist: BTreeSet::new(),
        });
    }

    pub(super) fn end_activation(&mut self) {
        let finished = self.activations.pop().expect("an activation was begun");
        self.registers.truncate(finished.first_register);
        self.stack.truncate(finished.first_operand);
    }

    /// The innermost activation, whose code is being translated.
    pub(super) fn current(&self) -> &Activation {
        let innermost = self.activations.last();
        innermost.expect("code is translated inside an activation")
    }

    pub(super) fn current_mut(&mut self) -> &mut Activation {
        let innermost = self.activations.last_mut();
        innermost.expect("code is translated inside an activation")
    }

    pub(super) fn add_register(&mut self, cell: u32, value: Value) {
        self.registers.push(Register {
            cell,
            variable: self.next_variable,
            value,
        });
        self.next_variable += 1;
    }

    pub(super) fn small_constant(&mut self, integer: i64) -> Value {
        self.graph.constant(Word::tag(integer).to_bits())
    }

    /// Appends a node that cannot fail.
    pub(super) fn emit(&mut self, op: Op, ty: Type, inputs: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, inputs, None)
    }

    /// Appends a node that cannot fail, and gives a word or nothing.
    pub(super) fn emit_word(&mut self, op: Op, inputs: &[Value]) -> Value {
        self.emit(op, Type::Word, inputs)
    }

    pub(super) fn load_frame_cell(&mut self, cell: u32) -> Value {
        self.emit_word(Op::Load(Cell::single(Space::Frame, cell)), &[])
    }

    pub(super) fn store_frame_cell(&mut self, cell: u32, word: Value) {
        self.emit_word(Op::Store(Cell::single(Space::Frame, cell)), &[word]);
    }

    pub(super) fn end_block(&mut self, end: End) {
        self.graph[self.block].end = end;
    }
}

/// The inputs of a node that names a cell. If that is an array, the index comes last.
pub(super) fn with_index(inputs: &[Value], index: Option<Value>) -> Vec<Value> {
    [inputs, index.as_slice()].concat()
}

/// The array that begins at this cell of the graph's frame.
pub(super) fn frame_array(offset: u32) -> Cell {
    Cell {
        space: Space::Frame,
        offset,
        is_array: true,
    }
}
