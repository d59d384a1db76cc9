//! Translates an arithmetic instruction into nodes of the graph, in the cheapest form that would
//! have served for all that the run has given it so far.
//!
//! An integer is *small* if it fits 63 bits, *wide* if it is kept in two registers, and *big* if it
//! lies in memory of its own. A variable that may be big is *boxed*: it stays in its memory cell. A
//! *guard* is a check that hands the run back to the interpreter if it fails.
//!
//! | If `x * y` has only had | it becomes |
//! | --- | --- |
//! | small operands and results | one machine multiplication, with a guard against overflow |
//! | those from 0 to 2^128 - 1 | a multiplication of pairs of words, with such a guard |
//! | any others | a *calculation*, which can call the big arithmetic |

use comm_isa::Instruction::{self, Add, Push, Set, SetElement, SetLocal, SetLocalElement};
use comm_vm::tier::{Divisor, Operation, Place, Word};

use super::builder::{Builder, Next, with_index};
use super::operand::{Form, Operand};
use super::variables::Storage;
use crate::ssa::{Calculation, Cell, Condition, Op, Type, Value};

/// A calculation on words of any size, before it is known where its result goes.
struct PendingCalculation {
    calculation: Calculation,
    operands: [Value; 2],
    /// The address of the last instruction that it stands for.
    last_address: usize,
}

/// An instruction that assigns a boxed variable or element, and the cell that it names.
struct BoxedStore {
    instruction: Instruction,
    cell: Cell,
}

fn divides(operation: Operation) -> bool {
    matches!(operation, Operation::Div | Operation::Mod)
}

impl Builder<'_, '_> {
    pub(super) fn translate_arithmetic(&mut self, operation: Operation, address: usize) -> Next {
        let y = self.pop();
        let x = self.pop();
        let site = Place::Site(address);
        let result = if x.is_small() && y.is_small() && self.feedback.is_small(site) {
            Operand::small(self.arithmetic(operation, x.value, y.value))
        } else if operation == Operation::Mod
            && !x.is_wide()
            && let Some(divisor) = self.power_of_two(y)
        {
            Operand::small(self.emit_word(Op::LowBits(divisor.value), &[x.value]))
        } else if self.stays_wide(operation, x, y, site) {
            let x = self.convert_to_wide(x);
            let y = self.convert_to_wide(y);
            Operand::new(self.arithmetic(operation, x, y), Form::Wide)
        } else {
            let pending = self.choose_calculation(operation, x, y, address);
            return self.emit_calculation(pending);
        };
        self.push_result(result, address);
        Next::At(address + 1)
    }

    /// Whether the operands and the result have always fitted two words. A quotient or a remainder
    /// fits if the operands do.
    fn stays_wide(&mut self, operation: Operation, x: Operand, y: Operand, site: Place) -> bool {
        self.fits_two_words(x)
            && self.fits_two_words(y)
            && (divides(operation) || self.feedback.fits_two_words(site))
    }

    /// On two small integers, or two wide ones.
    fn arithmetic(&mut self, operation: Operation, x: Value, y: Value) -> Value {
        let ty = self.graph[x].ty;
        if divides(operation) {
            let zero = self.zero_of(ty);
            self.require(Condition::Ne, y, zero);
        }
        let may_overflow = match operation {
            Operation::Add | Operation::Sub | Operation::Mul => true,
            // The least small integer divided by -1 is one more than the greatest.
            Operation::Div => ty == Type::Word && self.may_be_minus_one(y),
            Operation::Mod => false,
        };
        let op = Op::Arithmetic(operation);
        if may_overflow && !self.graph.wraps {
            self.guard(op, ty, &[x, y])
        } else {
            self.emit(op, ty, &[x, y])
        }
    }

    fn may_be_minus_one(&self, value: Value) -> bool {
        let constant = self.graph.as_constant(value);
        constant.is_none_or(|bits| bits == Word::tag(-1).to_bits())
    }

