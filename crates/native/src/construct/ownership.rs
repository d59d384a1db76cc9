//! The nodes that keep track of who owns a big integer, and free it.
//!
//! An integer beyond 63 bits is *big*, and its word points to a block that counts its references. A
//! *segment* is about a statement's code. If a *guard*, or check, in it fails, the code *exits* and
//! the interpreter runs the whole segment again, so nothing may be changed before its last guard.
//!
//! Within a segment an operand only borrows its word. In `y := x`, reading `x` counts nothing. The
//! store takes a reference, and releases the old `y`.
//!
//! An operand that outlasts its segment is first *settled*: it is made small, or else *spilled*
//! into its cell of the machine's stack, which then owns it.

use super::builder::{Builder, with_index};
use super::operand::{Form, Operand};
use crate::ssa::{Cell, Op, Space, Value};

impl Builder<'_, '_> {
    /// The word at `position`, with a reference of its own. No guard of the segment may follow.
    pub(super) fn take_ownership(&mut self, operand: Operand, position: usize) -> Value {
        match operand.form {
            Form::Small => {}
            Form::Borrowed => {
                self.emit_word(Op::Retain, &[operand.value]);
            }
            Form::Scratch => self.move_out_of(self.scratch_cell(position)),
            Form::Spilled => {
                self.segment.spilled.retain(|&other| other != position);
                self.move_out_of(Cell::single(Space::Frame, self.stack_cell(position)));
            }
            Form::Wide | Form::WideVariable(_) => {
                unreachable!("two words are boxed before they are stored")
            }
        }
        operand.value
    }

    /// Clears a cell without releasing its word, whose reference has a new owner.
    fn move_out_of(&mut self, cell: Cell) {
        let zero = self.small_constant(0);
        self.emit_word(Op::Store(cell), &[zero]);
    }

    /// Stores a word that has its own reference, and releases the one that was there.
    pub(super) fn replace(&mut self, cell: Cell, index: Option<Value>, word: Value) {
        let old = self.emit_word(Op::Load(cell), index.as_slice());
        self.emit_word(Op::Store(cell), &with_index(&[word], index));
        self.emit_word(Op::Release, &[old]);
    }

    pub(super) fn free_cell(&mut self, cell: u32) {
        let zero = self.small_constant(0);
        self.replace(Cell::single(Space::Frame, cell), None, zero);
    }

    /// Frees the spilled operands that the segment has popped. Until its end, an exit needs them.
    pub(super) fn free_used_operands(&mut self) {
        for position in std::mem::take(&mut self.segment.spilled) {
            let is_still_there = self.stack.get(position).is_some_and(Operand::is_spilled);
            if !is_still_there {
                self.free_cell(self.stack_cell(position));
            }
        }
    }

    /// Notes that the operand is about to be stored. If it is a *wide* variable, one kept in two
    /// registers, that makes a copy, which `registers.rs` does not allow: the graph will be built
    /// again.
    pub(super) fn note_copy(&mut self, operand: Operand) {
        if let Form::WideVariable(cell) = operand.form {
            self.copied_wide.push(cell);
        }
    }

    /// Whether there is an operand that cannot outlast the segment, below the top `count`.
    pub(super) fn has_unsettled_below(&self, count: usize) -> bool {
        let below = &self.stack[..self.stack.len() - count];
        !below.iter().all(Operand::is_settled)
    }

    /// Ends the segment. The routine's operands are spilled where `should_spill` says so of their
    /// position and themselves, and are otherwise made small.
    pub(super) fn settle_operands(&mut self, should_spill: impl Fn(usize, &Operand) -> bool) {
        // All conversions come first, as they have guards, and no guard may follow a store.
        let mut to_spill = Vec::new();
        for position in self.current().first_operand..self.stack.len() {
            let operand = self.stack[position];
            if !should_spill(position, &operand) {
                self.stack[position] = Operand::small(self.convert_to_small(operand));
            } else if !operand.is_spilled() {
                self.note_copy(operand);
                self.stack[position] = self.convert_to_word(operand, position);
                to_spill.push(position);
            }
        }
        self.end_segment();
        for position in to_spill {
            let word = self.take_ownership(self.stack[position], position);
            self.store_frame_cell(self.stack_cell(position), word);
            self.stack[position] = Operand::new(word, Form::Spilled);
        }
    }
}
