//! Translates the instructions that read and write variables and arrays into nodes of the graph.
//!
//! A variable is kept in one of three ways, its [`Storage`]. A *register* is just a value of the
//! graph, so assigning it stores nothing. Any other variable is loaded from its memory *cell*, and
//! if it is *boxed* it may hold a *big* integer, whose references are counted.
//!
//! A *small* integer fits 63 bits, and a *wide* one two words. A *guard* is a check that hands the
//! run back to the interpreter if it fails, as at an index out of bounds.

use comm_isa::Instruction::{self, *};
use comm_vm::tier::{Place, Word};

use super::builder::{Builder, Register, with_index};
use super::operand::{Form, Operand};
use crate::regions::MAIN;
use crate::ssa::{Cell, Condition, Op, Range, Space, Type, Value};

/// Where a variable or an array is kept.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// In the builder's register with this index.
    Register(usize),
    /// In memory, and never big.
    Small(Cell),
    /// In memory, and perhaps big.
    Boxed(Cell),
}

/// The length of the array that an instruction names, if it names one.
fn array_length(instruction: Instruction) -> Option<u32> {
    match instruction {
        GetElement(_, length)
        | SetElement(_, length)
        | GetLocalElement(_, length)
        | SetLocalElement(_, length) => Some(length),
        _ => None,
    }
}

impl Builder<'_, '_> {
    pub(super) fn translate_read(&mut self, instruction: Instruction, address: usize) {
        let index = self.pop_index(instruction);
        let mut operand = match self.storage_of(instruction) {
            Storage::Register(register) => self.read_register(self.registers[register]),
            Storage::Small(cell) => self.load(cell, index, Form::Small),
            Storage::Boxed(cell) => self.load(cell, index, Form::Borrowed),
        };
        if self.feedback.may_be_unset(self.place_of(instruction)) {
            operand.value = self.require_set(operand);
        }
        self.push_result(operand, address);
    }

    fn read_register(&self, register: Register) -> Operand {
        if self.graph[register.value].ty == Type::Wide {
            Operand::new(register.value, Form::WideVariable(register.cell))
        } else {
            Operand::small(register.value)
        }
    }

    fn load(&mut self, cell: Cell, index: Option<Value>, form: Form) -> Operand {
        let word = self.emit_word(Op::Load(cell), index.as_slice());
        Operand::new(word, form)
    }

    /// Guards against reading an unset cell. Returns the value to use from then on.
    fn require_set(&mut self, operand: Operand) -> Value {
        if operand.is_small() {
            // The variable is never big, so a word that is not small can only be the mark of an
            // unset cell.
            return self.guard(Op::RequireSmall, Type::Word, &[operand.value]);
        }
        let unset = self.graph.constant(Word::UNSET.to_bits());
        self.require(Condition::Ne, operand.value, unset);
        operand.value
    }

    pub(super) fn translate_write(&mut self, instruction: Instruction) {
        let operand = self.pop();
        let position = self.stack.len();
        let index = self.pop_index(instruction);
        match self.storage_of(instruction) {
            Storage::Register(register) => {
                let value = self.convert_for(self.registers[register], operand);
                self.registers[register].value = value;
            }
            Storage::Small(cell) => {
                let word = self.convert_to_small(operand);
                self.keep_array_short(cell, word);
                self.emit_word(Op::Store(cell), &with_index(&[word], index));
            }
            Storage::Boxed(cell) if operand.is_wide() => {
                self.note_copy(operand);
                let inputs = with_index(&[operand.value], index);
                self.guard(Op::Box(cell), Type::Word, &inputs);
            }
            Storage::Boxed(cell) => {
                let word = self.take_ownership(operand, position);
                self.replace(cell, index, word);
            }
        }
    }

    /// The operand in the form that the register holds, small or wide.
    fn convert_for(&mut self, register: Register, operand: Operand) -> Value {
        if self.graph[register.value].ty == Type::Word {
            return self.convert_to_small(operand);
        }
        let is_copy = matches!(
            operand.form,
            Form::WideVariable(_) | Form::Borrowed | Form::Spilled
        );
        if is_copy {
            self.note_copy(operand);
            self.copied_wide.push(register.cell);
        }
        self.convert_to_wide(operand)
    }

    /// If the cell is a [short array](super::short_arrays), guards that `word` may be stored in it.
    fn keep_array_short(&mut self, cell: Cell, word: Value) {
        if let Some(array) = self.short_arrays.iter().find(|array| array.cell == cell) {
            self.speculate(Op::RequireWithin(array.range), word, array.speculation);
        }
    }

    /// For an array instruction, pops the index and checks its bounds.
    pub(super) fn pop_index(&mut self, instruction: Instruction) -> Option<Value> {
        let length = array_length(instruction)?;
        let index = self.pop();
        let index = self.convert_to_small(index);
        let last = Word::tag(i64::from(length - 1));
        let bounds = Range::new(0, last.to_bits());
        self.guard(Op::RequireWithin(bounds), Type::Word, &[index]);
        Some(index)
    }

    /// Where the variable or the array that an instruction names is kept.
    pub(super) fn storage_of(&mut self, instruction: Instruction) -> Storage {
        let cell = self.cell_of(instruction);
        if let Some(register) = self.register_for(cell) {
            Storage::Register(register)
        } else if self.feedback.is_small(self.place_of(instruction)) {
            Storage::Small(cell)
        } else {
            Storage::Boxed(cell)
        }
    }

    fn register_for(&self, cell: Cell) -> Option<usize> {
        // The globals are the main program's frame, so only it can have them in registers.
        if cell.space == Space::Ram && self.current().routine != MAIN {
            return None;
        }
        let mut own = self.current().first_register..self.registers.len();
        own.find(|&register| self.registers[register].cell == cell.offset)
    }

    fn cell_of(&self, instruction: Instruction) -> Cell {
        let is_array = array_length(instruction).is_some();
        match instruction {
            Get(cell) | Read(cell) | Set(cell) | GetElement(cell, _) | SetElement(cell, _) => {
                Cell {
                    space: Space::Ram,
                    offset: cell,
                    is_array,
                }
            }
            GetLocal(cell)
            | SetLocal(cell)
            | GetLocalElement(cell, _)
            | SetLocalElement(cell, _) => Cell {
                space: Space::Frame,
                offset: self.current().frame + cell,
                is_array,
            },
            _ => unreachable!("only these instructions name cells"),
        }
    }

    /// What an instruction reads or writes, as the record of the sizes that the run has met names
    /// it.
    fn place_of(&self, instruction: Instruction) -> Place {
        Place::named_by(instruction, self.current().routine).expect("the instruction names a cell")
    }
}
