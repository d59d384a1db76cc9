//! Arithmetic and comparisons, each on the narrowest form that its site has needed.

use comm_isa::Instruction::{self, *};
use comm_vm::tier::{Divisor, Operation, Place};

use super::builder::Builder;
use super::control::Next;
use super::operand::{Form, Operand};
use super::variables::Home;
use crate::ssa::{Calculation, Condition, Op, Test, Type, Value};

impl Builder<'_, '_> {
    pub(super) fn calculate(&mut self, operation: Operation, address: usize) -> Next {
        let y = self.pop();
        let x = self.pop();
        let divides = matches!(operation, Operation::Div | Operation::Mod);
        let site = Place::Site(address);
        let result = if x.is_small() && y.is_small() && self.feedback.is_small(site) {
            Operand::small(self.arithmetic(operation, x.value, y.value))
        } else if let Some(divisor) = self
            .power_of_two(y)
            .filter(|_| operation == Operation::Mod && !x.is_wide())
        {
            Operand::small(self.word(Op::LowBits(divisor.value), &[x.value]))
        } else if self.fits_two_words(x)
            && self.fits_two_words(y)
            && (divides || self.feedback.fits_two_words(site))
        {
            let x = self.wide_from(x);
            let y = self.wide_from(y);
            Operand::new(self.arithmetic(operation, x, y), Form::Wide)
        } else {
            return self.calculate_any(operation, x, y, address);
        };
        self.push_result(result, address);
        Next::At(address + 1)
    }

    /// On two small integers, or two wide ones.
    fn arithmetic(&mut self, operation: Operation, x: Value, y: Value) -> Value {
        let ty = self.graph[x].ty;
        if matches!(operation, Operation::Div | Operation::Mod) {
            let zero = self.zero(ty);
            self.require(Condition::Ne, y, zero);
        }
        let may_overflow = match operation {
            Operation::Mod => false,
            Operation::Div => {
                ty == Type::Word
                    && self
                        .graph
                        .as_constant(y)
                        .is_none_or(|divisor| divisor == -2)
            }
            _ => true,
        };
        let op = Op::Arithmetic(operation);
        if may_overflow && !self.graph.wraps {
            self.guard(op, ty, &[x, y])
        } else {
            self.emit(op, ty, &[x, y])
        }
    }

    fn zero(&mut self, ty: Type) -> Value {
        if ty == Type::Wide {
            self.graph.wide_constant(0)
        } else {
            self.graph.constant(0)
        }
    }

    fn power_of_two(&self, operand: Operand) -> Option<Divisor> {
        let word = self
            .graph
            .as_constant(operand.value)
            .filter(|_| operand.is_small())?;
        Divisor::new(word).filter(|divisor| divisor.is_power_of_two())
    }

    /// Calls the big arithmetic. It takes in a constant that is added to a product, and computes
    /// straight into the variable that the result is for.
    fn calculate_any(
        &mut self,
        operation: Operation,
        x: Operand,
        y: Operand,
        mut address: usize,
    ) -> Next {
        let position = self.stack.len();
        let mut x = self.word_from(x, position);
        let mut y = self.word_from(y, position + 1);
        let mut calculation = Calculation::Plain(operation);
        if operation == Operation::Mul && (x.is_small() || y.is_small()) {
            if x.is_small() {
                std::mem::swap(&mut x, &mut y);
            }
            let addend = self.addend_after(address);
            calculation = Calculation::Scale(addend.unwrap_or(0));
            if addend.is_some() {
                self.count_instructions(2);
                address += 2;
            }
        } else if let Some(divisor) = self.power_of_two(y).filter(|_| operation == Operation::Div) {
            calculation = Calculation::Shift(divisor.log);
        }

        if let Some(store @ (Set(_) | SetLocal(_) | SetElement(..) | SetLocalElement(..))) =
            self.following(address)
            && !self.has_unsettled_below(self.module.operands_taken(store) as usize - 1)
            && let Home::Boxed(cell) = self.home(store)
        {
            let index = self.index(store);
            self.guard(
                Op::Calculate(calculation, cell),
                Type::Word,
                &[&[x.value, y.value], index.as_slice()].concat(),
            );
            self.count_instructions(1);
            return self.after_effect(address + 1);
        }
        let result = self.guard(
            Op::Calculate(calculation, self.scratch_cell(position)),
            Type::Word,
            &[x.value, y.value],
        );
        self.push_result(Operand::new(result, Form::Scratch), address);
        Next::At(address + 1)
    }

    /// The small constant that the next two instructions add.
    fn addend_after(&self, address: usize) -> Option<i64> {
        let Push(number) = self.following(address)? else {
            return None;
        };
        let addend = comm_isa::as_word(&self.module.constants[number as usize])?;
        (self.following(address + 1)? == Add).then_some(addend << 1)
    }

    pub(super) fn decide(&mut self, instruction: Instruction, address: usize) {
        let y = self.pop();
        let test = if instruction == Not {
            self.test_of(y).negated()
        } else {
            let x = self.pop();
            match instruction {
                Eq => self.comparison(Condition::Eq, x, y),
                Lt => self.comparison(Condition::Lt, x, y),
                Gt => self.comparison(Condition::Gt, x, y),
                _ => self.connective(
                    if instruction == And {
                        Operation::Mul
                    } else {
                        Operation::Add
                    },
                    x,
                    y,
                ),
            }
        };
        let truth = self.truth_of(test);
        self.push_result(Operand::small(truth), address);
    }

    fn truth_of(
        &mut self,
        Test {
            condition,
            left: x,
            right: y,
        }: Test,
    ) -> Value {
        self.word(Op::Compare(condition), &[x, y])
    }

    fn connective(&mut self, operation: Operation, x: Operand, y: Operand) -> Test {
        let truths = [x, y].map(|operand| {
            let test = self.test_of(operand);
            self.truth_of(test)
        });
        Test::new(
            Condition::Ne,
            self.word(Op::Arithmetic(operation), &truths),
            self.graph.constant(0),
        )
    }

    fn comparison(&mut self, condition: Condition, x: Operand, y: Operand) -> Test {
        if condition == Condition::Eq && self.graph.as_constant(y.value) == Some(0) {
            return self.test_of(x).negated();
        }
        // A small integer equals no big one, so their words tell.
        let words_tell = condition == Condition::Eq
            && !x.is_wide()
            && !y.is_wide()
            && (x.is_small() || y.is_small());
        if words_tell || (x.is_small() && y.is_small()) {
            return Test::new(condition, x.value, y.value);
        }
        if self.fits_two_words(x) && self.fits_two_words(y) {
            return Test::new(condition, self.wide_from(x), self.wide_from(y));
        }
        let x = self.word_from(x, self.stack.len());
        let y = self.word_from(y, self.stack.len() + 1);
        Test::new(
            condition,
            self.word(Op::Order, &[x.value, y.value]),
            self.graph.constant(0),
        )
    }

    /// A test that holds unless the operand is 0.
    pub(super) fn test_of(&mut self, operand: Operand) -> Test {
        let zero = self.zero(self.graph[operand.value].ty);
        let node = &self.graph[operand.value];
        match (node.op, &node.inputs[..]) {
            (Op::Compare(condition), &[x, y]) => Test::new(condition, x, y),
            (Op::Arithmetic(Operation::Mod), &[x, y]) if node.ty == Type::Word => {
                Test::new(Condition::Ne, self.word(Op::Residue, &[x, y]), zero)
            }
            _ => Test::new(Condition::Ne, operand.value, zero),
        }
    }
}
