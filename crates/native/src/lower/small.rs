//! Emits Cranelift's instructions for sums, differences and products of *small* integers, those of
//! 63 bits, with the cheapest test for overflow that the operands' known ranges allow.
//!
//! A small integer is stored doubled, or *tagged*, so it overflows just when its 64-bit word does.
//! The code then takes the node's *exit*, back to the interpreter. A node without one needs no
//! test.
//!
//! The processor fuses a comparison with its branch, and Cranelift's overflow flag gets no such
//! help. So where ranges allow it, overflow is found by comparing. If `y` is not negative,
//! `x + y` can come out below `x` only by wrapping around.

use comm_vm::tier::Operation::{self, Add, Div, Mod, Mul, Sub};
use comm_vm::tier::Word;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::state::{Lowering, Overwritten};
use super::tags::Checked;
use crate::ssa::{Node, Op, Range, SnapshotId};

/// Which way a sum or a difference moves from its first operand.
#[derive(Clone, Copy)]
enum Direction {
    Up,
    Down,
}

impl Direction {
    /// `None` if the second operand may have either sign.
    fn of(operation: Operation, y_range: Range) -> Option<Self> {
        match operation {
            Add if y_range.least >= 0 => Some(Self::Up),
            Add if y_range.greatest <= 0 => Some(Self::Down),
            Sub if y_range.least >= 0 => Some(Self::Down),
            Sub if y_range.greatest <= 0 => Some(Self::Up),
            _ => None,
        }
    }
}

impl Lowering<'_, '_, '_> {
    pub(super) fn arithmetic(&mut self, operation: Operation, node: &Node) -> ir::Value {
        match operation {
            Div => return self.quotient(node),
            Mod => return self.remainder(node),
            Add | Sub | Mul => {}
        }
        let x = self.input(node, 0);
        let y = self.input(node, 1);
        let Some(snapshot) = node.exit else {
            return self.unchecked(operation, x, y, node);
        };
        let result = if operation == Mul {
            self.checked_product(x, y, node)
        } else {
            self.checked_sum(operation, x, y, node)
        };
        let exit = self.exit_for_overflow(operation, result.word, snapshot, node);
        self.divert_if(result.overflows, exit);
        result.word
    }

    /// Arithmetic that cannot overflow, or is meant to wrap. Tagged words wrap at 63 bits by
    /// themselves.
    fn unchecked(
        &mut self,
        operation: Operation,
        x: ir::Value,
        y: ir::Value,
        node: &Node,
    ) -> ir::Value {
        match (operation, self.graph.as_constant(node.inputs[1])) {
            (Sub, Some(bits)) => self.ins().iadd_imm_s(x, bits.wrapping_neg()),
            (Mul, Some(bits)) => self.times_constant(x, Word::from_bits(bits).untag()),
            _ => self.wrapping(operation, x, y),
        }
    }

    /// `ADD`, `SUB` or `MUL`. `2x * 2y` would be doubled twice, so one factor is untagged first.
    fn wrapping(&mut self, operation: Operation, x: ir::Value, y: ir::Value) -> ir::Value {
        match operation {
            Add => self.ins().iadd(x, y),
            Sub => self.ins().isub(x, y),
            _ => {
                let factor = self.untag(y);
                self.ins().imul(x, factor)
            }
        }
    }

    /// `ADD`, `SUB` or `MUL`, checked by the processor's overflow flag.
    pub(super) fn with_overflow_flag(
        &mut self,
        operation: Operation,
        x: ir::Value,
        y: ir::Value,
    ) -> Checked {
        let (word, overflows) = match operation {
            Add => self.ins().sadd_overflow(x, y),
            Sub => self.ins().ssub_overflow(x, y),
            _ => {
                let factor = self.untag(y);
                self.ins().smul_overflow(x, factor)
            }
        };
        Checked { word, overflows }
    }

    /// Strength reduction: shifts in place of a multiplication, which takes three cycles.
    fn times_constant(&mut self, x: ir::Value, factor: i64) -> ir::Value {
        if matches!(factor, 3 | 5 | 9) {
            // The processor computes `x + 2x`, `x + 4x` or `x + 8x` as one address.
            let shifted = self.ins().ishl_imm_u(x, i64::from(factor.ilog2()));
            self.ins().iadd(x, shifted)
        } else if factor > 0 && factor.count_ones() == 1 {
            self.ins().ishl_imm_u(x, i64::from(factor.ilog2()))
        } else {
            self.ins().imul_imm_s(x, factor)
        }
    }

    /// `ADD` or `SUB`. It has overflowed if it has moved the wrong way.
    fn checked_sum(
        &mut self,
        operation: Operation,
        x: ir::Value,
        y: ir::Value,
        node: &Node,
    ) -> Checked {
        let [x_range, y_range] = node.input_ranges;
        let direction = Direction::of(operation, y_range);
        let rises_from_y = operation == Add && x_range.least >= 0;
        if direction.is_none() && !rises_from_y {
            return self.with_overflow_flag(operation, x, y);
        }
        let word = self.wrapping(operation, x, y);
        let overflows = match direction {
            Some(Direction::Up) if x_range.least >= 0 => {
                let zero = self.constant(0);
                self.ins().icmp(IntCC::SignedLessThan, word, zero)
            }
            Some(Direction::Up) => self.ins().icmp(IntCC::SignedLessThan, word, x),
            Some(Direction::Down) => self.ins().icmp(IntCC::SignedGreaterThan, word, x),
            None => self.ins().icmp(IntCC::SignedLessThan, word, y),
        };
        Checked { word, overflows }
    }

    /// A multiple or a square has overflowed if `x` is past a bound that is known beforehand.
    fn checked_product(&mut self, x: ir::Value, y: ir::Value, node: &Node) -> Checked {
        let [x_range, _] = node.input_ranges;
        if let Some(factor) = self.untagged_constant(node.inputs[1])
            && factor > 0
            && x_range.least >= 0
        {
            let word = self.times_constant(x, factor);
            let greatest = i64::MAX / factor;
            let overflows = self.ins().icmp_imm_s(IntCC::SignedGreaterThan, x, greatest);
            return Checked { word, overflows };
        }
        if node.inputs[0] == node.inputs[1] {
            let word = self.wrapping(Mul, x, y);
            let greatest = Range::NATURAL.greatest;
            let least = if x_range.least >= 0 { 0 } else { -greatest };
            let overflows = self.is_outside(x, Range::new(least, greatest));
            return Checked { word, overflows };
        }
        self.with_overflow_flag(Mul, x, y)
    }

    /// In a loop's `s := s + x`, the old `s` would need a register only for the exit's sake.
    /// So such a sum gets an exit of its own, which works the old `s` out again.
    fn exit_for_overflow(
        &mut self,
        operation: Operation,
        result: ir::Value,
        snapshot: SnapshotId,
        node: &Node,
    ) -> Block {
        let operand = node.inputs[0];
        let other = node.inputs[1];
        let can_be_undone = operation != Mul && operand != other;
        if !can_be_undone || self.graph[operand].op != Op::Parameter {
            return self.shared_exit(snapshot);
        }
        let overwritten = Overwritten {
            operand,
            operation,
            other,
            result,
        };
        self.new_exit(snapshot, Some(overwritten))
    }
}
