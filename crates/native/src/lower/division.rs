//! Quotients and remainders of tagged words. The tags stay in a remainder, and cancel in a quotient.

use std::collections::HashMap;

use comm_vm::tier::{Divisor, Operation};
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::state::Lowering;
use crate::ssa::{Graph, Node, Op, Range, Value};

/// The words that the processor's narrow divide takes, which is quicker on most.
const NARROW: Range = Range {
    least: 0,
    greatest: u32::MAX as i64,
};

/// The words that floating-point numbers hold exactly, with a bit to spare.
const EXACT_IN_F32: Range = Range {
    least: -(1 << 23),
    greatest: 1 << 23,
};
const EXACT_IN_F64: Range = Range {
    least: -(1 << 52),
    greatest: 1 << 52,
};

fn float_for(residue: &Node) -> Option<ir::Type> {
    let dividend = residue.input_ranges[0];
    [(EXACT_IN_F32, F32), (EXACT_IN_F64, F64)]
        .into_iter()
        .find(|&(exact, _)| dividend.is_within(exact))
        .map(|it| it.1)
}

/// The dividends of residues in floating point, none of them converted yet.
pub(super) fn dividends(graph: &Graph) -> HashMap<(Value, ir::Type), Option<ir::Value>> {
    let residues = graph.nodes.iter().filter(|node| node.op == Op::Residue);
    residues
        .filter_map(|node| Some(((node.inputs[0], float_for(node)?), None)))
        .collect()
}

impl Lowering<'_, '_, '_> {
    pub(super) fn division(&mut self, operation: Operation, node: &Node) -> ir::Value {
        let wants_remainder = operation == Operation::Mod;
        let [left, right] = node.input_ranges;
        let x = self.word(node.inputs[0]);
        match self
            .graph
            .as_constant(node.inputs[1])
            .and_then(Divisor::new)
        {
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
                if wants_remainder {
                    result
                } else {
                    self.tag_quotient(result, node)
                }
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
        let quotient = self.quotients.get(&(x, divisor.value)).copied();
        let quotient = quotient.unwrap_or_else(|| self.untagged_quotient(x, range, divisor));
        self.quotients.insert((x, divisor.value), quotient);
        if !wants_remainder {
            return self.ins().iadd(quotient, quotient);
        }
        let multiple = self.ins().imul_imm_s(quotient, divisor.value);
        self.ins().isub(x, multiple)
    }

    fn untagged_quotient(&mut self, x: ir::Value, range: Range, divisor: Divisor) -> ir::Value {
        let reciprocal = self.constant(divisor.reciprocal);
        let high = self.ins().smulhi(x, reciprocal);
        let floor = self.ins().sshr_imm_u(high, i64::from(divisor.log - 1));
        if range.least >= 0 {
            return floor;
        }
        let sign = self.ins().sshr_imm_u(x, 63);
        self.ins().isub(floor, sign)
    }

    /// Converts a dividend where it is made, which is often outside the loop that tries its divisors.
    pub(super) fn convert_if_dividend(&mut self, value: Value) {
        for float in [F32, F64] {
            if self.dividends.contains_key(&(value, float)) {
                let word = self.word(value);
                let converted = self.ins().fcvt_from_sint(float, word);
                self.dividends.insert((value, float), Some(converted));
            }
        }
    }

    pub(super) fn residue(&mut self, value: Value) -> ir::Value {
        let node = &self.graph[value];
        let x = self.word(node.inputs[0]);
        match self
            .graph
            .as_constant(node.inputs[1])
            .and_then(Divisor::new)
        {
            // Whatever the dividend's sign, its low bits are 0 just when the remainder is.
            Some(divisor) if divisor.is_power_of_two() => {
                return self.ins().band_imm_s(x, divisor.value - 2);
            }
            Some(_) => return self.division(Operation::Mod, node),
            None => {}
        }
        let y = self.word(node.inputs[1]);
        let Some(float) = float_for(node) else {
            return self.divide_either_way(x, y, true);
        };
        // Floating-point divisions overlap better than those of integers, and a test does not wait
        // for one. A quotient that is not whole is at least one part in `x` from it, which rounding cannot hide.
        let converted = self
            .dividends
            .get(&(node.inputs[0], float))
            .copied()
            .flatten();
        let x = converted.unwrap_or_else(|| self.ins().fcvt_from_sint(float, x));
        let y = self.ins().fcvt_from_sint(float, y);
        let quotient = self.ins().fdiv(x, y);
        let whole = self.ins().nearest(quotient);
        self.rounded.insert(value, (quotient, whole));
        let is_fraction = self.ins().fcmp(FloatCC::OrderedNotEqual, quotient, whole);
        self.ins().uextend(I64, is_fraction)
    }

    fn divide_narrow(&mut self, x: ir::Value, y: ir::Value, wants_remainder: bool) -> ir::Value {
        let [x, y] = [x, y].map(|word| self.ins().ireduce(I32, word));
        let result = if wants_remainder {
            self.ins().urem(x, y)
        } else {
            self.ins().udiv(x, y)
        };
        self.ins().uextend(I64, result)
    }

    fn divide_either_way(
        &mut self,
        x: ir::Value,
        y: ir::Value,
        wants_remainder: bool,
    ) -> ir::Value {
        let full_width = self.cold_block();
        let (done, result) = self.meeting();
        let either = self.ins().bor(x, y);
        let high_bits = self.ins().ushr_imm_u(either, 32);
        self.divert_if(high_bits, full_width);
        let narrow = self.divide_narrow(x, y, wants_remainder);
        self.ins().jump(done, &[narrow.into()]);

        self.switch_to(full_width);
        let full = if wants_remainder {
            self.ins().srem(x, y)
        } else {
            self.ins().sdiv(x, y)
        };
        self.ins().jump(done, &[full.into()]);
        self.switch_to(done);
        result
    }
}
