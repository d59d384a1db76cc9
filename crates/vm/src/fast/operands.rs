//! The operand stack at translation time. `translate.rs` calls a method here for each instruction,
//! and so turns stack code into the fast engine's operations. An operation has three *stages*: a
//! *source* that fetches a value, an *operator*, and a *sink* that stores the result or jumps on
//! it.
//!
//! The translator runs the stack code on [pending values](super::pending), which are operations
//! that still lack a sink, in place of integers. A push emits nothing, and arithmetic only fills in
//! a stage of the value below. An operation is emitted once an instruction gives the value its
//! sink. For `c := (a + 1) * b`:
//!
//! ```text
//! instruction   stack afterwards     emitted
//! GET a         a
//! PUSH 1        a, 1
//! ADD           a + 1
//! GET b         a + 1, b
//! MUL           accumulator * b      accumulator = a + 1
//! SET c                              c = accumulator * b
//! ```
//!
//! At `MUL`, the value's one operator was taken, so it had to be computed early. There are two places
//! for that. The *accumulator* is a register, and holds one value. Or the value is *spilled* to its
//! *slot*: the cell of the frame in which the step engine would have it.

use super::emitter::Emitter;
use super::encoding::{Element, Operand};
use super::op::{Sink, Source, Stage};
use super::pending::{Condition, Pending, Relation, operator_with, operator_with_constant};
use crate::arithmetic::Operation;
use crate::word::Word;

/// What a variable's address is counted from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Frame,
    Ram,
}

/// An array, as an instruction names it.
#[derive(Clone, Copy)]
pub(super) struct Array {
    pub origin: Origin,
    pub address: u32,
    pub length: u32,
}

/// Which element of an array is meant.
enum Subscript {
    /// The index is a constant within the array, so the element is a variable at this address.
    Fixed(u32),
    Computed(Element),
}

/// The stack of one *segment*, a run of instructions with no jump into it and no effect before its
/// last. Its values are known by their *position*, which is 0 for the lowest.
#[derive(Default)]
pub(super) struct Operands {
    pub code: Emitter,
    /// The cell after the last that this segment has found or put a value in.
    pub high: u32,
    values: Vec<Pending>,
    /// The slot of position 0. The values below it are in their slots.
    floor: u32,
    /// The position of the value that was last computed into the accumulator. It may be gone since.
    accumulated: usize,
}

impl Operands {
    /// Starts a segment at which `top` cells of the frame are in use.
    pub fn begin(&mut self, top: u32) {
        self.values.clear();
        self.floor = top;
        self.high = top;
    }

    /// The cell after the slot of the top value.
    pub fn top(&self) -> u32 {
        self.slot(self.values.len())
    }

    /// Makes sure that the top `count` values are in `values`, adding those that earlier segments
    /// left in their slots. Returns whether there were any such.
    pub fn take_up(&mut self, count: u32) -> bool {
        let missing = count.saturating_sub(self.values.len() as u32);
        if missing == 0 {
            return false;
        }
        let slots = self.floor - missing..self.floor;
        self.values.splice(..0, slots.map(Pending::cell));
        self.floor -= missing;
        self.accumulated += missing as usize;
        true
    }

    pub fn push(&mut self, value: Pending) {
        // The new value may be spilled to a cell that the one below it has yet to read. If so, that
        // one is computed first.
        if let Some(below) = self.values.len().checked_sub(1)
            && self.values[below].reads_above(self.slot(below))
        {
            self.accumulate(below);
        }
        self.values.push(value);
    }

    pub fn get_variable(&mut self, origin: Origin, address: u32) {
        self.push(Pending::new(variable_source(origin, address)));
    }

    pub fn set_variable(&mut self, origin: Origin, address: u32) {
        self.deliver(variable_sink(origin, address));
    }

    /// Replaces the index on top by the element that it picks.
    pub fn get_element(&mut self, array: Array) {
        let index = self.last();
        let source = match (self.subscript(index, array), array.origin) {
            (Subscript::Fixed(address), origin) => variable_source(origin, address),
            (Subscript::Computed(element), Origin::Frame) => Stage::new(Source::Element, element),
            (Subscript::Computed(element), Origin::Ram) => {
                Stage::new(Source::GlobalElement, element)
            }
        };
        self.values[index] = Pending::new(source);
    }

    /// Emits the top value into the element that the index below it picks.
    pub fn set_element(&mut self, array: Array) {
        let index = self.last() - 1;
        self.spill_below(index);
        let sink = match (self.subscript(index, array), array.origin) {
            (Subscript::Fixed(address), origin) => variable_sink(origin, address),
            (Subscript::Computed(element), Origin::Frame) => Stage::new(Sink::Element, element),
            (Subscript::Computed(element), Origin::Ram) => Stage::new(Sink::GlobalElement, element),
        };
        self.compute_condition(self.last());
        let value = self.pop();
        self.pop();
        self.code.emit(value, sink);
    }

    /// Replaces the top two values by their sum, or product, or the like.
    pub fn calculate(&mut self, operation: Operation) {
        let is_commutative = matches!(operation, Operation::Add | Operation::Mul);
        if is_commutative && self.is_better_swapped() {
            self.swap();
        }
        let right = self.last();
        let operator = match operator_with_constant(operation, &self.values[right]) {
            Some(operator) => operator,
            None => {
                if !self.values[right].is_big_constant() {
                    self.put_in_cell(right);
                }
                operator_with(operation, self.values[right].source.operand)
            }
        };
        self.pop();

        let left = self.last();
        if !self.values[left].try_apply(operator) {
            self.accumulate(left);
            self.values[left].operator = operator;
        }
    }

