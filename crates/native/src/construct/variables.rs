//! Reading and writing variables and arrays, in registers or in the machine's cells.

use comm_isa::Instruction::{self, *};
use comm_vm::tier::{Place, UNSET_WORD};

use super::builder::Builder;
use super::operand::{Form, Operand};
use crate::ssa::{Cell, Condition, Op, Range, Space, Type, Value};

/// Where a variable or an array is.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Register(usize),
    /// In memory, and never big.
    Small(Cell),
    Boxed(Cell),
}

/// The cell that an instruction names, its array's length, and whether it is in the frame.
fn named_by(instruction: Instruction) -> (u32, Option<u32>, bool) {
    match instruction {
        Get(cell) | Read(cell) | Set(cell) => (cell, None, false),
        GetLocal(cell) | SetLocal(cell) => (cell, None, true),
        GetElement(cell, length) | SetElement(cell, length) => (cell, Some(length), false),
        GetLocalElement(cell, length) | SetLocalElement(cell, length) => (cell, Some(length), true),
        _ => unreachable!("only these instructions name cells"),
    }
}

impl Builder<'_, '_> {
    fn place(&self, instruction: Instruction) -> Place {
        Place::named_by(instruction, self.now().routine).expect("the instruction names a cell")
    }

    pub(super) fn home(&mut self, instruction: Instruction) -> Home {
        let (cell, length, is_local) = named_by(instruction);
        let (space, offset) = if is_local {
            (Space::Frame, self.now().frame + cell)
        } else {
            (Space::Ram, cell)
        };
        let is_in_frame = is_local || self.now().routine == 0;
        let mut own = self.now().first_register..self.registers.len();
        if is_in_frame
            && let Some(register) = own.find(|&register| self.registers[register].cell == offset)
        {
            return Home::Register(register);
        }
        let cell = Cell {
            space,
            offset,
            is_array: length.is_some(),
        };
        if self.feedback.is_small(self.place(instruction)) {
            Home::Small(cell)
        } else {
            Home::Boxed(cell)
        }
    }

    /// For an array instruction, pops the index and checks it.
    pub(super) fn index(&mut self, instruction: Instruction) -> Option<Value> {
        let length = named_by(instruction).1?;
        let index = self.pop();
        let index = self.small_from(index);
        self.guard(
            Op::RequireWithin(Range::new(0, i64::from(length - 1) << 1)),
            Type::Word,
            &[index],
        );
        Some(index)
    }

    pub(super) fn read(&mut self, instruction: Instruction, address: usize) {
        let index = self.index(instruction);
        let mut operand = match self.home(instruction) {
            Home::Register(register) => {
                let register = self.registers[register];
                let is_wide = self.graph[register.value].ty == Type::Wide;
                Operand::new(
                    register.value,
                    if is_wide {
                        Form::WideVariable(register.cell)
                    } else {
                        Form::Small
                    },
                )
            }
            Home::Small(cell) => Operand::small(self.word(Op::Load(cell), index.as_slice())),
            Home::Boxed(cell) => {
                Operand::new(self.word(Op::Load(cell), index.as_slice()), Form::Borrowed)
            }
        };
        if self.feedback.may_be_unset(self.place(instruction)) {
            if operand.is_small() {
                operand.value = self.guard(Op::RequireSmall, Type::Word, &[operand.value]);
            } else {
                let unset = self.graph.constant(UNSET_WORD);
                self.require(Condition::Ne, operand.value, unset);
            }
        }
        self.push_result(operand, address);
    }

    pub(super) fn write(&mut self, instruction: Instruction) {
        let operand = self.pop();
        let position = self.stack.len();
        let index = self.index(instruction);
        match self.home(instruction) {
            Home::Register(register) => {
                self.registers[register].value = self.for_register(register, operand)
            }
            Home::Small(cell) => {
                let word = self.small_from(operand);
                self.keep_elements_short(cell, word);
                self.word(Op::Store(cell), &[&[word], index.as_slice()].concat());
            }
            Home::Boxed(cell) if operand.is_wide() => {
                self.note_copy(operand);
                self.guard(
                    Op::Box(cell),
                    Type::Word,
                    &[&[operand.value], index.as_slice()].concat(),
                );
            }
            Home::Boxed(cell) => {
                let word = self.take(operand, position);
                self.replace(cell, index, word);
            }
        }
    }

    fn for_register(&mut self, register: usize, operand: Operand) -> Value {
        let register = self.registers[register];
        if self.graph[register.value].ty == Type::Word {
            return self.small_from(operand);
        }
        if matches!(
            operand.form,
            Form::WideVariable(_) | Form::Borrowed | Form::Stacked
        ) {
            self.note_copy(operand);
            self.copied.push(register.cell);
        }
        self.wide_from(operand)
    }
}
