//! Quotients and remainders of tagged words. The tags stay in a remainder, and cancel in a quotient.

use comm_vm::tier::{Divisor, Operation};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Lowering;
use crate::ssa::{Node, Range};

/// The words that the processor's narrow divide takes, which is quicker on most.
const NARROW: Range = Range { least: 0, greatest: u32::MAX as i64 };

impl Lowering<'_, '_, '_> {
    pub(super) fn division(&mut self, operation: Operation, node: &Node) -> ir::Value {
        let wants_remainder = operation == Operation::Mod;
        let [left, right] = node.input_ranges;
        let x = self.word(node.inputs[0]);
        match self.graph.as_constant(node.inputs[1]).and_then(Divisor::new) {
            Some(divisor) if divisor.is_power_of_two() => {
                self.by_power_of_two(x, left, divisor, wants_remainder)
            }
            Some(divisor) => self.by_reciprocal(x, left, divisor, wants_remainder),
            None => {
                let y = self.word(node.inputs[1]);
                let result = if left.union(right).is_within(NARROW) {
                    self.divide_narrow(x, y, wants_remainder)
                } else {
                    self.divide_either_way(x, y, wants_remainder)
                };
                if wants_remainder { result } else { self.tag_quotient(result, node) }
            }
        }
    }

    fn tag_quotient(&mut self, quotient: ir::Value, node: &Node) -> ir::Value {
        if node.exit.is_none() {
            return self.ins().iadd(quotient, quotient);
        }
        let (word, overflows) = self.ins().sadd_overflow(quotient, quotient);
        self.exit_if(overflows, node);
        word
    }

    pub(super) fn by_power_of_two(
        &mut self,
        x: ir::Value,
        range: Range,
        divisor: Divisor,
        wants_remainder: bool,
    ) -> ir::Value {
        let low_bits = divisor.value - 2;
        if range.least >= 0 && wants_remainder {
            return self.ins().band_imm_s(x, low_bits);
        }
        // Division truncates, so a negative dividend is first moved toward 0.
        let mut biased = x;
        if range.least < 0 {
            let sign = self.ins().sshr_imm_u(x, 63);
            let bias = self.ins().band_imm_s(sign, low_bits);
            biased = self.ins().iadd(x, bias);
        }
        if wants_remainder {
            let multiple = self.ins().band_imm_s(biased, -divisor.value);
            return self.ins().isub(x, multiple);
        }
        let shifted = self.ins().sshr_imm_u(biased, i64::from(divisor.log));
        self.ins().band_imm_s(shifted, -2)
    }

    fn by_reciprocal(
        &mut self,
        x: ir::Value,
        range: Range,
        divisor: Divisor,
        wants_remainder: bool,
    ) -> ir::Value {
        let reciprocal = self.constant(divisor.reciprocal);
        let high = self.ins().smulhi(x, reciprocal);
        let mut quotient = self.ins().sshr_imm_u(high, i64::from(divisor.log - 1));
        if range.least < 0 {
            let sign = self.ins().sshr_imm_u(x, 63);
            quotient = self.ins().isub(quotient, sign);
        }
        if !wants_remainder {
            return self.ins().iadd(quotient, quotient);
        }
        let multiple = self.ins().imul_imm_s(quotient, divisor.value);
        self.ins().isub(x, multiple)
    }

    fn divide_narrow(&mut self, x: ir::Value, y: ir::Value, wants_remainder: bool) -> ir::Value {
        let [x, y] = [x, y].map(|word| self.ins().ireduce(I32, word));
        let result = if wants_remainder { self.ins().urem(x, y) } else { self.ins().udiv(x, y) };
        self.ins().uextend(I64, result)
    }

    fn divide_either_way(&mut self, x: ir::Value, y: ir::Value, wants_remainder: bool) -> ir::Value {
        let full_width = self.cold_block();
        let (done, result) = self.meeting();
        let either = self.ins().bor(x, y);
        let high_bits = self.ins().ushr_imm_u(either, 32);
        self.divert_if(high_bits, full_width);
        let narrow = self.divide_narrow(x, y, wants_remainder);
        self.ins().jump(done, &[narrow.into()]);

        self.switch_to(full_width);
        let full = if wants_remainder { self.ins().srem(x, y) } else { self.ins().sdiv(x, y) };
        self.ins().jump(done, &[full.into()]);
        self.switch_to(done);
        result
    }
}
