//! The operand stack at translation time.
//!
//! A push emits nothing: the stack holds the first stages of an operation that is still waiting
//! for its sink. A value is computed early only when it needs a stage that is already taken.

use super::Divisor;
use super::op::{JUMPS_IF_HUGE, JUMPS_IF_TINY, Op, Operand, Operator, Sink, Source};
use crate::arithmetic::Operation;
use crate::word::is_small;

const TRUE: i64 = 1 << 1;

/// A value that has not been computed yet.
#[derive(Clone, Copy)]
struct Pending {
    source: (Source, Operand),
    operator: (Operator, Operand),
    /// If present, the value is 1 where this sink would jump, and 0 elsewhere.
    test: Option<(Sink, Operand)>,
}

impl Pending {
    fn new(source: Source, operand: Operand) -> Self {
        Self {
            source: (source, operand),
            operator: (Operator::None, Operand::default()),
            test: None,
        }
    }

    /// Its operand, if it is nothing but a `source`.
    fn only(&self, source: Source) -> Option<Operand> {
        (self.source.0 == source && self.operator.0 == Operator::None && self.test.is_none())
            .then_some(self.source.1)
    }

    /// Its word, if it is a small constant.
    fn constant(&self) -> Option<i64> {
        self.only(Source::Constant)
            .map(|operand| operand.constant)
            .filter(|&word| is_small(word))
    }

    fn is_big_constant(&self) -> bool {
        self.only(Source::Constant)
            .is_some_and(|operand| !is_small(operand.constant))
    }

    /// Whether an operator or a test can take it as its operand.
    fn is_simple(&self) -> bool {
        self.only(Source::Cell)
            .or(self.only(Source::Constant))
            .is_some()
    }

    fn reads_cell_above(&self, slot: u32) -> bool {
        let source = Some(self.source.1).filter(|_| self.source.0 != Source::Global);
        [source, Some(self.operator.1), self.test.map(|test| test.1)]
            .iter()
            .flatten()
            .any(|it| it.cell > slot)
    }
}

/// An array, as an instruction names it.
#[derive(Clone, Copy)]
pub(super) struct Array {
    /// Whether its address counts from the RAM's start rather than the frame's.
    pub is_far: bool,
    pub address: u32,
    pub length: u32,
}

/// The stack of one segment, and the operations emitted so far.
#[derive(Default)]
pub(super) struct Operands {
    pub ops: Vec<Op>,
    /// The frame cell of `pending[0]`. Values below it are in their cells.
    floor: u32,
    /// The frame cell after the last that this segment has found or put a value in.
    pub high: u32,
    pending: Vec<Pending>,
    /// The latest entry of `pending` that was computed into the accumulator.
    accumulator: usize,
    /// The length of `ops` when its last alone filled the accumulator, and could deliver elsewhere.
    retargetable: Option<usize>,
}

impl Operands {
    /// Starts a segment at which `top` cells of the frame are in use.
    pub fn begin(&mut self, top: u32) {
        self.pending.clear();
        self.floor = top;
        self.high = top;
    }

    /// The frame cell after the stack's top value.
    pub fn top(&self) -> u32 {
        self.slot(self.pending.len())
    }

    /// Readies the top `count` values. Returns whether any was on the stack before the segment.
    pub fn take_up(&mut self, count: u32) -> bool {
        let missing = count.saturating_sub(self.pending.len() as u32);
        if missing > 0 {
            self.floor -= missing;
            let cells = (self.floor..self.floor + missing)
                .map(|cell| Pending::new(Source::Cell, Operand::cell(cell)));
            self.pending.splice(..0, cells);
            self.accumulator += missing as usize;
        }
        missing > 0
    }

    pub fn push(&mut self, source: Source, operand: Operand) {
        // The new value may be spilled to a cell that the one below it has yet to read.
        if let Some(below) = self.pending.len().checked_sub(1)
            && self.pending[below].reads_cell_above(self.slot(below))
        {
            self.accumulate(below);
        }
        self.pending.push(Pending::new(source, operand));
    }

    pub fn calculate(&mut self, operation: Operation) {
        let is_commutative = matches!(operation, Operation::Add | Operation::Mul);
        if is_commutative {
            self.put_simpler_on_top();
        }
        let immediate = self.pending[self.last()]
            .constant()
            .and_then(|k| with_constant(operation, k));
        if immediate.is_none() && !self.pending[self.last()].is_big_constant() {
            self.spill_unless_cell(self.last());
        }
        let right = self.pop().source.1;
        let operator = immediate.unwrap_or((with_cell(operation), right));

        let left = self.last();
        match (&mut self.pending[left], operator) {
            // A product may overflow where the sum would not, which only costs a replay.
            (
                Pending {
                    operator: (Operator::Scale, scale),
                    test: None,
                    ..
                },
                (Operator::AddConstant, addend),
            ) if scale.bound == 0 => {
                scale.bound = addend.constant;
            }
            (
                Pending {
                    operator: (Operator::None, _),
                    test: None,
                    ..
                },
                _,
            ) => self.pending[left].operator = operator,
            _ => {
                self.accumulate(left);
                self.pending[left].operator = operator;
            }
        }
    }

