//! Integers from 0 to 2^128 - 1, as a low word and a high one that may be known to be 0.

use std::mem::offset_of;

use comm_vm::tier::{LIMBS_OFFSET, Operation, SIZE_OFFSET};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{self, InstBuilder};

use super::signed;
use super::state::Lowering;
use crate::runtime::{self, Exchange};
use crate::ssa::{Condition, Node, Op, Test, Value};

type Wide = (ir::Value, Option<ir::Value>);

impl Lowering<'_, '_, '_> {
    pub(super) fn wide_node(&mut self, node: &Node) -> Wide {
        match node.op {
            Op::EnteredWide(index) => {
                let low = offset_of!(Exchange, wide) + index * size_of::<[u64; 2]>();
                (
                    self.read_field(low),
                    Some(self.read_field(low + size_of::<u64>())),
                )
            }
            Op::Widen => {
                let word = self.word(node.inputs[0]);
                (self.ins().ushr_imm_u(word, 1), None)
            }
            Op::Unbox => self.unbox(node),
            Op::Select(condition) => {
                let [if_true, if_false] = [2, 3].map(|input| self.both_words(node.inputs[input]));
                let flag = self.flag(Test::new(condition, node.inputs[0], node.inputs[1]));
                let [low, high] =
                    [0, 1].map(|half| self.ins().select(flag, if_true[half], if_false[half]));
                (low, Some(high))
            }
            Op::Arithmetic(Operation::Mul) => self.wide_product(node),
            Op::Arithmetic(operation @ (Operation::Add | Operation::Sub)) => {
                let [x, y] = [0, 1].map(|input| self.joined(node.inputs[input]));
                let (result, overflows) = if operation == Operation::Add {
                    self.ins().uadd_overflow(x, y)
                } else {
                    self.ins().usub_overflow(x, y)
                };
                self.exit_if(overflows, node);
                self.split(result)
            }
            Op::Arithmetic(operation) => self.wide_division(node, operation == Operation::Mod),
            op => unreachable!("{op:?} gives no wide value"),
        }
    }

    fn read_field(&mut self, offset: usize) -> ir::Value {
        let field = self.field(offset);
        self.read(Self::field_of(field, 0))
    }

    fn wide(&mut self, value: Value) -> Wide {
        let Op::WideConstant(integer) = self.graph[value].op else {
            return self.values[value.0].expect("a value is lowered before its uses");
        };
        let high = (integer >> 64) as i64;
        (
            self.constant(integer as i64),
            (high != 0).then(|| self.constant(high)),
        )
    }

    pub(super) fn both_words(&mut self, value: Value) -> [ir::Value; 2] {
        let (low, high) = self.wide(value);
        [low, high.unwrap_or_else(|| self.constant(0))]
    }

    fn joined(&mut self, value: Value) -> ir::Value {
        let [low, high] = self.both_words(value);
        self.ins().iconcat(low, high)
    }

    fn split(&mut self, value: ir::Value) -> Wide {
        let (low, high) = self.ins().isplit(value);
        (low, Some(high))
    }

    pub(super) fn wide_flag(
        &mut self,
        Test {
            condition,
            left: x,
            right: y,
        }: Test,
    ) -> ir::Value {
        if let (Condition::Eq | Condition::Ne, ([x_low, x_high], [y_low, y_high])) =
            (condition, (self.both_words(x), self.both_words(y)))
        {
            let low = self.ins().bxor(x_low, y_low);
            let high = self.ins().bxor(x_high, y_high);
            let difference = self.ins().bor(low, high);
            return self.ins().icmp_imm_s(signed(condition), difference, 0);
        }
        let (x, y) = (self.joined(x), self.joined(y));
        self.ins().icmp(signed(condition).unsigned(), x, y)
    }

    pub(super) fn narrow(&mut self, node: &Node) -> ir::Value {
        let (low, high) = self.wide(node.inputs[0]);
        let mut excess = self.ins().ushr_imm_u(low, 62);
        if let Some(high) = high {
            excess = self.ins().bor(excess, high);
        }
        self.exit_if(excess, node);
        self.ins().iadd(low, low)
    }

    fn unbox(&mut self, node: &Node) -> Wide {
        let word = self.word(node.inputs[0]);
        let big = self.new_block();
        let (done, low) = self.meeting();
        let high = self.function.builder.append_block_param(done, I64);
        let tag = self.ins().band_imm_s(word, 1);
        self.divert_if(tag, big);
        let is_negative = self.ins().icmp_imm_s(IntCC::SignedLessThan, word, 0);
        self.exit_if(is_negative, node);
        let halves = [
            self.ins().ushr_imm_u(word, 1).into(),
            self.constant(0).into(),
        ];
        self.ins().jump(done, &halves);

        self.switch_to(big);
        let size = self.read(Self::field_of(word, SIZE_OFFSET));
        let is_other = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, size, 2);
        self.exit_if(is_other, node);
        let [first, second] =
            [0, 8].map(|bytes| self.read(Self::field_of(word, LIMBS_OFFSET + bytes)));
        let limbs_above = self.ins().iadd_imm_s(size, -1);
        let second = self.ins().imul(second, limbs_above);
        self.ins().jump(done, &[first.into(), second.into()]);
        self.switch_to(done);
        (low, Some(high))
    }

    fn full_product(&mut self, x: ir::Value, y: ir::Value) -> (ir::Value, ir::Value) {
        let [x, y] = [x, y].map(|word| self.ins().uextend(I128, word));
        let product = self.ins().imul(x, y);
        self.ins().isplit(product)
    }

    fn wide_product(&mut self, node: &Node) -> Wide {
        let (x_low, x_high) = self.wide(node.inputs[0]);
        let (y_low, y_high) = self.wide(node.inputs[1]);
        let (low, mut high) = self.full_product(x_low, y_low);
        // A high word may meet only the other's low one, and what they make must fit the high word.
        let cross = match (x_high, y_high) {
            (None, None) => return (low, Some(high)),
            (Some(x_high), None) => (x_high, y_low),
            (None, Some(y_high)) => (y_high, x_low),
            (Some(x_high), Some(y_high)) => {
                let lesser = self.ins().umin(x_high, y_high);
                self.exit_if(lesser, node);
                (
                    self.ins().bor(x_high, y_high),
                    self.ins().select(x_high, y_low, x_low),
                )
            }
        };
        let (middle, excess) = self.full_product(cross.0, cross.1);
        self.exit_if(excess, node);
        high = self.ins().iadd(high, middle);
        let has_wrapped = self.ins().icmp(IntCC::UnsignedLessThan, high, middle);
        self.exit_if(has_wrapped, node);
        (low, Some(high))
    }

    fn wide_division(&mut self, node: &Node, wants_remainder: bool) -> Wide {
        if let Op::WideConstant(divisor) = self.graph[node.inputs[1]].op
            && divisor.is_power_of_two()
        {
            let [low, high] = self.both_words(node.inputs[0]);
            return self.cut_at_bit(low, high, divisor.ilog2().into(), wants_remainder);
        }
        let has_short_divisor = self.wide(node.inputs[1]).1.is_none();
        let [x_low, x_high] = self.both_words(node.inputs[0]);
        let [y_low, y_high] = self.both_words(node.inputs[1]);
        let arguments = [
            x_low,
            x_high,
            y_low,
            y_high,
            self.field(offset_of!(Exchange, result)),
        ];
        let function = if wants_remainder {
            runtime::remainder_wide as *const ()
        } else {
            runtime::divide_wide as *const ()
        };
        let low = self.call_for_word(function, &arguments);
        (
            low,
            (!(wants_remainder && has_short_divisor))
                .then(|| self.read_field(offset_of!(Exchange, result))),
        )
    }

    /// The bits below `bit`, or those from it on.
    fn cut_at_bit(&mut self, low: ir::Value, high: ir::Value, bit: i64, wants_lower: bool) -> Wide {
        let mask = (1u64 << (bit % 64)).wrapping_sub(1) as i64;
        match (bit, wants_lower) {
            (..64, true) => (self.ins().band_imm_s(low, mask), None),
            (64, true) => (low, None),
            (_, true) => (low, Some(self.ins().band_imm_s(high, mask))),
            (0, false) => (low, Some(high)),
            (..64, false) => {
                let kept = self.ins().ushr_imm_u(low, bit);
                let moved = self.ins().ishl_imm_u(high, 64 - bit);
                (
                    self.ins().bor(kept, moved),
                    Some(self.ins().ushr_imm_u(high, bit)),
                )
            }
            (_, false) => (self.ins().ushr_imm_u(high, bit - 64), None),
        }
    }
}