    /// Replaces the top two values by the truth of the relation between them.
    pub fn compare(&mut self, mut relation: Relation) {
        if self.is_better_swapped() {
            self.swap();
            relation = relation.converse();
        }
        if !self.values[self.last()].is_cell_or_constant() {
            self.spill(self.last());
        }
        let right = self.pop();
        let left = self.last();
        self.compute_condition(left);
        self.values[left].condition = Some(Condition::new(relation, &right));
    }

    /// Translates `AND` or `OR`. A value's *truth* is 0 if it is 0, and otherwise 1. `AND` is the
    /// product of two truths, and `OR` the truth of their sum.
    pub fn combine_truths(&mut self, operation: Operation) {
        self.make_truth(self.last() - 1);
        self.make_truth(self.last());
        self.calculate(operation);
        self.make_truth(self.last());
    }

    /// Replaces the top value by 1 if it is 0, and otherwise by 0.
    pub fn negate(&mut self) {
        let last = self.last();
        let condition = self.make_truth(last);
        self.values[last].condition = Some(condition.negated());
    }

    /// Emits the top value into `sink`, once all below it are in their slots.
    pub fn deliver(&mut self, sink: Stage<Sink>) {
        self.spill_below(self.last());
        self.compute_condition(self.last());
        let value = self.pop();
        self.code.emit(value, sink);
    }

    /// Emits a jump for when the top value is not 0, once all below it are in their slots.
    pub fn branch_if_true(&mut self) {
        let (value, condition) = self.pop_condition();
        self.code.emit(value, condition.jump());
    }

    /// Likewise for when it is 0.
    pub fn branch_if_false(&mut self) {
        let (value, condition) = self.pop_condition();
        self.code.emit(value, condition.negated().jump());
    }

    /// Puts every value in its slot.
    pub fn flush(&mut self) {
        self.spill_below(self.values.len());
    }

    fn last(&self) -> usize {
        self.values.len() - 1
    }

    fn pop(&mut self) -> Pending {
        self.values
            .pop()
            .expect("the verifier counted the operands")
    }

    /// Spills all below the top value, and pops that, with the condition under which it is not 0.
    fn pop_condition(&mut self) -> (Pending, Condition) {
        self.spill_below(self.last());
        let condition = self.make_truth(self.last());
        (self.pop(), condition)
    }

    fn slot(&self, position: usize) -> u32 {
        self.floor + position as u32
    }

    /// Whether swapping the top two values saves an operation. The left operand can be any value,
    /// but the right one must be a cell or a constant, and a small constant is cheapest there.
    fn is_better_swapped(&self) -> bool {
        let left = &self.values[self.last() - 1];
        let right = &self.values[self.last()];
        left.as_small_constant().is_some()
            || (left.is_cell_or_constant() && !right.is_cell_or_constant())
    }

    fn swap(&mut self) {
        let right = self.last();
        let left = right - 1;
        self.values.swap(left, right);
        if self.accumulated == right {
            self.accumulated = left;
        }
    }

    /// Turns the value into 1 or 0, and returns the condition under which it is 1.
    fn make_truth(&mut self, position: usize) -> Condition {
        let condition = &mut self.values[position].condition;
        *condition.get_or_insert(Condition::is_not_zero())
    }

    /// The element that the value at `position` picks.
    fn subscript(&mut self, position: usize, array: Array) -> Subscript {
        let value = self.values[position];
        if let Some(constant) = value.as_small_constant()
            && let Ok(index) = u32::try_from(constant.untag())
            && index < array.length
        {
            return Subscript::Fixed(array.address + index);
        }
        let (index, offset) = match value.as_index_with_offset() {
            Some(index_with_offset) => index_with_offset,
            None => (self.put_in_cell(position), Word::ZERO),
        };
        Subscript::Computed(Element {
            array: array.address,
            length: Word::tag(array.length.into()),
            index,
            offset,
        })
    }

    /// Returns a cell that holds the value: its slot, unless it is just a cell already.
    fn put_in_cell(&mut self, position: usize) -> u32 {
        if let Some(cell) = self.values[position].as_cell() {
            return cell;
        }
        self.spill(position);
        self.slot(position)
    }

    fn spill_below(&mut self, end: usize) {
        for position in 0..end {
            self.spill(position);
        }
    }

    /// Computes the value into its slot.
    fn spill(&mut self, position: usize) {
        let slot = self.slot(position);
        if self.values[position].as_cell() == Some(slot) {
            return;
        }
        self.compute_condition(position);
        let sink = variable_sink(Origin::Frame, slot);
        self.code.emit(self.values[position], sink);
        self.high = self.high.max(slot + 1);
        self.values[position] = Pending::cell(slot);
    }

    /// A condition takes the place of the sink. So a value that has one is computed before it can
    /// be given another sink or condition.
    fn compute_condition(&mut self, position: usize) {
        if self.values[position].condition.is_some() {
            self.accumulate(position);
        }
    }

    /// Computes the value into the accumulator, once any other that is there has been spilled.
    fn accumulate(&mut self, position: usize) {
        if self.accumulated != position
            && let Some(other) = self.values.get(self.accumulated)
            && other.source.kind == Source::Accumulator
        {
            self.spill(self.accumulated);
        }
        self.code.accumulate(self.values[position]);
        self.values[position] = Pending::new(Stage::bare(Source::Accumulator));
        self.accumulated = position;
    }
}

fn variable_source(origin: Origin, address: u32) -> Stage<Source> {
    let source = match origin {
        Origin::Frame => Source::Cell,
        Origin::Ram => Source::Global,
    };
    Stage::new(source, Operand::of_cell(address))
}

fn variable_sink(origin: Origin, address: u32) -> Stage<Sink> {
    let sink = match origin {
        Origin::Frame => Sink::Cell,
        Origin::Ram => Sink::Global,
    };
    Stage::new(sink, Operand::of_cell(address))
}
