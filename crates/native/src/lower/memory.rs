//! The addresses of cells, and plain loads and stores.

use std::mem::offset_of;

use comm_vm::tier::Operation;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::state::Lowering;
use crate::runtime::{self, Exchange};
use crate::ssa::{Cell, Node, Op, Space, Value};

pub(super) const CELL_BYTES: i64 = 8;

/// Up to this many elements are filled by a store each.
const LONGEST_UNROLLED_FILL: i64 = 8;

/// A register and a displacement, as one instruction takes them.
#[derive(Clone, Copy)]
pub(super) struct Address(ir::Value, i32);

impl Lowering<'_, '_, '_> {
    pub(super) fn frame(&mut self) -> ir::Value {
        if self.is_main {
            self.function.ram
        } else {
            self.function.builder.use_var(self.function.frame)
        }
    }

    /// An element's index is tagged, and in range.
    pub(super) fn address(&mut self, cell: Cell, index: Option<Value>) -> Address {
        let mut bytes = i64::from(cell.offset) * CELL_BYTES;
        let mut base = match cell.space {
            Space::Ram => self.function.ram,
            Space::Frame => self.frame(),
            Space::Scratch => {
                let layout = &mut self.function.layout;
                layout.scratch_cells = layout.scratch_cells.max(cell.offset as usize + 1);
                self.field(offset_of!(Exchange, scratch))
            }
        };
        if let Some(index) = index {
            let (varying, offset) = self.split_constant(index);
            bytes = bytes.wrapping_add(offset.wrapping_mul(CELL_BYTES / 2));
            if let Some(varying) = varying {
                let varying = self.word(varying);
                let distance = self
                    .ins()
                    .ishl_imm_u(varying, i64::from((CELL_BYTES / 2).ilog2()));
                base = self.ins().iadd(base, distance);
            }
        }
        match i32::try_from(bytes) {
            Ok(displacement) => Address(base, displacement),
            Err(_) => Address(self.ins().iadd_imm_s(base, bytes), 0),
        }
    }

    /// The word as the sum of a value, if it needs one, and a constant.
    fn split_constant(&self, word: Value) -> (Option<Value>, i64) {
        let node = &self.graph[word];
        match (
            self.graph.as_constant(word),
            node.op,
            node.inputs.get(1).and_then(|&y| self.graph.as_constant(y)),
        ) {
            (Some(constant), ..) => (None, constant),
            (_, Op::Arithmetic(Operation::Add), Some(constant)) => (Some(node.inputs[0]), constant),
            (_, Op::Arithmetic(Operation::Sub), Some(constant)) => {
                (Some(node.inputs[0]), constant.wrapping_neg())
            }
            _ => (Some(word), 0),
        }
    }

    /// The cell that a node names, whose last input is the index if that is an array.
    pub(super) fn address_in(&mut self, cell: Cell, node: &Node) -> Address {
        self.address(cell, node.inputs.last().copied().filter(|_| cell.is_array))
    }

    pub(super) fn pointer(&mut self, Address(base, displacement): Address) -> ir::Value {
        self.ins().iadd_imm_s(base, i64::from(displacement))
    }

    pub(super) fn read(&mut self, Address(base, displacement): Address) -> ir::Value {
        self.ins()
            .load(I64, MemFlagsData::trusted(), base, displacement)
    }

    pub(super) fn write(&mut self, Address(base, displacement): Address, word: ir::Value) {
        self.ins()
            .store(MemFlagsData::trusted(), word, base, displacement);
    }

    /// A field of the big integer with this word.
    pub(super) fn field_of(word: ir::Value, offset: i32) -> Address {
        Address(word, offset)
    }

    pub(super) fn load(&mut self, cell: Cell, node: &Node) -> ir::Value {
        let address = self.address_in(cell, node);
        self.read(address)
    }

    pub(super) fn store(&mut self, cell: Cell, node: &Node) {
        let address = self.address_in(cell, node);
        let word = self.word(node.inputs[0]);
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

    pub(super) fn fill(&mut self, cell: Cell, node: &Node) {
        let first = self.address_in(cell, node);
        let first = self.pointer(first);
        let word = self.word(node.inputs[0]);
        if let Some(count @ ..=LONGEST_UNROLLED_FILL) =
            self.graph.as_constant(node.inputs[1]).map(|word| word >> 1)
        {
            return (0..count)
                .for_each(|index| self.write(Address(first, (index * CELL_BYTES) as i32), word));
        }
        let count = self.word(node.inputs[1]);
        let count = self.ins().sshr_imm_u(count, 1);
        self.call_host(runtime::fill as *const (), &[first, count, word], None);
    }
}
