//! Quotients and remainders of tagged words.

use comm_isa::Instruction;
use comm_vm::tier::Divisor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::arithmetic::{Comparison, Operand, Word};
use super::ranges::Range;

/// The words that the processor's narrow divide takes, which is quicker on most.
const NARROW: Range = Range { least: 0, greatest: u32::MAX as i64 };

impl Translator<'_, '_> {
    pub(super) fn divide_by_constant(&mut self, x: Word, divisor: Divisor, wants_remainder: bool) -> Operand {
        let sign =
            if x.range.least < 0 { self.builder.ins().sshr_imm_u(x.value, 63) } else { self.constant(0) };
        let (quotient, multiple) = if divisor.is_power_of_two() {
            let bias = self.builder.ins().band_imm_s(sign, divisor.value - 2);
            let biased = self.builder.ins().iadd(x.value, bias);
            let multiple = self.builder.ins().band_imm_s(biased, -divisor.value);
            (self.builder.ins().sshr_imm_u(multiple, i64::from(divisor.log)), multiple)
        } else {
            let reciprocal = self.constant(divisor.reciprocal);
            let high = self.builder.ins().smulhi(x.value, reciprocal);
            let floor = self.builder.ins().sshr_imm_u(high, i64::from(divisor.log - 1));
            let untagged = self.builder.ins().isub(floor, sign);
            (
                self.builder.ins().iadd(untagged, untagged),
                self.builder.ins().imul_imm_s(untagged, divisor.value),
            )
        };
        let divisor_range = Range::new(divisor.value, divisor.value);
        if !wants_remainder {
            return Word::within(quotient, x.range.combine(divisor_range, |x, y| x / y * 2).0).into();
        }

        let range = remainders(x.range, divisor_range);
        let remainder = Word::within(self.builder.ins().isub(x.value, multiple), range);
        if !divisor.is_power_of_two() {
            return remainder.into();
        }
        // The low bits are the remainder, or for a negative dividend at least 0 just when it is.
        let low_bits = Word::within(
            self.builder.ins().band_imm_s(x.value, divisor.value - 2),
            Range::new(0, divisor.value - 2),
        );
        let test = Some(Comparison(IntCC::NotEqual, low_bits, self.constant_word(0)));
        Operand { word: if x.range.least < 0 { remainder } else { low_bits }, test }
    }

    pub(super) fn divide(&mut self, x: Word, y: Word, wants_remainder: bool) -> Word {
        if y.range.contains(0) {
            let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, y.value, 0);
            self.hand_back_if(is_zero);
        }
        let result = match x.range.union(y.range).is_within(NARROW) {
            true => self.divide_narrow(x.value, y.value, wants_remainder),
            false => self.divide_either_way(x.value, y.value, wants_remainder),
        };
        // The tags stay in a remainder, and cancel in a quotient.
        if wants_remainder {
            return Word::within(result, remainders(x.range, y.range));
        }
        if x.range.least >= 0 && y.range.least >= 0 {
            return Word::within(self.builder.ins().iadd(result, result), Range::new(0, x.range.greatest));
        }
        let untagged = Word::within(result, Range::ANY);
        self.checked(Instruction::Add, untagged, untagged)
    }

    fn divide_narrow(&mut self, x: Value, y: Value, wants_remainder: bool) -> Value {
        let [x, y] = [x, y].map(|wide| self.builder.ins().ireduce(I32, wide));
        let ins = self.builder.ins();
        let result = if wants_remainder { ins.urem(x, y) } else { ins.udiv(x, y) };
        self.builder.ins().uextend(I64, result)
    }

    fn divide_either_way(&mut self, x: Value, y: Value, wants_remainder: bool) -> Value {
        let (wide, done) = (self.cold_block(), self.builder.create_block());
        let result = self.builder.append_block_param(done, I64);
        let either = self.builder.ins().bor(x, y);
        let high_bits = self.builder.ins().ushr_imm_u(either, 32);
        self.divert_if(high_bits, wide);
        let narrow = self.divide_narrow(x, y, wants_remainder);
        self.builder.ins().jump(done, &[narrow.into()]);

        self.builder.switch_to_block(wide);
        let ins = self.builder.ins();
        let full = if wants_remainder { ins.srem(x, y) } else { ins.sdiv(x, y) };
        self.builder.ins().jump(done, &[full.into()]);
        self.builder.switch_to_block(done);
        result
    }
}

/// A remainder has its dividend's sign, and is nearer to 0 than its divisor.
fn remainders(dividend: Range, divisor: Range) -> Range {
    let largest = divisor.least.unsigned_abs().max(divisor.greatest.unsigned_abs()).saturating_sub(2) as i64;
    Range::new(dividend.least.clamp(-largest, 0), dividend.greatest.clamp(0, largest))
}
