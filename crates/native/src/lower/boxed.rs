//! Emits Cranelift's instructions for arithmetic on words that may be big.
//!
//! A *small* integer fits 63 bits, and is stored doubled, which is its *tag*. The word of a *big*
//! one points to its 64-bit digits, or *limbs*. A *wide* one is in two registers. The *host* is the
//! Rust program that runs the code.
//!
//! Each operation has a *fast path* in line for small integers, and a *slow path* for the rest:
//!
//! ```text
//! z := x + y      if x, y and the old z are small, and the sum does not overflow: store it
//!                 otherwise: call the host, which computes into the cell of z
//! ```
//!
//! The old `z` counts because a big one would have to be released.

use std::mem::offset_of;

use comm_vm::tier::{Divisor, LIMBS_OFFSET, Operation, SIZE_OFFSET, Word, cells};
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::division::remainder_mask;
use super::memory::Address;
use super::state::Lowering;
use crate::runtime::{self, Exchange};
use crate::ssa::{Calculation, Cell, Node, Range};

impl Lowering<'_, '_, '_> {
    /// Assigns a result of any size to the cell, and gives the cell's new word.
    pub(super) fn calculate(
        &mut self,
        calculation: Calculation,
        cell: Cell,
        node: &Node,
    ) -> ir::Value {
        let target = self.address_in(cell, node);
        let x = self.input(node, 0);
        let y = self.input(node, 1);
        let slow_path = self.new_block();
        let join = self.new_join();
        if let Calculation::Plain(Operation::Div | Operation::Mod) = calculation {
            self.ins().jump(slow_path, &[]);
        } else {
            let old = self.read(target);
            self.divert_unless_small(&[x, y, old], slow_path);
            let small = self.calculate_small(calculation, x, y, slow_path);
            self.write(target, small);
            self.jump_to_join(join, small);
        }

        self.switch_to(slow_path);
        let assigned = match calculation {
            Calculation::Plain(operation) => {
                self.assign_by_host(operation.on_cells() as *const (), target, &[x, y], node)
            }
            Calculation::Scale(addend) => {
                let addend = self.constant(addend);
                self.assign_by_host(cells::scale as *const (), target, &[x, y, addend], node)
            }
            Calculation::Shift(bits) => {
                let bits = self.constant(bits.into());
                self.assign_by_host(cells::shift_right as *const (), target, &[x, bits], node)
            }
        };
        self.jump_to_join(join, assigned);
        self.continue_at(join)
    }

    /// The fast path of a calculation. It goes to `on_overflow` if the result is not small.
    fn calculate_small(
        &mut self,
        calculation: Calculation,
        x: ir::Value,
        y: ir::Value,
        on_overflow: Block,
    ) -> ir::Value {
        match calculation {
            Calculation::Plain(operation) => self.compute_or_divert(operation, x, y, on_overflow),
            Calculation::Scale(0) => self.compute_or_divert(Operation::Mul, x, y, on_overflow),
            Calculation::Scale(addend) => {
                let product = self.compute_or_divert(Operation::Mul, x, y, on_overflow);
                let addend = self.constant(addend);
                self.compute_or_divert(Operation::Add, product, addend, on_overflow)
            }
            Calculation::Shift(bits) => {
                let power = Word::tag(1 << bits).to_bits();
                let divisor = Divisor::new(power).expect("a shift is by a divisor");
                self.quotient_by_power_of_two(x, Range::ANY, divisor)
            }
        }
    }

    fn compute_or_divert(
        &mut self,
        operation: Operation,
        x: ir::Value,
        y: ir::Value,
        on_overflow: Block,
    ) -> ir::Value {
        let result = self.with_overflow_flag(operation, x, y);
        self.divert_if(result.overflows, on_overflow);
        result.word
    }

    /// Calls `function(target, operands…, allowance)`, and gives the word that it has assigned. The
    /// *allowance* says how large a result may be. Past it the function refuses, and the code
    /// leaves by the exit of the node `guard`, so that the interpreter does the work.
    fn assign_by_host(
        &mut self,
        function: *const (),
        target: Address,
        operands: &[ir::Value],
        guard: &Node,
    ) -> ir::Value {
        let mut arguments = vec![self.pointer(target)];
        arguments.extend(operands);
        arguments.push(self.exchange_field(offset_of!(Exchange, allowance)));
        self.call_or_exit(function, &arguments, guard);
        self.read(target)
    }

    /// Assigns a wide integer to the cell, and gives the cell's new word.
    pub(super) fn assign_wide(&mut self, cell: Cell, node: &Node) -> ir::Value {
        let target = self.address_in(cell, node);
        let [low, high] = self.both_words(node.inputs[0]);
        let slow_path = self.new_block();
        let join = self.new_join();
        let top_bits = self.bits_beyond_small(low);
        let excess = self.ins().bor(top_bits, high);
        self.divert_if(excess, slow_path);
        let old = self.read(target);
        self.divert_unless_small(&[old], slow_path);
        let small = self.tag(low);
        self.write(target, small);
        self.jump_to_join(join, small);

        self.switch_to(slow_path);
        let function = runtime::assign_wide as *const ();
        let assigned = self.assign_by_host(function, target, &[low, high], node);
        self.jump_to_join(join, assigned);
        self.continue_at(join)
    }

    /// A word with the sign of `x - y`. Without their tags, small integers are too short to overflow.
    pub(super) fn order(&mut self, node: &Node) -> ir::Value {
        let x = self.input(node, 0);
        let y = self.input(node, 1);
        let slow_path = self.new_block();
        let join = self.new_join();
        self.divert_unless_small(&[x, y], slow_path);
        let x_untagged = self.untag(x);
        let y_untagged = self.untag(y);
        let difference = self.ins().isub(x_untagged, y_untagged);
        self.jump_to_join(join, difference);

        self.switch_to(slow_path);
        let order = self.call_for_word(runtime::order as *const (), &[x, y]);
        self.jump_to_join(join, order);
        self.continue_at(join)
    }

    /// `x % divisor`, for a tagged power of two. For a big `x`, that depends only on its sign and
    /// its lowest limb.
    pub(super) fn low_bits(&mut self, node: &Node, divisor: i64) -> ir::Value {
        let divisor = Divisor::new(divisor).expect("it is a divisor");
        let x = self.input(node, 0);
        let big = self.new_block();
        let join = self.new_join();
        self.divert_unless_small(&[x], big);
        let small = self.remainder_by_power_of_two(x, Range::ANY, divisor);
        self.jump_to_join(join, small);

        self.switch_to(big);
        let limb = self.read(Address::new(x, LIMBS_OFFSET));
        let tagged = self.tag(limb);
        let magnitude = self.ins().band_imm_s(tagged, remainder_mask(divisor));
        // The size is negative if the integer is. `(m ^ sign) - sign` is then `-m`, and otherwise `m`.
        let size = self.read(Address::new(x, SIZE_OFFSET));
        let sign = self.sign_mask(size);
        let complemented = self.ins().bxor(magnitude, sign);
        let remainder = self.ins().isub(complemented, sign);
        self.jump_to_join(join, remainder);
        self.continue_at(join)
    }
}
