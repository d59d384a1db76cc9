//! The operand stack at translation time, and the conversions between an operand's forms.
//!
//! The stack holds values of the graph in place of integers. Each has a [`Form`]: a *small* integer
//! in one tagged word, a *wide* one in two words without a sign, or a word that may point to a *big*
//! one. To *box* a wide integer is to make such a word of it.
//!
//! A conversion that may not fit has a *guard*, a test that leaves the machine code if it fails. To
//! use a word as an index, for instance, the code tests its tag, and exits if it is big.

use comm_isa::Instruction;
use comm_vm::tier::Place;

use super::builder::Builder;
use super::operand::{Form, Operand};
use crate::ssa::{Cell, Condition, Op, Space, Type, Value};

impl Builder<'_, '_> {
    pub(super) fn push(&mut self, operand: Operand) {
        self.stack.push(operand);
    }

    pub(super) fn pop(&mut self) -> Operand {
        self.stack.pop().expect("the verifier counted the operands")
    }

    /// Pushes what the instruction at `address` gives: as a small integer, if it has always been one.
    pub(super) fn push_result(&mut self, mut operand: Operand, address: usize) {
        if !operand.is_small() && self.feedback.has_stayed_small(address) {
            operand = Operand::small(self.convert_to_small(operand));
        }
        self.push(operand.pushed_at(address));
    }

    /// The cell, from the start of the graph's frame, of a position on the stack.
    ///
    /// The graph's routine and each call that is being inlined into it is an *activation*. They
    /// share the stack here, but in the machine each has its operands after its own frame.
    pub(super) fn stack_cell(&self, position: usize) -> u32 {
        let owner = self
            .activations
            .iter()
            .rfind(|activation| activation.first_operand <= position)
            .expect("the first activation's operands begin the stack");
        let first_cell = owner.frame + self.module.routines()[owner.routine].frame_cells;
        first_cell + (position - owner.first_operand) as u32
    }

    /// The cell, outside the RAM, that holds a big intermediate result at this position.
    pub(super) fn scratch_cell(&self, position: usize) -> Cell {
        let depth = position - self.current().first_operand;
        Cell::single(Space::Scratch, depth as u32)
    }

    pub(super) fn convert_to_small(&mut self, operand: Operand) -> Value {
        if operand.is_small() {
            operand.value
        } else if operand.is_wide() {
            self.guard(Op::Narrow, Type::Word, &[operand.value])
        } else {
            self.guard(Op::RequireSmall, Type::Word, &[operand.value])
        }
    }

    pub(super) fn convert_to_wide(&mut self, operand: Operand) -> Value {
        if operand.is_wide() {
            return operand.value;
        }
        if let Some(integer) = self.wide_literal(operand) {
            return self.graph.wide_constant(integer);
        }
        if !operand.is_small() {
            return self.guard(Op::Unbox, Type::Wide, &[operand.value]);
        }
        let zero = self.small_constant(0);
        self.require(Condition::Ge, operand.value, zero);
        self.emit(Op::Widen, Type::Wide, &[operand.value])
    }

    /// The operand that stands at `position`, as one tagged word. A wide one is boxed for that.
    pub(super) fn convert_to_word(&mut self, operand: Operand, position: usize) -> Operand {
        if !operand.is_wide() {
            return operand;
        }
        let cell = self.scratch_cell(position);
        let word = self.guard(Op::Box(cell), Type::Word, &[operand.value]);
        Operand::new(word, Form::Scratch)
    }

    /// The operand's integer, if a `PUSH` gave it and it fits two words.
    fn wide_literal(&self, operand: Operand) -> Option<u128> {
        let Instruction::Push(number) = self.module.code[operand.site?] else {
            return None;
        };
        u128::try_from(&self.module.constants[number as usize]).ok()
    }

    /// Whether every value that the operand has been seen to have could be wide.
    pub(super) fn fits_two_words(&mut self, operand: Operand) -> bool {
        if operand.is_wide() {
            return true;
        }
        let Some(address) = operand.site else {
            return false;
        };
        self.feedback.fits_two_words(Place::Site(address))
    }
}
