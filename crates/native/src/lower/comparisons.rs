//! Emits Cranelift's instructions for comparisons, and for the nodes that turn one into a value.
//!
//! A *flag* is Cranelift's truth value, a plain 0 or 1. A *small* integer is stored doubled, or
//! *tagged*, which keeps its order, so such words are compared as they are. A *wide* integer is a
//! pair of words without a sign. A *residue* is a stand-in for a remainder that is only compared
//! with 0, which `residue.rs` may have found in floating point.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::state::{Lowering, Words};
use crate::ssa::{Condition, Node, Range, Test, Type};

/// The inputs of a selection that follow the two that it compares.
const IF_TRUE: usize = 2;
const IF_FALSE: usize = 3;

/// The condition, as a test of the node's first two inputs.
pub(super) fn test_in(node: &Node, condition: Condition) -> Test {
    Test::new(condition, node.inputs[0], node.inputs[1])
}

impl Lowering<'_, '_, '_> {
    /// A flag that is set if the test holds.
    pub(super) fn flag(&mut self, test: Test) -> ir::Value {
        if self.graph[test.left].ty == Type::Wide {
            return self.wide_flag(test);
        }
        if let Some(&quotient) = self.float_quotients.get(&test.left) {
            return self.residue_flag(test.condition, quotient);
        }
        let x = self.word(test.left);
        let y = self.word(test.right);
        self.ins().icmp(signed(test.condition), x, y)
    }

    fn wide_flag(&mut self, test: Test) -> ir::Value {
        let condition = test.condition;
        let [x_low, x_high] = self.both_words(test.left);
        let [y_low, y_high] = self.both_words(test.right);
        if matches!(condition, Condition::Eq | Condition::Ne) {
            let low = self.ins().bxor(x_low, y_low);
            let high = self.ins().bxor(x_high, y_high);
            let difference = self.ins().bor(low, high);
            return self.ins().icmp_imm_s(signed(condition), difference, 0);
        }
        let x = self.as_i128(test.left);
        let y = self.as_i128(test.right);
        self.ins().icmp(signed(condition).unsigned(), x, y)
    }

    /// A flag that is set unless the word is in the range.
    ///
    /// One comparison serves for both ends: read as an unsigned number, the distance from the lower
    /// end is huge for a word below it.
    pub(super) fn is_outside(&mut self, word: ir::Value, range: Range) -> ir::Value {
        let mut distance = word;
        if range.least != 0 {
            distance = self.ins().iadd_imm_s(word, range.least.wrapping_neg());
        }
        let width = range.greatest.wrapping_sub(range.least);
        self.ins()
            .icmp_imm_s(IntCC::UnsignedGreaterThan, distance, width)
    }

    pub(super) fn compare(&mut self, condition: Condition, node: &Node) -> ir::Value {
        let flag = self.flag(test_in(node, condition));
        let truth = self.ins().uextend(I64, flag);
        self.tag(truth)
    }

    pub(super) fn select(&mut self, condition: Condition, node: &Node) -> ir::Value {
        let if_true = self.input(node, IF_TRUE);
        let if_false = self.input(node, IF_FALSE);
        let flag = self.flag(test_in(node, condition));
        self.ins().select(flag, if_true, if_false)
    }

    pub(super) fn select_wide(&mut self, condition: Condition, node: &Node) -> Words {
        let [true_low, true_high] = self.both_words(node.inputs[IF_TRUE]);
        let [false_low, false_high] = self.both_words(node.inputs[IF_FALSE]);
        let flag = self.flag(test_in(node, condition));
        let low = self.ins().select(flag, true_low, false_low);
        let high = self.ins().select(flag, true_high, false_high);
        Words::two(low, high)
    }
}

fn signed(condition: Condition) -> IntCC {
    match condition {
        Condition::Eq => IntCC::Equal,
        Condition::Ne => IntCC::NotEqual,
        Condition::Lt => IntCC::SignedLessThan,
        Condition::Le => IntCC::SignedLessThanOrEqual,
        Condition::Gt => IntCC::SignedGreaterThan,
        Condition::Ge => IntCC::SignedGreaterThanOrEqual,
    }
}
