//! Words that may be big. Each operation does its small case in line, and calls the host for the rest.

use std::mem::offset_of;

use comm_vm::tier::{
    Divisor, LIMBS_OFFSET, Operation, REFERENCES_OFFSET, SIZE_OFFSET, UNSET_WORD, words,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::state::Lowering;
use crate::runtime::{self, Exchange};
use crate::ssa::{Calculation, Cell, Node, Range};

impl Lowering<'_, '_, '_> {
    /// Goes to `other` unless all the words are small.
    fn divert_unless_small(&mut self, words: &[ir::Value], other: Block) {
        let mut tags = words[0];
        for &word in &words[1..] {
            tags = self.ins().bor(tags, word);
        }
        let tag = self.ins().band_imm_s(tags, 1);
        self.divert_if(tag, other);
    }

    pub(super) fn calculate(
        &mut self,
        calculation: Calculation,
        cell: Cell,
        node: &Node,
    ) -> ir::Value {
        let address = self.address_in(cell, node);
        let (x, y) = (self.word(node.inputs[0]), self.word(node.inputs[1]));
        let general = self.new_block();
        let (done, result) = self.meeting();
        if matches!(
            calculation,
            Calculation::Plain(Operation::Div | Operation::Mod)
        ) {
            self.ins().jump(general, &[]);
        } else {
            let old = self.read(address);
            self.divert_unless_small(&[x, y, old], general);
            let small = self.calculate_small(calculation, x, y, general);
            self.write(address, small);
            self.ins().jump(done, &[small.into()]);
        }

        self.switch_to(general);
        let (function, operands) = match calculation {
            Calculation::Plain(operation) => (operation.on_cells() as *const (), vec![x, y]),
            Calculation::Scale(addend) => {
                (words::scale as *const (), vec![x, y, self.constant(addend)])
            }
            Calculation::Shift(bits) => (
                words::shift_right as *const (),
                vec![x, self.constant(bits.into())],
            ),
        };
        let arguments = [
            vec![self.pointer(address)],
            operands,
            vec![self.field(offset_of!(Exchange, allowance))],
        ];
        self.call_or_exit(function, &arguments.concat(), node);
        let any = self.read(address);
        self.ins().jump(done, &[any.into()]);
        self.switch_to(done);
        result
    }

    fn calculate_small(
        &mut self,
        calculation: Calculation,
        x: ir::Value,
        y: ir::Value,
        overflow: Block,
    ) -> ir::Value {
        let checked = |this: &mut Self, operation, x, y| {
            let (result, overflows) = this.with_overflow_flag(operation, x, y);
            this.divert_if(overflows, overflow);
            result
        };
        match calculation {
            Calculation::Plain(operation) => checked(self, operation, x, y),
            Calculation::Scale(0) => checked(self, Operation::Mul, x, y),
            Calculation::Scale(addend) => {
                let product = checked(self, Operation::Mul, x, y);
                let addend = self.constant(addend);
                checked(self, Operation::Add, product, addend)
            }
            Calculation::Shift(bits) => {
                let divisor = Divisor::new(2 << bits).expect("a shift is by a divisor");
                self.by_power_of_two(x, Range::ANY, divisor, false)
            }
        }
    }

    pub(super) fn assign_wide(&mut self, cell: Cell, node: &Node) -> ir::Value {
        let address = self.address_in(cell, node);
        let [low, high] = self.both_words(node.inputs[0]);
        let general = self.new_block();
        let (done, result) = self.meeting();
        let top_bits = self.ins().ushr_imm_u(low, 62);
        let excess = self.ins().bor(top_bits, high);
        self.divert_if(excess, general);
        let old = self.read(address);
        self.divert_unless_small(&[old], general);
        let small = self.ins().iadd(low, low);
        self.write(address, small);
        self.ins().jump(done, &[small.into()]);

        self.switch_to(general);
        let arguments = [
            self.pointer(address),
            low,
            high,
            self.field(offset_of!(Exchange, allowance)),
        ];
        self.call_or_exit(runtime::assign_wide as *const (), &arguments, node);
        let any = self.read(address);
        self.ins().jump(done, &[any.into()]);
        self.switch_to(done);
        result
    }

    /// Two small integers are told apart by their halves, whose difference cannot overflow.
    pub(super) fn order(&mut self, node: &Node) -> ir::Value {
        let (x, y) = (self.word(node.inputs[0]), self.word(node.inputs[1]));
        let general = self.new_block();
        let (done, result) = self.meeting();
        self.divert_unless_small(&[x, y], general);
        let [x_half, y_half] = [x, y].map(|word| self.ins().sshr_imm_u(word, 1));
        let difference = self.ins().isub(x_half, y_half);
        self.ins().jump(done, &[difference.into()]);

        self.switch_to(general);
        let order = self.call_for_word(runtime::order as *const (), &[x, y]);
        self.ins().jump(done, &[order.into()]);
        self.switch_to(done);
        result
    }

    pub(super) fn low_bits(&mut self, node: &Node, divisor: i64) -> ir::Value {
        let x = self.word(node.inputs[0]);
        let big = self.new_block();
        let (done, result) = self.meeting();
        self.divert_unless_small(&[x], big);
        let small = self.by_power_of_two(
            x,
            Range::ANY,
            Divisor::new(divisor).expect("it is a divisor"),
            true,
        );
        self.ins().jump(done, &[small.into()]);

        self.switch_to(big);
        let limb = self.read(Self::field_of(x, LIMBS_OFFSET));
        let tagged = self.ins().iadd(limb, limb);
        let magnitude = self.ins().band_imm_s(tagged, divisor - 2);
        let size = self.read(Self::field_of(x, SIZE_OFFSET));
        let sign = self.ins().sshr_imm_u(size, 63);
        let complemented = self.ins().bxor(magnitude, sign);
        let remainder = self.ins().isub(complemented, sign);
        self.ins().jump(done, &[remainder.into()]);
        self.switch_to(done);
        result
    }

    /// Runs `then` if the node's input is odd.
    fn unless_small(&mut self, node: &Node, then: impl FnOnce(&mut Self, ir::Value, Block)) {
        let word = self.word(node.inputs[0]);
        let done = self.new_block();
        let tag = self.ins().band_imm_s(word, 1);
        let is_small = self.ins().icmp_imm_s(IntCC::Equal, tag, 0);
        self.divert_if(is_small, done);
        then(self, word, done);
        self.ins().jump(done, &[]);
        self.switch_to(done);
    }

    fn add_references(&mut self, word: ir::Value, count: ir::Value, more: i64) {
        let count = self.ins().iadd_imm_s(count, more);
        self.write(Self::field_of(word, REFERENCES_OFFSET), count);
    }

    pub(super) fn retain(&mut self, node: &Node) {
        self.unless_small(node, |this, word, _| {
            let count = this.read(Self::field_of(word, REFERENCES_OFFSET));
            this.add_references(word, count, 1);
        });
    }

    pub(super) fn release(&mut self, node: &Node) {
        self.unless_small(node, |this, word, done| {
            let is_unset = this.ins().icmp_imm_s(IntCC::Equal, word, UNSET_WORD);
            this.divert_if(is_unset, done);
            let last = this.new_block();
            let count = this.read(Self::field_of(word, REFERENCES_OFFSET));
            let is_last = this.ins().icmp_imm_s(IntCC::Equal, count, 1);
            this.divert_if(is_last, last);
            this.add_references(word, count, -1);
            this.ins().jump(done, &[]);
            this.switch_to(last);
            this.call_host(runtime::release as *const (), &[word], None);
        });
    }

    pub(super) fn free_array(&mut self, cell: Cell, length: u32) {
        let first = self.address(cell, None);
        let arguments = [self.pointer(first), self.constant(length.into())];
        self.call_host(runtime::free_array as *const (), &arguments, None);
    }
}
