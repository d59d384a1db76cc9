//! Translates comparisons and logic into nodes of the graph.
//!
//! Each pushes a *truth*, the integer 1 or 0. A `JMPZ` that pops one looks through it to the test
//! that it was made from, so `if x < y` branches on the comparison, and the truth is dead code.
//!
//! An operand is *small* (63 bits, in one word), *wide* (in two words), or a word that may point to
//! a *big* integer. Each of these is compared in its own way.

use comm_isa::Instruction;
use comm_vm::tier::Operation;

use super::builder::Builder;
use super::operand::Operand;
use crate::ssa::{Condition, Op, Test, Type, Value};

impl Builder<'_, '_> {
    /// Translates `EQ`, `LT`, `GT`, `AND`, `OR` or `NOT`.
    pub(super) fn translate_condition(&mut self, instruction: Instruction, address: usize) {
        let y = self.pop();
        let test = if instruction == Instruction::Not {
            self.test_of(y).negated()
        } else {
            let x = self.pop();
            match instruction {
                Instruction::Eq => self.equality(x, y),
                Instruction::Lt => self.comparison(Condition::Lt, x, y),
                Instruction::Gt => self.comparison(Condition::Gt, x, y),
                Instruction::And => self.connective(Operation::Mul, x, y),
                Instruction::Or => self.connective(Operation::Add, x, y),
                _ => unreachable!("only these instructions give a truth"),
            }
        };
        let truth = self.truth_of(test);
        self.push_result(Operand::small(truth), address);
    }

    /// A test that holds unless the operand is 0.
    pub(super) fn test_of(&mut self, operand: Operand) -> Test {
        let zero = self.zero_of(self.graph[operand.value].ty);
        let node = &self.graph[operand.value];
        match (node.op, &node.inputs[..]) {
            (Op::Compare(condition), &[x, y]) => Test::new(condition, x, y),
            // It takes less to tell whether a remainder is 0 than to find it. A *residue* is any
            // word that is 0 just when the remainder is.
            (Op::Arithmetic(Operation::Mod), &[x, y]) if node.ty == Type::Word => {
                let residue = self.emit_word(Op::Residue, &[x, y]);
                Test::new(Condition::Ne, residue, zero)
            }
            _ => Test::new(Condition::Ne, operand.value, zero),
        }
    }

    fn truth_of(&mut self, test: Test) -> Value {
        self.emit_word(Op::Compare(test.condition), &[test.left, test.right])
    }

    /// Two truths both hold if their product is not 0, and either holds if their sum is not.
    fn connective(&mut self, operation: Operation, x: Operand, y: Operand) -> Test {
        let x_test = self.test_of(x);
        let x_truth = self.truth_of(x_test);
        let y_test = self.test_of(y);
        let y_truth = self.truth_of(y_test);
        let combined = self.emit_word(Op::Arithmetic(operation), &[x_truth, y_truth]);
        Test::new(Condition::Ne, combined, self.small_constant(0))
    }

    fn equality(&mut self, x: Operand, y: Operand) -> Test {
        if self.graph.as_constant(y.value) == Some(0) {
            return self.test_of(x).negated();
        }
        // A small integer equals no big one, so if either is small, it is enough to compare the
        // words.
        let are_words = !x.is_wide() && !y.is_wide();
        if are_words && (x.is_small() || y.is_small()) {
            return Test::new(Condition::Eq, x.value, y.value);
        }
        self.comparison(Condition::Eq, x, y)
    }

    /// Compares in the narrowest form that has held both operands.
    fn comparison(&mut self, condition: Condition, x: Operand, y: Operand) -> Test {
        if x.is_small() && y.is_small() {
            return Test::new(condition, x.value, y.value);
        }
        if self.fits_two_words(x) && self.fits_two_words(y) {
            let x = self.convert_to_wide(x);
            let y = self.convert_to_wide(y);
            return Test::new(condition, x, y);
        }
        let position = self.stack.len();
        let x = self.convert_to_word(x, position);
        let y = self.convert_to_word(y, position + 1);
        let order = self.emit_word(Op::Order, &[x.value, y.value]);
        Test::new(condition, order, self.small_constant(0))
    }
}
