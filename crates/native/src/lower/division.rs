//! Emits Cranelift's instructions for quotients and remainders of *small* integers, those of 63
//! bits. Both round toward zero.
//!
//! A small integer is stored doubled, or *tagged*. `2x % 2y` is `2(x % y)`, and so is tagged
//! already, but `2x / 2y` is `x / y`, and must be tagged again. The processor's divide is slow, so
//! it is the last resort:
//!
//! | Divisor | Code |
//! | --- | --- |
//! | a constant power of two | a shift or a mask |
//! | another constant | a multiplication by its reciprocal |
//! | a variable | a 32-bit divide if both words fit, and otherwise a 64-bit one |
//!
//! See Granlund and Montgomery, "Division by Invariant Integers using Multiplication" (1994).

use comm_vm::tier::{Divisor, Word};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::state::Lowering;
use crate::ssa::{Node, Range};

/// The words that the processor's 32-bit divide takes, which is quicker on most.
const NARROW: Range = Range {
    least: 0,
    greatest: u32::MAX as i64,
};

/// Which result of a division is wanted.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Quotient,
    Remainder,
}

/// The bits of a tagged word that a power of two leaves over: those of `divisor - 1`.
pub(super) fn remainder_mask(divisor: Divisor) -> i64 {
    divisor.value - Word::ONE.to_bits()
}

impl Lowering<'_, '_, '_> {
    pub(super) fn quotient(&mut self, node: &Node) -> ir::Value {
        let [x_range, _] = node.input_ranges;
        let x = self.input(node, 0);
        match self.constant_divisor(node) {
            Some(divisor) if divisor.is_power_of_two() => {
                self.quotient_by_power_of_two(x, x_range, divisor)
            }
            Some(divisor) => {
                let quotient = self.untagged_quotient(x, x_range, divisor);
                self.tag(quotient)
            }
            None => {
                let quotient = self.divide_by_variable(x, node, Wanted::Quotient);
                self.tag_quotient(quotient, node)
            }
        }
    }

    pub(super) fn remainder(&mut self, node: &Node) -> ir::Value {
        let [x_range, _] = node.input_ranges;
        let x = self.input(node, 0);
        match self.constant_divisor(node) {
            Some(divisor) if divisor.is_power_of_two() => {
                self.remainder_by_power_of_two(x, x_range, divisor)
            }
            Some(divisor) => {
                let quotient = self.untagged_quotient(x, x_range, divisor);
                let multiple = self.ins().imul_imm_s(quotient, divisor.value);
                self.ins().isub(x, multiple)
            }
            None => self.divide_by_variable(x, node, Wanted::Remainder),
        }
    }

    /// The node's second input, if that is a constant of at least 2.
    pub(super) fn constant_divisor(&self, node: &Node) -> Option<Divisor> {
        Divisor::new(self.graph.as_constant(node.inputs[1])?)
    }

    /// One quotient is too large to tag: that of the least small integer by -1. Where that can
    /// happen, the node has an *exit*, a way back to the interpreter.
    fn tag_quotient(&mut self, quotient: ir::Value, node: &Node) -> ir::Value {
        if node.exit.is_none() {
            return self.tag(quotient);
        }
        let tagged = self.checked_tag(quotient);
        self.exit_if(tagged.overflows, node);
        tagged.word
    }

    pub(super) fn quotient_by_power_of_two(
        &mut self,
        x: ir::Value,
        x_range: Range,
        divisor: Divisor,
    ) -> ir::Value {
        let biased = self.bias_toward_zero(x, x_range, divisor);
        let shifted = self.ins().sshr_imm_u(biased, i64::from(divisor.log));
        self.clear_tag(shifted)
    }

    pub(super) fn remainder_by_power_of_two(
        &mut self,
        x: ir::Value,
        x_range: Range,
        divisor: Divisor,
    ) -> ir::Value {
        if x_range.least >= 0 {
            return self.ins().band_imm_s(x, remainder_mask(divisor));
        }
        let biased = self.bias_toward_zero(x, x_range, divisor);
        let multiple = self.ins().band_imm_s(biased, -divisor.value);
        self.ins().isub(x, multiple)
    }

    /// Shifts and masks round down. Adding `divisor - 1` to a negative `x` makes them round it up.
    fn bias_toward_zero(&mut self, x: ir::Value, x_range: Range, divisor: Divisor) -> ir::Value {
        if x_range.least >= 0 {
            return x;
        }
        let sign = self.sign_mask(x);
        let bias = self.ins().band_imm_s(sign, remainder_mask(divisor));
        self.ins().iadd(x, bias)
    }

    /// Multiplies by the reciprocal, unless this block has done so already.
    fn untagged_quotient(&mut self, x: ir::Value, x_range: Range, divisor: Divisor) -> ir::Value {
        if let Some(&quotient) = self.quotients.get(&(x, divisor.value)) {
            return quotient;
        }
        let reciprocal = self.constant(divisor.reciprocal);
        let high = self.ins().smulhi(x, reciprocal);
        let mut quotient = self.ins().sshr_imm_u(high, i64::from(divisor.log - 1));
        if x_range.least < 0 {
            // A negative quotient has come out 1 too low.
            let sign = self.sign_mask(x);
            quotient = self.ins().isub(quotient, sign);
        }
        self.quotients.insert((x, divisor.value), quotient);
        quotient
    }

    fn divide_by_variable(&mut self, x: ir::Value, node: &Node, wanted: Wanted) -> ir::Value {
        let [x_range, y_range] = node.input_ranges;
        let y = self.input(node, 1);
        if x_range.union(y_range).is_within(NARROW) {
            self.divide_narrow(x, y, wanted)
        } else {
            self.divide_at_either_width(x, y, wanted)
        }
    }

    fn divide_narrow(&mut self, x: ir::Value, y: ir::Value, wanted: Wanted) -> ir::Value {
        let x = self.ins().ireduce(I32, x);
        let y = self.ins().ireduce(I32, y);
        let result = match wanted {
            Wanted::Quotient => self.ins().udiv(x, y),
            Wanted::Remainder => self.ins().urem(x, y),
        };
        self.ins().uextend(I64, result)
    }

    /// Looks at run time whether the narrow divide will do.
    pub(super) fn divide_at_either_width(
        &mut self,
        x: ir::Value,
        y: ir::Value,
        wanted: Wanted,
    ) -> ir::Value {
        let full_width = self.cold_block();
        let join = self.new_join();
        let either = self.ins().bor(x, y);
        let high_bits = self.ins().ushr_imm_u(either, i64::from(u32::BITS));
        self.divert_if(high_bits, full_width);
        let narrow = self.divide_narrow(x, y, wanted);
        self.jump_to_join(join, narrow);

        self.switch_to(full_width);
        let full = match wanted {
            Wanted::Quotient => self.ins().sdiv(x, y),
            Wanted::Remainder => self.ins().srem(x, y),
        };
        self.jump_to_join(join, full);
        self.continue_at(join)
    }
}
