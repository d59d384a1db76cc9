//! Appends operations to the fast engine's code, as the translator in `operands.rs` asks for them.
//!
//! An operation has three *stages*: a *source* fetches a value, an *operator* computes with it, and
//! a *sink* stores the result or jumps on it. A [`Pending`] value has the first two, and perhaps a
//! *condition*, a comparison that makes it 1 or 0. Giving it a sink completes an operation. The
//! *accumulator* is a register that carries a result on to a later operation.

use super::encoding::Sum;
use super::op::{Op, Operator, Sink, Source, Stage};
use super::pending::{Condition, Pending};
use crate::word::Word;

/// The operations emitted so far.
#[derive(Default)]
pub(super) struct Emitter {
    pub ops: Vec<Op>,
    /// The index of an operation that filled the accumulator all by itself. For as long as it is the
    /// last one, it can be given another sink.
    accumulating: Option<usize>,
}

impl Emitter {
    /// Emits the value's source and operator, with `sink`. Any condition of the value is ignored,
    /// so the caller must have dealt with it.
    pub fn emit(&mut self, value: Pending, sink: Stage<Sink>) {
        if !self.try_fuse_sum(value, sink) {
            self.ops.push(Op::new(value.source, value.operator, sink));
        }
    }

    /// Emits an operation whose sink takes no value.
    pub fn emit_bare(&mut self, sink: Stage<Sink>) {
        self.emit(Pending::constant(Word::ZERO), sink);
    }

    /// Computes the whole value, condition and all, into the accumulator.
    pub fn accumulate(&mut self, value: Pending) {
        if let Some(condition) = value.condition {
            self.accumulate_truth(value, condition);
        } else {
            self.emit(value, Stage::bare(Sink::Accumulator));
            self.accumulating = Some(self.last_index());
        }
    }

    pub fn last_index(&self) -> usize {
        self.ops.len() - 1
    }

    /// A condition can only jump, so its 1 or 0 takes four operations:
    ///
    /// ```text
    ///       if condition, jump to yes
    ///       accumulator = 0
    ///       jump to end
    /// yes:  accumulator = 1
    /// end:
    /// ```
    fn accumulate_truth(&mut self, value: Pending, condition: Condition) {
        let accumulator = Stage::bare(Sink::Accumulator);
        self.emit(value, condition.jump());
        let jump_to_yes = self.last_index();
        self.emit(Pending::constant(Word::ZERO), accumulator);
        self.emit_bare(Stage::bare(Sink::Jump));
        let jump_to_end = self.last_index();

        self.patch_jump(jump_to_yes);
        self.emit(Pending::constant(Word::ONE), accumulator);
        self.patch_jump(jump_to_end);
    }

    /// Aims the jump at the operation that will be emitted next.
    fn patch_jump(&mut self, jump: usize) {
        self.ops[jump].target = self.ops.len();
    }

    /// In `s := s + x * y`, the operation that made the product can finish the sum as well, by way of
    /// the sink `Sum`. Returns whether this was such a case.
    fn try_fuse_sum(&mut self, value: Pending, sink: Stage<Sink>) -> bool {
        let adds_cell_to_accumulator = value.source.kind == Source::Accumulator
            && value.operator.kind == Operator::Add
            && !value.operator.operand.has_constant();
        if !adds_cell_to_accumulator || sink.kind != Sink::Cell {
            return false;
        }
        let Some(index) = self.accumulating else {
            return false;
        };
        if index != self.last_index() {
            return false;
        }
        let sum = Sum {
            destination: sink.operand.cell,
            addend: value.operator.operand.cell,
        };
        self.ops[index].shape.sink = Sink::Sum;
        self.ops[index].sink = sum.into();
        self.accumulating = None;
        true
    }
}
