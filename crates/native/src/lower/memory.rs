//! Emits Cranelift's instructions for the addresses of cells, and for plain loads and stores.
//!
//! A *cell* is one 8-byte word of the machine's memory. A node names it by an offset from one of
//! three bases: the RAM, the current *frame* of variables, or the *scratch* cells for intermediate
//! results. An index is *tagged*, which is to say doubled, like any integer in a word. So `a[i]` is
//! at `base + 8 * offset + 4 * word`, where `word` is `2 * i`.

use std::mem::offset_of;

use comm_vm::tier::{Operation, Word};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::state::{Lowering, Routine};
use crate::runtime::{self, Exchange};
use crate::ssa::{Cell, Node, Op, Space, Value};

const CELL_BYTES: i64 = size_of::<Word>() as i64;

/// What an index is multiplied by. Its tag has doubled it already, so it need not be untagged.
const INDEX_SCALE: i64 = CELL_BYTES >> Word::TAG_SHIFT;

/// Up to this many elements are filled by a store each, and more by a call.
const LONGEST_UNROLLED_FILL: i64 = 8;

/// The size of so many cells.
pub(super) fn bytes_in(cells: u32) -> i64 {
    i64::from(cells) * CELL_BYTES
}

/// A register and a displacement in bytes, as one instruction takes them.
#[derive(Clone, Copy)]
pub(super) struct Address {
    base: ir::Value,
    displacement: i32,
}

impl Address {
    pub fn new(base: ir::Value, displacement: i32) -> Self {
        Self { base, displacement }
    }
}

/// An index as a sum. In `a[i + 1]` the 1 goes into the displacement, where it costs nothing.
struct SplitIndex {
    variable: Option<Value>,
    constant: i64,
}

impl Lowering<'_, '_, '_> {
    /// The address of the graph's frame.
    pub(super) fn frame(&mut self) -> ir::Value {
        if self.routine == Routine::Main {
            self.function.ram
        } else {
            self.function.builder.use_var(self.function.frame)
        }
    }

    /// The address of a cell, or of an element. The index is tagged, and in range.
    pub(super) fn address(&mut self, cell: Cell, index: Option<Value>) -> Address {
        let mut base = self.base_of(cell);
        let mut bytes = bytes_in(cell.offset);
        if let Some(index) = index {
            let index = self.split_index(index);
            bytes = bytes.wrapping_add(index.constant.wrapping_mul(INDEX_SCALE));
            if let Some(variable) = index.variable {
                let variable = self.word(variable);
                let shift = i64::from(INDEX_SCALE.ilog2());
                let distance = self.ins().ishl_imm_u(variable, shift);
                base = self.ins().iadd(base, distance);
            }
        }
        match i32::try_from(bytes) {
            Ok(displacement) => Address::new(base, displacement),
            Err(_) => Address::new(self.ins().iadd_imm_s(base, bytes), 0),
        }
    }

    /// The address that the cell's offset counts from.
    fn base_of(&mut self, cell: Cell) -> ir::Value {
        match cell.space {
            Space::Ram => self.function.ram,
            Space::Frame => self.frame(),
            Space::Scratch => {
                let layout = &mut self.function.layout;
                layout.scratch_cells = layout.scratch_cells.max(cell.offset as usize + 1);
                self.exchange_field(offset_of!(Exchange, scratch))
            }
        }
    }

    fn split_index(&self, index: Value) -> SplitIndex {
        if let Some(constant) = self.graph.as_constant(index) {
            return SplitIndex {
                variable: None,
                constant,
            };
        }
        let node = &self.graph[index];
        if let Op::Arithmetic(operation @ (Operation::Add | Operation::Sub)) = node.op
            && let Some(mut constant) = self.graph.as_constant(node.inputs[1])
        {
            if operation == Operation::Sub {
                constant = constant.wrapping_neg();
            }
            return SplitIndex {
                variable: Some(node.inputs[0]),
                constant,
            };
        }
        SplitIndex {
            variable: Some(index),
            constant: 0,
        }
    }

    /// The address of the cell that a node names. For an array, its last input is the index.
    pub(super) fn address_in(&mut self, cell: Cell, node: &Node) -> Address {
        if cell.is_array {
            self.address(cell, node.inputs.last().copied())
        } else {
            self.address(cell, None)
        }
    }

    /// The address in one register, as a function of the host's takes it.
    pub(super) fn pointer(&mut self, address: Address) -> ir::Value {
        let Address { base, displacement } = address;
        self.ins().iadd_imm_s(base, i64::from(displacement))
    }

    pub(super) fn read(&mut self, address: Address) -> ir::Value {
        let Address { base, displacement } = address;
        let flags = MemFlagsData::trusted();
        self.ins().load(I64, flags, base, displacement)
    }

    pub(super) fn write(&mut self, address: Address, word: ir::Value) {
        let Address { base, displacement } = address;
        let flags = MemFlagsData::trusted();
        self.ins().store(flags, word, base, displacement);
    }

    pub(super) fn load(&mut self, cell: Cell, node: &Node) -> ir::Value {
        let address = self.address_in(cell, node);
        self.read(address)
    }

    pub(super) fn store(&mut self, cell: Cell, node: &Node) {
        let address = self.address_in(cell, node);
        let word = self.input(node, 0);
        self.write(address, word);
    }

    pub(super) fn load_frame_cell(&mut self, cell: u32) -> ir::Value {
        let address = self.address(Cell::single(Space::Frame, cell), None);
        self.read(address)
    }

    pub(super) fn store_frame_cell(&mut self, cell: u32, word: ir::Value) {
        let address = self.address(Cell::single(Space::Frame, cell), None);
        self.write(address, word);
    }

    /// Stores the node's first input in as many elements as its second says.
    pub(super) fn fill(&mut self, cell: Cell, node: &Node) {
        let first = self.address_in(cell, node);
        let first = self.pointer(first);
        let word = self.input(node, 0);
        if let Some(count) = self.untagged_constant(node.inputs[1])
            && count <= LONGEST_UNROLLED_FILL
        {
            for index in 0..count {
                self.write(Address::new(first, (index * CELL_BYTES) as i32), word);
            }
        } else {
            let count = self.input(node, 1);
            let count = self.untag(count);
            self.call_host(runtime::fill as *const (), &[first, count, word]);
        }
    }
}
