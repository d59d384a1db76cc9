//! Handing the machine back.
//!
//! Code runs in *segments*, each of which changes a variable or prints at its very end or not at
//! all. So a check that fails anywhere in one can exit to the segment's start, with the variables
//! as they are. An exit inside a call writes its own frame, and each caller in turn writes its own.

use std::mem::offset_of;

use comm_vm::tier::UNSET_WORD;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::arithmetic::Operand;
use super::{Role, Translator};
use crate::jit::Exchange;

/// What a procedure returns when it has exited. No small integer is odd.
pub(super) const UNWINDING: i64 = UNSET_WORD;

#[derive(Default)]
pub(super) struct Segment {
    pub address: usize,
    stack: Vec<Operand>,
    exit: Option<Block>,
    /// The instructions in it so far.
    pub steps: i64,
}

/// A cold block that is built once the hot ones are.
pub(super) struct Stub {
    block: Block,
    /// The frame's cells to fill: the operands, and for a call the callee's links.
    cells: Vec<(u32, Value)>,
    /// Where the run goes on; `None` if a callee has already said so.
    address: Option<usize>,
}

impl Translator<'_, '_> {
    pub(super) fn begin_segment(&mut self, address: usize) {
        self.now().segment = Segment { address, stack: self.now().stack.clone(), exit: None, steps: 0 };
    }

    /// Counts the segment's steps. No check of this segment may follow.
    pub(super) fn charge_segment(&mut self) {
        let steps = std::mem::take(&mut self.now().segment.steps);
        let steps = self.constant(steps);
        self.charge(steps);
    }

    pub(super) fn charge(&mut self, steps: Value) {
        if self.assumptions.is_metered {
            let fuel = self.builder.use_var(self.fuel);
            let fuel = self.builder.ins().isub(fuel, steps);
            self.builder.def_var(self.fuel, fuel);
        }
    }

    pub(super) fn check_fuel(&mut self) {
        if self.assumptions.is_metered {
            let fuel = self.builder.use_var(self.fuel);
            let is_spent = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
            self.hand_back_if(is_spent);
        }
    }

    pub(super) fn load_fuel(&mut self) {
        if self.assumptions.is_metered {
            let exchange = self.exchange();
            let fuel = self.builder.ins().load(
                I64,
                MemFlagsData::trusted(),
                exchange,
                offset_of!(Exchange, fuel) as i32,
            );
            self.builder.def_var(self.fuel, fuel);
        }
    }

    pub(super) fn store_fuel(&mut self) {
        if self.assumptions.is_metered {
            let fuel = self.builder.use_var(self.fuel);
            self.tell_host(offset_of!(Exchange, fuel), fuel);
        }
    }

    /// Exits to the start of the segment.
    pub(super) fn hand_back(&mut self) {
        let exit = self.segment_exit();
        self.builder.ins().jump(exit, &[]);
    }

    pub(super) fn hand_back_if(&mut self, condition: Value) {
        let exit = self.segment_exit();
        self.divert_if(condition, exit);
    }

    pub(super) fn divert_if(&mut self, condition: Value, rare: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, rare, &[], next, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    fn segment_exit(&mut self) -> Block {
        let segment = &self.now().segment;
        let (exit, address, stack) = (segment.exit, segment.address, segment.stack.clone());
        let exit = exit.unwrap_or_else(|| self.exit_to(address, stack));
        *self.now().segment.exit.insert(exit)
    }

    /// A block that exits to `address` with these operands.
    pub(super) fn exit_to(&mut self, address: usize, stack: Vec<Operand>) -> Block {
        self.stub(Some(address), stack, [])
    }

    /// A block that finishes the exit of a callee, whose link cells are given.
    pub(super) fn unwinding(&mut self, links: [(u32, Value); 2]) -> Block {
        let stack = self.now().stack.clone();
        self.stub(None, stack, links)
    }

    fn stub(
        &mut self,
        address: Option<usize>,
        stack: Vec<Operand>,
        links: impl IntoIterator<Item = (u32, Value)>,
    ) -> Block {
        let block = self.cold_block();
        let cells = (self.now().routine.frame_cells..)
            .zip(stack.iter().map(|operand| operand.word.value))
            .chain(links)
            .collect();
        self.now().stubs.push(Stub { block, cells, address });
        block
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn build_exits(&mut self) {
        let leave = self.now().leave;
        for Stub { block, cells, address } in std::mem::take(&mut self.now().stubs) {
            self.builder.switch_to_block(block);
            cells.into_iter().for_each(|(cell, word)| self.store_frame_cell(cell, word));
            if let Some(address) = address {
                let (address, room) = (self.constant(address as i64), self.room());
                self.tell_host(offset_of!(Exchange, exit_address), address);
                self.tell_host(offset_of!(Exchange, exit_room), room);
                self.store_fuel();
            }
            self.builder.ins().jump(leave, &[]);
        }

        self.builder.switch_to_block(leave);
        for register in self.now().registers.clone().into_iter().filter(|register| register.is_dirty) {
            let word = self.builder.use_var(register.variable);
            self.store_frame_cell(register.cell, word);
        }
        match self.now().role {
            Role::Region => self.builder.ins().return_(&[]),
            Role::Called => {
                let unwinding = self.constant(UNWINDING);
                self.builder.ins().return_(&[unwinding])
            }
            Role::Inlined { unwinds, .. } => self.builder.ins().jump(unwinds, &[]),
        };
    }

    pub(super) fn exchange(&mut self) -> Value {
        self.constant(self.assumptions.exchange)
    }

    fn tell_host(&mut self, field: usize, value: Value) {
        let exchange = self.exchange();
        self.builder.ins().store(MemFlagsData::trusted(), value, exchange, field as i32);
    }
}
