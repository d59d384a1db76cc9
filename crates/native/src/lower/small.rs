//! Arithmetic on tagged words, with the cheapest test for overflow that their ranges allow.
//!
//! A comparison fuses with its branch, which Cranelift's overflow flag does not.

use comm_vm::tier::Operation::{self, Add, Div, Mod, Sub};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::state::{Lowering, Overwritten};
use crate::ssa::{Node, Op, Range};

impl Lowering<'_, '_, '_> {
    /// Without an exit, tagged words wrap at 63 bits by themselves, as the Zoo's integers do.
    pub(super) fn arithmetic(&mut self, operation: Operation, node: &Node) -> ir::Value {
        if matches!(operation, Div | Mod) {
            return self.division(operation, node);
        }
        let (x, y) = (self.word(node.inputs[0]), self.word(node.inputs[1]));
        let factor = self.graph.as_constant(node.inputs[1]).map(|word| word >> 1);
        let Some(exit) = node.exit else {
            return self.unchecked(operation, x, y, factor);
        };
        let [left, right] = node.input_ranges;
        let rises = if right.least >= 0 {
            Some(operation == Add)
        } else {
            (right.greatest <= 0).then_some(operation == Sub)
        };
        let (result, overflows) = match (operation, rises, factor) {
            (Add | Sub, Some(rises), _) => {
                let result = self.unchecked(operation, x, y, None);
                let floor = if rises && left.least >= 0 {
                    self.constant(0)
                } else {
                    x
                };
                let wrong_way = if rises {
                    IntCC::SignedLessThan
                } else {
                    IntCC::SignedGreaterThan
                };
                (result, self.ins().icmp(wrong_way, result, floor))
            }
            (Add, None, _) if left.least >= 0 => {
                let result = self.ins().iadd(x, y);
                (result, self.ins().icmp(IntCC::SignedLessThan, result, y))
            }
            (Operation::Mul, _, Some(factor @ 1..)) if left.least >= 0 => {
                let result = self.unchecked(operation, x, y, Some(factor));
                (
                    result,
                    self.ins()
                        .icmp_imm_s(IntCC::SignedGreaterThan, x, i64::MAX / factor),
                )
            }
            (Operation::Mul, ..) if node.inputs[0] == node.inputs[1] => {
                let result = self.unchecked(operation, x, y, None);
                let root = Range::NATURAL.greatest;
                (
                    result,
                    self.is_outside(x, Range::new(if left.least >= 0 { 0 } else { -root }, root)),
                )
            }
            _ => self.with_overflow_flag(operation, x, y),
        };
        // In `s := s + x`, the old `s` need not be kept for the exit's sake.
        let [operand, other] = [node.inputs[0], node.inputs[1]];
        let is_carried = matches!(operation, Add | Sub)
            && self.graph[operand].op == Op::Parameter
            && operand != other;
        let exit = match is_carried.then_some(Overwritten {
            operand,
            operation,
            result,
            other,
        }) {
            None => self.exit(exit),
            overwritten => self.own_exit(exit, overwritten),
        };
        self.divert_if(overflows, exit);
        result
    }

    /// `ADD`, `SUB` or `MUL`, and whether it overflowed.
    pub(super) fn with_overflow_flag(
        &mut self,
        operation: Operation,
        x: ir::Value,
        y: ir::Value,
    ) -> (ir::Value, ir::Value) {
        match operation {
            Add => self.ins().sadd_overflow(x, y),
            Sub => self.ins().ssub_overflow(x, y),
            _ => {
                let untagged = self.ins().sshr_imm_u(y, 1);
                self.ins().smul_overflow(x, untagged)
            }
        }
    }

    /// `constant` is `y` without its tag, if that is a constant.
    fn unchecked(
        &mut self,
        operation: Operation,
        x: ir::Value,
        y: ir::Value,
        constant: Option<i64>,
    ) -> ir::Value {
        match (operation, constant) {
            (Add, _) => self.ins().iadd(x, y),
            (Sub, Some(amount)) => self.ins().iadd_imm_s(x, (amount << 1).wrapping_neg()),
            (Sub, _) => self.ins().isub(x, y),
            // One address computation, where a multiplication takes three cycles.
            (_, Some(factor @ (3 | 5 | 9))) => {
                let shifted = self.ins().ishl_imm_u(x, i64::from(factor.ilog2()));
                self.ins().iadd(x, shifted)
            }
            (_, Some(factor @ 1..)) if factor.count_ones() == 1 => {
                self.ins().ishl_imm_u(x, i64::from(factor.ilog2()))
            }
            (_, Some(factor)) => self.ins().imul_imm_s(x, factor),
            (_, None) => {
                let untagged = self.ins().sshr_imm_u(y, 1);
                self.ins().imul(x, untagged)
            }
        }
    }

    pub(super) fn require_within(&mut self, wanted: Range, node: &Node) {
        let word = self.word(node.inputs[0]);
        let is_outside = self.is_outside(word, wanted);
        self.exit_if(is_outside, node);
    }

    /// One comparison serves for both sides.
    fn is_outside(&mut self, word: ir::Value, range: Range) -> ir::Value {
        let distance = if range.least == 0 {
            word
        } else {
            self.ins().iadd_imm_s(word, range.least.wrapping_neg())
        };
        self.ins().icmp_imm_s(
            IntCC::UnsignedGreaterThan,
            distance,
            range.greatest.wrapping_sub(range.least),
        )
    }
}