    /// `relation` is `IfEq`, `IfLt` or `IfGt`.
    pub fn compare(&mut self, relation: Sink) {
        let relation = match (self.put_simpler_on_top(), relation) {
            (true, Sink::IfLt) => Sink::IfGt,
            (true, Sink::IfGt) => Sink::IfLt,
            _ => relation,
        };
        if !self.pending[self.last()].is_simple() {
            self.spill_unless_cell(self.last());
        }
        let right = self.pop();
        let left = self.last();
        self.settle_test(left);
        self.pending[left].test = Some(match right.constant() {
            Some(constant) => within(relation, constant),
            None => (relation, right.source.1),
        });
    }

    /// Turns the value that is `depth` from the top into 1 or 0.
    pub fn make_truth(&mut self, depth: usize) {
        let index = self.last() - depth;
        self.pending[index]
            .test
            .get_or_insert(negated(within(Sink::IfEq, 0)));
    }

    pub fn negate(&mut self) {
        self.make_truth(0);
        let last = self.last();
        self.pending[last].test = self.pending[last].test.map(negated);
    }

    pub fn get_element(&mut self, array: Array) {
        let last = self.last();
        let (is_indexed, operand) = self.element(last, array);
        let source = match (is_indexed, array.is_far) {
            (true, true) => Source::GlobalElement,
            (true, false) => Source::Element,
            (false, true) => Source::Global,
            (false, false) => Source::Cell,
        };
        self.pending[last] = Pending::new(source, operand);
    }

    pub fn set_element(&mut self, array: Array) {
        let index = self.last() - 1;
        self.spill_below(index);
        let (is_indexed, operand) = self.element(index, array);
        let sink = match (is_indexed, array.is_far) {
            (true, true) => Sink::GlobalElement,
            (true, false) => Sink::Element,
            (false, true) => Sink::Global,
            (false, false) => Sink::Cell,
        };
        self.settle_test(index + 1);
        let value = self.pop();
        self.pop();
        self.emit(value, (sink, operand));
    }

    /// Emits the top value into `sink`, once all below it are in their cells.
    pub fn deliver(&mut self, sink: Sink, operand: Operand) {
        self.spill_below(self.last());
        self.settle_test(self.last());
        let value = self.pop();
        self.emit(value, (sink, operand));
    }

    /// Emits a jump for when the top value's truth is `truth`, once all below it are in their cells.
    pub fn branch_if(&mut self, truth: bool) {
        self.spill_below(self.last());
        self.make_truth(0);
        let value = self.pop();
        let test = value.test.expect("the value was just made a truth");
        self.emit(value, if truth { test } else { negated(test) });
    }

    /// Puts every value in its cell.
    pub fn flush(&mut self) {
        self.spill_below(self.pending.len());
    }

    /// Emits an operation that takes no value.
    pub fn emit_bare(&mut self, sink: Sink, operand: Operand) {
        self.emit(
            Pending::new(Source::Constant, Operand::default()),
            (sink, operand),
        );
    }

    fn last(&self) -> usize {
        self.pending.len() - 1
    }

    fn pop(&mut self) -> Pending {
        self.pending
            .pop()
            .expect("the verifier counted the operands")
    }

    fn slot(&self, index: usize) -> u32 {
        self.floor + index as u32
    }

    /// Swaps the top two values if that saves an operation, and says whether it did.
    fn put_simpler_on_top(&mut self) -> bool {
        let (left, right) = (self.last() - 1, self.last());
        let swaps = self.pending[left].constant().is_some()
            || (self.pending[left].is_simple() && !self.pending[right].is_simple());
        if swaps {
            self.pending.swap(left, right);
            if self.accumulator == right {
                self.accumulator = left;
            }
        }
        swaps
    }

    /// The operand for the element that the value at `index` picks, and whether it needs indexing.
    fn element(&mut self, index: usize, array: Array) -> (bool, Operand) {
        let bound = i64::from(array.length) << 1;
        let value = self.pending[index];
        if let Some(constant) = value
            .constant()
            .filter(|constant| (0..bound).contains(constant))
        {
            return (false, Operand::cell(array.address + (constant >> 1) as u32));
        }
        let (cell, constant) = match value {
            // An offset this small cannot wrap an index around into the array.
            Pending {
                source: (Source::Cell, source),
                operator: (Operator::AddConstant, offset),
                test: None,
            } if i32::try_from(offset.constant).is_ok() => (source.cell, offset.constant),
            _ => (self.spill_unless_cell(index), 0),
        };
        (
            true,
            Operand {
                cell,
                base: array.address,
                constant,
                bound,
            },
        )
    }

    fn spill_below(&mut self, end: usize) {
        (0..end).for_each(|index| self.spill(index));
    }

    /// Returns a cell that holds the value.
    fn spill_unless_cell(&mut self, index: usize) -> u32 {
        if self.pending[index].only(Source::Cell).is_none() {
            self.spill(index);
        }
        self.pending[index].source.1.cell
    }

