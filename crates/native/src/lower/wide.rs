//! Emits Cranelift's instructions for *wide* integers: those from 0 to 2^128 - 1, held in a low
//! word and a high one.
//!
//! They keep a variable in registers after it has outgrown the 63 bits of a *small* integer, which
//! is stored doubled, or *tagged*. In memory it would be *big*: a pointer to 64-bit digits, or
//! *limbs*.
//!
//! A result that is negative or too large takes the node's *exit*, back to the interpreter. Where
//! the high word is known to be 0, no code computes it.

use std::mem::offset_of;

use comm_vm::tier::{LIMBS_OFFSET, Operation, SIZE_OFFSET};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{self, InstBuilder};

use super::division::Wanted;
use super::memory::Address;
use super::state::{Lowering, Words};
use crate::runtime::{self, Exchange, WIDE_LIMBS};
use crate::ssa::{Node, Op, Value};

const WORD_BITS: i64 = u64::BITS as i64;
const WORD_BYTES: usize = size_of::<u64>();

impl Lowering<'_, '_, '_> {
    /// Emits a node whose value is wide.
    pub(super) fn wide_node(&mut self, node: &Node) -> Words {
        match node.op {
            Op::EnteredWide(index) => self.read_wide_variable(index),
            Op::Widen => {
                let word = self.input(node, 0);
                Words::one(self.untag_unsigned(word))
            }
            Op::Unbox => self.unbox(node),
            Op::Select(condition) => self.select_wide(condition, node),
            Op::Arithmetic(Operation::Mul) => self.wide_product(node),
            Op::Arithmetic(Operation::Div) => self.wide_division(node, Wanted::Quotient),
            Op::Arithmetic(Operation::Mod) => self.wide_division(node, Wanted::Remainder),
            Op::Arithmetic(operation) => self.wide_sum(operation, node),
            op => unreachable!("{op:?} gives no wide value"),
        }
    }

    fn wide(&mut self, value: Value) -> Words {
        let Op::WideConstant(integer) = self.graph[value].op else {
            return self.lowered(value);
        };
        let low = self.constant(integer as i64);
        match (integer >> WORD_BITS) as i64 {
            0 => Words::one(low),
            high => Words::two(low, self.constant(high)),
        }
    }

    /// The low word and the high one, even if that is 0.
    pub(super) fn both_words(&mut self, value: Value) -> [ir::Value; 2] {
        let Words { low, high } = self.wide(value);
        [low, high.unwrap_or_else(|| self.constant(0))]
    }

    pub(super) fn as_i128(&mut self, value: Value) -> ir::Value {
        let [low, high] = self.both_words(value);
        self.ins().iconcat(low, high)
    }

    /// The variable as it was on entry. Rust has put it in the [`Exchange`], a struct that the code
    /// shares.
    fn read_wide_variable(&mut self, index: usize) -> Words {
        let offset = offset_of!(Exchange, wide) + index * WIDE_LIMBS * WORD_BYTES;
        let low = self.read_exchange(offset);
        let high = self.read_exchange(offset + WORD_BYTES);
        Words::two(low, high)
    }

    /// From a wide integer to a small one.
    pub(super) fn narrow(&mut self, node: &Node) -> ir::Value {
        let Words { low, high } = self.wide(node.inputs[0]);
        let mut excess = self.bits_beyond_small(low);
        if let Some(high) = high {
            excess = self.ins().bor(excess, high);
        }
        self.exit_if(excess, node);
        self.tag(low)
    }

    /// From a word, small or big, to a wide integer.
    fn unbox(&mut self, node: &Node) -> Words {
        let word = self.input(node, 0);
        let big = self.new_block();
        let done = self.new_block();
        let low = self.function.builder.append_block_param(done, I64);
        let high = self.function.builder.append_block_param(done, I64);
        self.divert_unless_small(&[word], big);
        let is_negative = self.ins().icmp_imm_s(IntCC::SignedLessThan, word, 0);
        self.exit_if(is_negative, node);
        let integer = self.untag_unsigned(word);
        let zero = self.constant(0);
        self.ins().jump(done, &[integer.into(), zero.into()]);

        self.switch_to(big);
        // A negative integer has a negative size, which is huge when compared without a sign.
        let size = self.read(Address::new(word, SIZE_OFFSET));
        let does_not_fit =
            self.ins()
                .icmp_imm_s(IntCC::UnsignedGreaterThan, size, WIDE_LIMBS as i64);
        self.exit_if(does_not_fit, node);
        let first = self.read(Address::new(word, LIMBS_OFFSET));
        let second = self.read(Address::new(word, LIMBS_OFFSET + WORD_BYTES as i32));
        // The size is 1 or 2, so the product drops a second limb that is not in use.
        let has_second = self.ins().iadd_imm_s(size, -1);
        let second = self.ins().imul(second, has_second);
        self.ins().jump(done, &[first.into(), second.into()]);
        self.switch_to(done);
        Words::two(low, high)
    }

    /// `ADD` or `SUB`.
    fn wide_sum(&mut self, operation: Operation, node: &Node) -> Words {
        let x = self.as_i128(node.inputs[0]);
        let y = self.as_i128(node.inputs[1]);
        let (result, overflows) = if operation == Operation::Add {
            self.ins().uadd_overflow(x, y)
        } else {
            self.ins().usub_overflow(x, y)
        };
        self.exit_if(overflows, node);
        let (low, high) = self.ins().isplit(result);
        Words::two(low, high)
    }

    /// The school method on two digits. The product fits only if at most one factor has a high
    /// word. That word times the other's low one, the *cross product*, is added to the high word.
    fn wide_product(&mut self, node: &Node) -> Words {
        let x = self.wide(node.inputs[0]);
        let y = self.wide(node.inputs[1]);
        let [low, high] = self.full_product(x.low, y.low);
        let [cross, excess] = match (x.high, y.high) {
            (None, None) => return Words::two(low, high),
            (Some(x_high), None) => self.full_product(x_high, y.low),
            (None, Some(y_high)) => self.full_product(y_high, x.low),
            (Some(x_high), Some(y_high)) => {
                let lesser_high = self.ins().umin(x_high, y_high);
                self.exit_if(lesser_high, node);
                let only_high = self.ins().bor(x_high, y_high);
                let other_low = self.ins().select(x_high, y.low, x.low);
                self.full_product(only_high, other_low)
            }
        };
        self.exit_if(excess, node);
        let high = self.ins().iadd(high, cross);
        let has_wrapped = self.ins().icmp(IntCC::UnsignedLessThan, high, cross);
        self.exit_if(has_wrapped, node);
        Words::two(low, high)
    }

    /// The low and the high word of a product of two words.
    fn full_product(&mut self, x: ir::Value, y: ir::Value) -> [ir::Value; 2] {
        let x = self.ins().uextend(I128, x);
        let y = self.ins().uextend(I128, y);
        let product = self.ins().imul(x, y);
        self.ins().isplit(product).into()
    }

    fn wide_division(&mut self, node: &Node, wanted: Wanted) -> Words {
        if let Op::WideConstant(divisor) = self.graph[node.inputs[1]].op
            && divisor.is_power_of_two()
        {
            let dividend = self.both_words(node.inputs[0]);
            let bits = i64::from(divisor.ilog2());
            return match wanted {
                Wanted::Quotient => self.shift_right(dividend, bits),
                Wanted::Remainder => self.keep_lowest(dividend, bits),
            };
        }
        let has_short_divisor = self.wide(node.inputs[1]).high.is_none();
        let [x_low, x_high] = self.both_words(node.inputs[0]);
        let [y_low, y_high] = self.both_words(node.inputs[1]);
        // The Rust function returns the low word, and puts the high one in the exchange.
        let high_field = offset_of!(Exchange, result);
        let place_for_high = self.exchange_field(high_field);
        let function = match wanted {
            Wanted::Quotient => runtime::divide_wide as *const (),
            Wanted::Remainder => runtime::remainder_wide as *const (),
        };
        let low = self.call_for_word(function, &[x_low, x_high, y_low, y_high, place_for_high]);
        match wanted {
            Wanted::Remainder if has_short_divisor => Words::one(low),
            _ => Words::two(low, self.read_exchange(high_field)),
        }
    }

    fn shift_right(&mut self, [low, high]: [ir::Value; 2], bits: i64) -> Words {
        if bits == 0 {
            return Words::two(low, high);
        }
        if bits >= WORD_BITS {
            return Words::one(self.ins().ushr_imm_u(high, bits - WORD_BITS));
        }
        let from_low = self.ins().ushr_imm_u(low, bits);
        let from_high = self.ins().ishl_imm_u(high, WORD_BITS - bits);
        let low = self.ins().bor(from_low, from_high);
        let high = self.ins().ushr_imm_u(high, bits);
        Words::two(low, high)
    }

    fn keep_lowest(&mut self, [low, high]: [ir::Value; 2], bits: i64) -> Words {
        let mask = ((1u64 << (bits % WORD_BITS)) - 1) as i64;
        match bits {
            ..WORD_BITS => Words::one(self.ins().band_imm_s(low, mask)),
            WORD_BITS => Words::one(low),
            _ => Words::two(low, self.ins().band_imm_s(high, mask)),
        }
    }
}
