//! Variables and arrays, in registers or in the machine's cells.

use std::mem::offset_of;

use comm_isa::{Instruction, Variable};
use comm_vm::tier::UNSET_WORD;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::arithmetic::Word;
use super::ranges::{Known, Range};
use super::{Role, Translator};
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
    pub(super) fn register(&mut self, instruction: Instruction) -> Option<usize> {
        let Named { cell, is_local, .. } = named_by(instruction);
        let activation = self.now();
        let is_in_frame = is_local == activation.routine.procedure.is_some();
        activation.registers.iter().position(|register| is_in_frame && register.cell == cell)
    }

    pub(super) fn read(&mut self, instruction: Instruction) {
        let Some(register) = self.register(instruction) else {
            let value = self.load(named_by(instruction), None);
            return self.push_any(value);
        };
        let (variable, known) = (self.now().registers[register].variable, self.now().known[register]);
        let value = self.builder.use_var(variable);
        if std::mem::take(&mut self.now().known[register].may_be_unset) {
            self.require_small(value);
        }
        self.now().stack.push(Word { value, range: known.range, register: Some(register) }.into());
    }

    pub(super) fn assign(&mut self, instruction: Instruction) {
        let word = self.pop().word;
        let Some(register) = self.register(instruction) else {
            return self.store(named_by(instruction), None, word.value);
        };
        let variable = self.now().registers[register].variable;
        self.builder.def_var(variable, word.value);
        self.now().known[register] = Known::set_within(word.range);
        // What is still on the stack may be the register's old value.
        for operand in &mut self.now().stack {
            *operand = Word::within(operand.word.value, operand.word.range).into();
        }
    }

    pub(super) fn get_element(&mut self, instruction: Instruction) {
        let index = self.pop().word;
        let value = self.load(named_by(instruction), Some(index));
        self.push_any(value);
    }

    pub(super) fn set_element(&mut self, instruction: Instruction) {
        let (word, index) = (self.pop().word, self.pop().word);
        self.store(named_by(instruction), Some(index), word.value);
    }

    fn load(&mut self, named: Named, index: Option<Word>) -> Value {
        let address = self.address(named, index);
        let word = self.builder.ins().load(I64, MemFlagsData::trusted(), address, 0);
        let global = Variable::owning(&self.survey.module.globals, named.cell).filter(|_| !named.is_local);
        if self.may_be_big(named) || global.is_some_and(|global| global.initial.is_none()) {
            self.require_small(word);
        }
        word
    }

    fn store(&mut self, named: Named, index: Option<Word>, word: Value) {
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
    fn address(&mut self, named: Named, index: Option<Word>) -> Value {
        let origin = if named.is_local { self.frame() } else { self.ram };
        let first = self.builder.ins().iadd_imm_s(origin, i64::from(named.cell) * CELL_BYTES);
        let Some(index) = index else { return first };
        self.require_within(index, Range::new(0, i64::from(named.length - 1) << 1));
        let offset = self.builder.ins().ishl_imm_u(index.value, 2);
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
        let (limit, room) = (self.fixed_field(offset_of!(Exchange, limit)), self.room());
        let bytes = self.builder.ins().imul_imm_s(room, CELL_BYTES);
        self.builder.ins().isub(limit, bytes)
    }

    /// A field that does not change while machine code runs, so Cranelift may load it anywhere.
    pub(super) fn fixed_field(&mut self, field: usize) -> Value {
        let exchange = self.exchange();
        self.builder.ins().load(
            I64,
            MemFlagsData::trusted().with_readonly().with_can_move(),
            exchange,
            field as i32,
        )
    }
}