    /// Computes the value into its own cell of the stack.
    fn spill(&mut self, index: usize) {
        let own = Operand::cell(self.slot(index));
        if self.pending[index].only(Source::Cell) != Some(own) {
            self.settle_test(index);
            self.emit(self.pending[index], (Sink::Cell, own));
            self.high = self.high.max(own.cell + 1);
            self.pending[index] = Pending::new(Source::Cell, own);
        }
    }

    fn settle_test(&mut self, index: usize) {
        if self.pending[index].test.is_some() {
            self.accumulate(index);
        }
    }

    /// Computes the value into the accumulator.
    fn accumulate(&mut self, index: usize) {
        let holder = self
            .pending
            .get(self.accumulator)
            .filter(|held| held.source.0 == Source::Accumulator);
        if holder.is_some() && self.accumulator != index {
            self.spill(self.accumulator);
        }
        let value = self.pending[index];
        let accumulator = (Sink::Accumulator, Operand::default());
        if let Some(test) = value.test {
            self.emit(value, test);
            self.skip(2);
            self.emit(
                Pending::new(Source::Constant, Operand::constant(0)),
                accumulator,
            );
            self.emit_bare(Sink::Jump, Operand::default());
            self.skip(1);
            self.emit(
                Pending::new(Source::Constant, Operand::constant(TRUE)),
                accumulator,
            );
        } else {
            self.emit(value, accumulator);
            self.retargetable = Some(self.ops.len());
        }
        self.pending[index] = Pending::new(Source::Accumulator, Operand::default());
        self.accumulator = index;
    }

    /// Aims the last operation's jump over the next `count`.
    fn skip(&mut self, count: usize) {
        let next = self.ops.len();
        self.ops[next - 1].target = next + count;
    }

    fn emit(&mut self, value: Pending, sink: (Sink, Operand)) {
        // In `s := s + x * y`, the operation that made the product can finish the sum as well.
        if (value.source.0, value.operator.0, sink.0)
            == (Source::Accumulator, Operator::Add, Sink::Cell)
            && value.operator.1.constant == 0
            && self.retargetable == Some(self.ops.len())
            && let Some(last) = self.ops.last_mut()
        {
            (last.shape.sink, last.sink) = (
                Sink::Sum,
                Operand {
                    base: value.operator.1.cell,
                    ..sink.1
                },
            );
            self.retargetable = None;
            return;
        }
        self.ops.push(Op::new(value.source, value.operator, sink));
    }
}

fn with_cell(operation: Operation) -> Operator {
    match operation {
        Operation::Add => Operator::Add,
        Operation::Sub => Operator::Sub,
        Operation::Mul => Operator::Mul,
        Operation::Div => Operator::Div,
        Operation::Mod => Operator::Mod,
    }
}

fn with_constant(operation: Operation, constant: i64) -> Option<(Operator, Operand)> {
    let divide = |by_shift, by_multiplying| {
        Divisor::new(constant).map(|it| {
            (
                if it.is_power_of_two() {
                    by_shift
                } else {
                    by_multiplying
                },
                it.into(),
            )
        })
    };
    match operation {
        Operation::Add => Some((Operator::AddConstant, Operand::constant(constant))),
        Operation::Sub => Some((
            Operator::AddConstant,
            Operand::constant(constant.checked_neg()?),
        )),
        Operation::Mul => Some((Operator::Scale, Operand::constant(constant >> 1))),
        Operation::Div => divide(Operator::DivShift, Operator::DivConstant),
        Operation::Mod => divide(Operator::ModMask, Operator::ModConstant),
    }
}

/// A comparison with a constant, as a range of words. Neither it nor its complement is empty.
fn within(relation: Sink, constant: i64) -> (Sink, Operand) {
    let range = |constant, bound, base| {
        (
            Sink::IfWithin,
            Operand {
                constant,
                bound,
                base,
                cell: 0,
            },
        )
    };
    match relation {
        Sink::IfLt => negated(range(
            constant,
            i64::MAX.wrapping_sub(constant),
            JUMPS_IF_HUGE,
        )),
        Sink::IfGt => range(constant + 1, i64::MAX.wrapping_sub(constant), JUMPS_IF_HUGE),
        _ => range(constant, 1, 0),
    }
}

fn negated((sink, operand): (Sink, Operand)) -> (Sink, Operand) {
    match sink {
        Sink::IfEq => (Sink::IfNe, operand),
        Sink::IfNe => (Sink::IfEq, operand),
        Sink::IfLt => (Sink::IfGe, operand),
        Sink::IfGe => (Sink::IfLt, operand),
        Sink::IfGt => (Sink::IfLe, operand),
        Sink::IfLe => (Sink::IfGt, operand),
        _ => {
            let constant = operand.constant.wrapping_add(operand.bound);
            let base = operand.base ^ (JUMPS_IF_HUGE | JUMPS_IF_TINY);
            (
                sink,
                Operand {
                    constant,
                    bound: operand.bound.wrapping_neg(),
                    base,
                    cell: 0,
                },
            )
        }
    }
}
