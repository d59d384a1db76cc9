//! The operand stack: each value's form, the ways between forms, and who owns a big integer.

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
            operand = Operand::small(self.small_from(operand));
        }
        self.push(Operand {
            site: Some(address),
            ..operand
        });
    }

    /// The cell, from the start of the graph's frame, of a position on the stack.
    pub(super) fn stack_cell(&self, position: usize) -> u32 {
        let owner = self
            .activations
            .iter()
            .rfind(|activation| activation.first_operand <= position);
        let owner = owner.expect("the first activation's operands begin the stack");
        owner.frame
            + self.module.routines()[owner.routine].frame_cells
            + (position - owner.first_operand) as u32
    }

    pub(super) fn scratch_cell(&self, position: usize) -> Cell {
        Cell::single(Space::Scratch, (position - self.now().first_operand) as u32)
    }

    pub(super) fn require(&mut self, condition: Condition, x: Value, y: Value) {
        self.guard(Op::Require(condition), Type::Word, &[x, y]);
    }

    pub(super) fn small_from(&mut self, operand: Operand) -> Value {
        match operand.form {
            Form::Small => operand.value,
            _ if operand.is_wide() => self.guard(Op::Narrow, Type::Word, &[operand.value]),
            _ => self.guard(Op::RequireSmall, Type::Word, &[operand.value]),
        }
    }

    pub(super) fn wide_from(&mut self, operand: Operand) -> Value {
        if operand.is_wide() {
            return operand.value;
        }
        if let Some(integer) = self.wide_literal(operand) {
            return self.graph.wide_constant(integer);
        }
        if !operand.is_small() {
            return self.guard(Op::Unbox, Type::Wide, &[operand.value]);
        }
        let zero = self.graph.constant(0);
        self.require(Condition::Ge, operand.value, zero);
        self.emit(Op::Widen, Type::Wide, &[operand.value])
    }

    fn wide_literal(&self, operand: Operand) -> Option<u128> {
        let comm_isa::Instruction::Push(number) = self.module.code[operand.site?] else {
            return None;
        };
        u128::try_from(&self.module.constants[number as usize]).ok()
    }

    /// Whether the operand has only been seen to fit two words without a sign.
    pub(super) fn fits_two_words(&mut self, operand: Operand) -> bool {
        operand.is_wide()
            || operand
                .site
                .is_some_and(|site| self.feedback.fits_two_words(Place::Site(site)))
    }

    /// The operand that stands at `position`, as a tagged word.
    pub(super) fn word_from(&mut self, operand: Operand, position: usize) -> Operand {
        if !operand.is_wide() {
            return operand;
        }
        let word = self.guard(
            Op::Box(self.scratch_cell(position)),
            Type::Word,
            &[operand.value],
        );
        Operand::new(word, Form::Scratch)
    }

    /// Notes that the operand is about to be stored, which would make it a copy of a variable.
    pub(super) fn note_copy(&mut self, operand: Operand) {
        if let Form::WideVariable(cell) = operand.form {
            self.copied.push(cell);
        }
    }

    /// The word at `position`, with a reference of its own. No guard of the segment may follow.
    pub(super) fn take(&mut self, operand: Operand, position: usize) -> Value {
        let owner = match operand.form {
            Form::Scratch => self.scratch_cell(position),
            Form::Stacked => {
                self.segment.owners.retain(|&owner| owner != position);
                Cell::single(Space::Frame, self.stack_cell(position))
            }
            Form::Borrowed => {
                self.word(Op::Retain, &[operand.value]);
                return operand.value;
            }
            Form::Small => return operand.value,
            Form::Wide | Form::WideVariable(_) => {
                unreachable!("two words are boxed before they are stored")
            }
        };
        let zero = self.graph.constant(0);
        self.word(Op::Store(owner), &[zero]);
        operand.value
    }

    /// Stores a word that has its own reference, and releases the one that was there.
    pub(super) fn replace(&mut self, cell: Cell, index: Option<Value>, word: Value) {
        let old = self.word(Op::Load(cell), index.as_slice());
        self.word(Op::Store(cell), &[&[word], index.as_slice()].concat());
        self.word(Op::Release, &[old]);
    }

    pub(super) fn free_cell(&mut self, cell: u32) {
        let zero = self.graph.constant(0);
        self.replace(Cell::single(Space::Frame, cell), None, zero);
    }

    pub(super) fn free_used_operands(&mut self) {
        for position in std::mem::take(&mut self.segment.owners) {
            if !self
                .stack
                .get(position)
                .is_some_and(Operand::is_in_its_cell)
            {
                self.free_cell(self.stack_cell(position));
            }
        }
    }

    /// Ends the segment with each of the routine's operands small, or else in its cell, as `is_stacked` says.
    pub(super) fn settle_operands(&mut self, is_stacked: impl Fn(usize, &Operand) -> bool) {
        let positions = self.now().first_operand..self.stack.len();
        let mut moving = Vec::new();
        for position in positions {
            let operand = self.stack[position];
            if !is_stacked(position, &operand) {
                self.stack[position] = Operand::small(self.small_from(operand));
            } else if !operand.is_in_its_cell() {
                self.note_copy(operand);
                self.stack[position] = self.word_from(operand, position);
                moving.push(position);
            }
        }
        self.end_segment();
        for position in moving {
            let word = self.take(self.stack[position], position);
            self.word(
                Op::Store(Cell::single(Space::Frame, self.stack_cell(position))),
                &[word],
            );
            self.stack[position] = Operand::new(word, Form::Stacked);
        }
    }

    /// Whether an effect that takes `count` operands would leave one behind that cannot outlast the segment.
    pub(super) fn has_unsettled_below(&self, count: usize) -> bool {
        self.stack[..self.stack.len() - count]
            .iter()
            .any(|operand| !operand.is_small() && !operand.is_in_its_cell())
    }
}
