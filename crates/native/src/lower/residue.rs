//! Emits Cranelift's instructions for tests of divisibility, as in `if n % d = 0`.
//!
//! A *residue* is any word that is 0 just when the remainder is, and can be cheaper to find. For a
//! variable divisor it is found in floating point: `d` divides `n` if `n / d` is a whole number.
//! The processor overlaps such divisions better than those of integers. The answer is exact, since
//! a quotient that is not whole is at least one part in `n` from it, which rounding cannot hide.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, F64, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::division::{Wanted, remainder_mask};
use super::state::{FloatQuotient, Lowering};
use crate::ssa::{Condition, Graph, Node, Op, Range, Value};

/// The words that floating-point numbers hold exactly, with a bit to spare.
const EXACT_IN_F32: Range = exact_range(f32::MANTISSA_DIGITS);
const EXACT_IN_F64: Range = exact_range(f64::MANTISSA_DIGITS);

const fn exact_range(mantissa_digits: u32) -> Range {
    let greatest = 1 << (mantissa_digits - 1);
    Range {
        least: -greatest,
        greatest,
    }
}

/// The narrowest floating-point type that holds the residue's dividend.
fn float_for(residue: &Node) -> Option<ir::Type> {
    let [dividend, _] = residue.input_ranges;
    if dividend.is_within(EXACT_IN_F32) {
        Some(F32)
    } else if dividend.is_within(EXACT_IN_F64) {
        Some(F64)
    } else {
        None
    }
}

/// The dividends that will be divided in floating point, each with its type. Each maps to its
/// converted value, which is `None` until that is emitted.
pub(super) fn float_dividends(graph: &Graph) -> HashMap<(Value, ir::Type), Option<ir::Value>> {
    let mut dividends = HashMap::new();
    for node in &graph.nodes {
        if node.op == Op::Residue
            && let Some(float) = float_for(node)
        {
            dividends.insert((node.inputs[0], float), None);
        }
    }
    dividends
}

impl Lowering<'_, '_, '_> {
    /// Converts a dividend where it is made, which is often outside the loop that tries its divisors.
    pub(super) fn convert_if_dividend(&mut self, value: Value) {
        for float in [F32, F64] {
            if self.float_dividends.contains_key(&(value, float)) {
                let word = self.word(value);
                let converted = self.ins().fcvt_from_sint(float, word);
                self.float_dividends.insert((value, float), Some(converted));
            }
        }
    }

    pub(super) fn residue(&mut self, value: Value) -> ir::Value {
        let node = &self.graph[value];
        let x = self.input(node, 0);
        if let Some(divisor) = self.constant_divisor(node) {
            if divisor.is_power_of_two() {
                // Whatever the dividend's sign, its low bits are 0 just when the remainder is.
                return self.ins().band_imm_s(x, remainder_mask(divisor));
            }
            return self.remainder(node);
        }
        let y = self.input(node, 1);
        let Some(float) = float_for(node) else {
            return self.divide_at_either_width(x, y, Wanted::Remainder);
        };
        let x = match self.float_dividends.get(&(node.inputs[0], float)) {
            Some(&Some(converted)) => converted,
            _ => self.ins().fcvt_from_sint(float, x),
        };
        let y = self.ins().fcvt_from_sint(float, y);
        let quotient = self.ins().fdiv(x, y);
        let rounded = self.ins().nearest(quotient);
        let division = FloatQuotient { quotient, rounded };
        self.float_quotients.insert(value, division);
        let is_fraction = self.residue_flag(Condition::Ne, division);
        self.ins().uextend(I64, is_fraction)
    }

    /// Whether a residue equals 0, or differs from it, straight from its floating-point numbers.
    pub(super) fn residue_flag(
        &mut self,
        condition: Condition,
        division: FloatQuotient,
    ) -> ir::Value {
        let condition = if condition == Condition::Eq {
            FloatCC::UnorderedOrEqual
        } else {
            FloatCC::OrderedNotEqual
        };
        self.ins()
            .fcmp(condition, division.quotient, division.rounded)
    }
}