    pub(super) fn zero_of(&mut self, ty: Type) -> Value {
        if ty == Type::Wide {
            self.graph.wide_constant(0)
        } else {
            self.small_constant(0)
        }
    }

    /// The operand as a divisor, if it is a constant power of two.
    fn power_of_two(&self, operand: Operand) -> Option<Divisor> {
        if !operand.is_small() {
            return None;
        }
        let divisor = Divisor::new(self.graph.as_constant(operand.value)?)?;
        divisor.is_power_of_two().then_some(divisor)
    }

    /// The big arithmetic has quicker ways for a small factor and for a division by a power of two.
    fn choose_calculation(
        &mut self,
        operation: Operation,
        x: Operand,
        y: Operand,
        address: usize,
    ) -> PendingCalculation {
        let position = self.stack.len();
        let x = self.convert_to_word(x, position);
        let y = self.convert_to_word(y, position + 1);
        let calculation = match operation {
            Operation::Mul if x.is_small() => return self.scaling(y.value, x.value, address),
            Operation::Mul if y.is_small() => return self.scaling(x.value, y.value, address),
            Operation::Div if let Some(divisor) = self.power_of_two(y) => {
                Calculation::Shift(divisor.log)
            }
            _ => Calculation::Plain(operation),
        };
        PendingCalculation {
            calculation,
            operands: [x.value, y.value],
            last_address: address,
        }
    }

    /// A product by a small factor. It takes in a constant that is added next, as in `3 * x + 1`.
    fn scaling(&mut self, x: Value, small_factor: Value, address: usize) -> PendingCalculation {
        let mut addend = Word::ZERO;
        let mut last_address = address;
        if let Some(constant) = self.addend_after(address) {
            // The `PUSH` and the `ADD` are translated with the product.
            addend = constant;
            last_address += 2;
            self.count_instructions(2);
        }
        PendingCalculation {
            calculation: Calculation::Scale(addend.to_bits()),
            operands: [x, small_factor],
            last_address,
        }
    }

    /// The small constant that the next two instructions add.
    fn addend_after(&self, address: usize) -> Option<Word> {
        let Push(number) = self.instruction_after(address)? else {
            return None;
        };
        if self.instruction_after(address + 1)? != Add {
            return None;
        }
        comm_isa::as_word(&self.module.constants[number as usize]).map(Word::tag)
    }

    /// If the result is assigned next, it is computed straight into its variable, whose memory it
    /// can reuse. Otherwise it goes into a *scratch* cell, which is set aside for intermediate
    /// results.
    fn emit_calculation(&mut self, pending: PendingCalculation) -> Next {
        let address = pending.last_address;
        if let Some(store) = self.boxed_store_after(address) {
            let index = self.pop_index(store.instruction);
            let op = Op::Calculate(pending.calculation, store.cell);
            self.guard(op, Type::Word, &with_index(&pending.operands, index));
            self.count_instructions(1);
            return self.after_effect(address + 1);
        }
        let op = Op::Calculate(pending.calculation, self.scratch_cell(self.stack.len()));
        let result = self.guard(op, Type::Word, &pending.operands);
        self.push_result(Operand::new(result, Form::Scratch), address);
        Next::At(address + 1)
    }

    /// The next instruction, if it stores the result in a boxed cell. A store ends a segment (see
    /// `segments.rs`), so no operand may be left on the stack that cannot outlast one.
    fn boxed_store_after(&mut self, address: usize) -> Option<BoxedStore> {
        let instruction = self.instruction_after(address)?;
        let (Set(_) | SetLocal(_) | SetElement(..) | SetLocalElement(..)) = instruction else {
            return None;
        };
        // One of the store's operands is the result, which is not on the stack.
        let on_stack = self.module.operands_taken(instruction) as usize - 1;
        if self.has_unsettled_below(on_stack) {
            return None;
        }
        match self.storage_of(instruction) {
            Storage::Boxed(cell) => Some(BoxedStore { instruction, cell }),
            Storage::Register(_) | Storage::Small(_) => None,
        }
    }
}
