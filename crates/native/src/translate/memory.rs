//! Variables and arrays, in registers or in the machine's cells.

use std::mem::offset_of;

use comm_isa::{Instruction, Variable};
use comm_vm::tier::UNSET_WORD;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::{Register, Role, Translator};
use crate::jit::Exchange;

const CELL_BYTES: i64 = 8;

/// A variable or an array, as an instruction names it.
#[derive(Clone, Copy)]
struct Named {
    cell: u32,
    length: u32,
    is_local: bool,
}

fn named_by(instruction: Instruction) -> Named {
    use Instruction::*;
    match instruction {
        Get(cell) | Read(cell) | Set(cell) => Named { cell, length: 1, is_local: false },
        GetLocal(cell) | SetLocal(cell) => Named { cell, length: 1, is_local: true },
        GetElement(cell, length) | SetElement(cell, length) => Named { cell, length, is_local: false },
        GetLocalElement(cell, length) | SetLocalElement(cell, length) => {
            Named { cell, length, is_local: true }
        }
        _ => unreachable!("only these instructions name cells"),
    }
}

impl Translator<'_, '_> {
    /// The register of the variable that a `GET`, a `SET` or their like names.
    pub(super) fn register(&mut self, instruction: Instruction) -> Option<Register> {
        let Named { cell, is_local, .. } = named_by(instruction);
        let activation = self.now();
        activation
            .registers
            .get(&cell)
            .copied()
            .filter(|_| is_local == activation.routine.procedure.is_some())
    }

    pub(super) fn read(&mut self, instruction: Instruction) {
        let word = match self.register(instruction) {
            Some(register) => {
                let word = self.builder.use_var(register.variable);
                if self.now().maybe_unset & register.bit != 0 {
                    self.require_small(word);
                    self.now().maybe_unset &= !register.bit;
                }
                word
            }
            None => self.load(named_by(instruction), None),
        };
        self.push(word);
    }

    pub(super) fn assign(&mut self, instruction: Instruction) {
        let word = self.pop_word();
        match self.register(instruction) {
            Some(register) => {
                self.builder.def_var(register.variable, word);
                self.now().maybe_unset &= !register.bit;
            }
            None => self.store(named_by(instruction), None, word),
        }
    }

    pub(super) fn get_element(&mut self, instruction: Instruction) {
        let index = self.pop_word();
        let word = self.load(named_by(instruction), Some(index));
        self.push(word);
    }

    pub(super) fn set_element(&mut self, instruction: Instruction) {
        let (word, index) = (self.pop_word(), self.pop_word());
        self.store(named_by(instruction), Some(index), word);
    }

    fn load(&mut self, named: Named, index: Option<Value>) -> Value {
        let address = self.address(named, index);
        let word = self.builder.ins().load(I64, MemFlagsData::trusted(), address, 0);
        let global = Variable::owning(&self.survey.module.globals, named.cell).filter(|_| !named.is_local);
        if self.may_be_big(named) || global.is_some_and(|global| global.initial.is_none()) {
            self.require_small(word);
        }
        word
    }

    fn store(&mut self, named: Named, index: Option<Value>, word: Value) {
        let address = self.address(named, index);
        if self.may_be_big(named) {
            // Only the step engine frees a big integer.
            let old = self.builder.ins().load(I64, MemFlagsData::trusted(), address, 0);
            let tag = self.builder.ins().ireduce(I8, old);
            let is_set = self.builder.ins().icmp_imm_s(IntCC::NotEqual, old, UNSET_WORD);
            let is_big = self.builder.ins().band(tag, is_set);
            self.hand_back_if(is_big);
        }
        self.builder.ins().store(MemFlagsData::trusted(), word, address, 0);
    }

    /// A frame that machine code has made holds only what machine code has put there.
    fn may_be_big(&mut self, named: Named) -> bool {
        !self.assumptions.nothing_is_big && (!named.is_local || matches!(self.now().role, Role::Region))
    }

    fn require_small(&mut self, word: Value) {
        let tag = self.builder.ins().band_imm_s(word, 1);
        self.hand_back_if(tag);
    }

    /// The address of a variable or, after a bounds check, of an element.
    fn address(&mut self, named: Named, index: Option<Value>) -> Value {
        let origin = if named.is_local { self.frame() } else { self.fixed_field(offset_of!(Exchange, ram)) };
        let first = self.builder.ins().iadd_imm_s(origin, i64::from(named.cell) * CELL_BYTES);
        let Some(index) = index else { return first };
        let is_outside = self.builder.ins().icmp_imm_s(
            IntCC::UnsignedGreaterThanOrEqual,
            index,
            i64::from(named.length) << 1,
        );
        self.hand_back_if(is_outside);
        let offset = self.builder.ins().ishl_imm_u(index, 2);
        self.builder.ins().iadd(first, offset)
    }

    pub(super) fn frame_cell_address(&mut self, cell: u32) -> Value {
        self.address(Named { cell, length: 1, is_local: true }, None)
    }

    pub(super) fn load_frame_cell(&mut self, cell: u32) -> Value {
        let address = self.frame_cell_address(cell);
        self.builder.ins().load(I64, MemFlagsData::trusted(), address, 0)
    }

    pub(super) fn store_frame_cell(&mut self, cell: u32, word: Value) {
        let address = self.frame_cell_address(cell);
        self.builder.ins().store(MemFlagsData::trusted(), word, address, 0);
    }

    fn frame(&mut self) -> Value {
        let (limit, offset) = (self.fixed_field(offset_of!(Exchange, limit)), self.now().offset);
        let room = self.builder.ins().imul_imm_s(self.room, CELL_BYTES);
        let own = self.builder.ins().isub(limit, room);
        self.builder.ins().iadd_imm_s(own, offset * CELL_BYTES)
    }

    /// A field that does not change while machine code runs, so Cranelift may load it anywhere.
    fn fixed_field(&mut self, field: usize) -> Value {
        let exchange = self.exchange();
        self.builder.ins().load(
            I64,
            MemFlagsData::trusted().with_readonly().with_can_move(),
            exchange,
            field as i32,
        )
    }
}
