//! Arithmetic and comparisons on tagged words.

use comm_isa::Instruction;
use comm_vm::tier::Divisor;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;

/// A value on the operand stack. What is known of it lets its use take a cheaper form.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Word(Value),
    Constant(i64),
    /// 1 if the comparison holds, else 0.
    Truth(IntCC, Value, Value),
    /// A remainder by a power of two, with a mask of the dividend that is 0 just when it is.
    Remainder {
        word: Value,
        low_bits: Value,
    },
}

impl Translator<'_, '_> {
    pub(super) fn word(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Word(word) | Operand::Remainder { word, .. } => word,
            Operand::Constant(word) => self.constant(word),
            Operand::Truth(..) => {
                let truth = self.truth(operand);
                let bit = self.builder.ins().uextend(I64, truth);
                self.builder.ins().iadd(bit, bit)
            }
        }
    }

    /// A flag that is set unless the operand is 0.
    pub(super) fn truth(&mut self, operand: Operand) -> Value {
        let (relation, x, y) = self.as_comparison(operand);
        self.builder.ins().icmp(relation, x, y)
    }

    fn as_comparison(&mut self, operand: Operand) -> (IntCC, Value, Value) {
        match operand {
            Operand::Truth(relation, x, y) => (relation, x, y),
            Operand::Remainder { low_bits, .. } => (IntCC::NotEqual, low_bits, self.constant(0)),
            _ => (IntCC::NotEqual, self.word(operand), self.constant(0)),
        }
    }

    pub(super) fn decide(&mut self, instruction: Instruction) {
        let right = self.pop();
        let left = if instruction == Instruction::Not { Operand::Constant(0) } else { self.pop() };
        let (relation, x, y) = match (instruction, left, right) {
            (Instruction::Not | Instruction::Eq, Operand::Constant(0), tested)
            | (Instruction::Eq, tested, Operand::Constant(0)) => {
                let (relation, x, y) = self.as_comparison(tested);
                (relation.complement(), x, y)
            }
            (Instruction::Eq, ..) => (IntCC::Equal, self.word(left), self.word(right)),
            (Instruction::Lt, ..) => (IntCC::SignedLessThan, self.word(left), self.word(right)),
            (Instruction::Gt, ..) => (IntCC::SignedGreaterThan, self.word(left), self.word(right)),
            _ => {
                let (x, y) = (self.truth(left), self.truth(right));
                let joined = if instruction == Instruction::And {
                    self.builder.ins().band(x, y)
                } else {
                    self.builder.ins().bor(x, y)
                };
                (IntCC::NotEqual, self.builder.ins().uextend(I64, joined), self.constant(0))
            }
        };
        self.now().stack.push(Operand::Truth(relation, x, y));
    }

    pub(super) fn calculate(&mut self, instruction: Instruction) {
        use Instruction::{Add, Div, Mod, Mul, Sub};
        use Operand::Constant;
        let (right, left) = (self.pop(), self.pop());
        let result = match (instruction, left, right) {
            (Div | Mod, _, Constant(divisor)) if let Some(divisor) = Divisor::new(divisor) => {
                let x = self.word(left);
                let result = self.divide_by_constant(x, divisor, instruction == Mod);
                return self.now().stack.push(result);
            }
            (Add, other, Constant(addend)) | (Add, Constant(addend), other) => {
                self.add_constant(other, addend)
            }
            (Sub, _, Constant(subtrahend)) if subtrahend != i64::MIN => self.add_constant(left, -subtrahend),
            (Mul, other, Constant(factor)) | (Mul, Constant(factor), other) => {
                let (x, factor) = (self.word(other), self.constant(factor >> 1));
                self.checked(Mul, x, factor)
            }
            _ => {
                let (x, y) = (self.word(left), self.word(right));
                match instruction {
                    Div | Mod => self.divide(x, y, instruction == Mod),
                    Mul => {
                        let untagged = self.builder.ins().sshr_imm_u(y, 1);
                        self.checked(Mul, x, untagged)
                    }
                    _ => self.checked(instruction, x, y),
                }
            }
        };
        self.push(result);
    }

    /// Tagged words wrap at 63 bits of their own accord, so the Zoo's arithmetic needs no check.
    fn checked(&mut self, instruction: Instruction, x: Value, y: Value) -> Value {
        let ins = self.builder.ins();
        let (result, overflowed) = match instruction {
            Instruction::Add => ins.sadd_overflow(x, y),
            Instruction::Sub => ins.ssub_overflow(x, y),
            _ => ins.smul_overflow(x, y),
        };
        self.hand_back_at_overflow(overflowed);
        result
    }

    fn hand_back_at_overflow(&mut self, overflowed: Value) {
        if !self.survey.module.wraps {
            self.hand_back_if(overflowed);
        }
    }

    /// A comparison fuses with its branch, which Cranelift's overflow flag does not.
    fn add_constant(&mut self, operand: Operand, addend: i64) -> Value {
        let x = self.word(operand);
        let sum = self.builder.ins().iadd_imm_s(x, addend);
        let wrapped = if addend < 0 { IntCC::SignedGreaterThan } else { IntCC::SignedLessThan };
        let overflowed = self.builder.ins().icmp(wrapped, sum, x);
        self.hand_back_at_overflow(overflowed);
        sum
    }

    fn divide_by_constant(&mut self, x: Value, divisor: Divisor, wants_remainder: bool) -> Operand {
        let sign = self.builder.ins().sshr_imm_u(x, 63);
        if divisor.is_power_of_two() {
            let bias = self.builder.ins().band_imm_s(sign, divisor.value - 2);
            let biased = self.builder.ins().iadd(x, bias);
            let multiple = self.builder.ins().band_imm_s(biased, -divisor.value);
            return match wants_remainder {
                false => Operand::Word(self.builder.ins().sshr_imm_u(multiple, i64::from(divisor.log))),
                true => Operand::Remainder {
                    word: self.builder.ins().isub(x, multiple),
                    low_bits: self.builder.ins().band_imm_s(x, divisor.value - 1),
                },
            };
        }
        let reciprocal = self.constant(divisor.reciprocal);
        let high = self.builder.ins().smulhi(x, reciprocal);
        let floor = self.builder.ins().sshr_imm_u(high, i64::from(divisor.log - 1));
        let quotient = self.builder.ins().isub(floor, sign);
        Operand::Word(if wants_remainder {
            let multiple = self.builder.ins().imul_imm_s(quotient, divisor.value);
            self.builder.ins().isub(x, multiple)
        } else {
            self.builder.ins().iadd(quotient, quotient)
        })
    }

    /// Operands that fit 32 bits take the narrow divide, which is quicker on most processors.
    fn divide(&mut self, x: Value, y: Value, wants_remainder: bool) -> Value {
        let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, y, 0);
        self.hand_back_if(is_zero);
        let (wide, done) = (self.builder.create_block(), self.builder.create_block());
        let result = self.builder.append_block_param(done, I64);
        let either = self.builder.ins().bor(x, y);
        let high_bits = self.builder.ins().ushr_imm_u(either, 32);
        self.divert_if(high_bits, wide);

        let (narrow_x, narrow_y) = (self.builder.ins().ireduce(I32, x), self.builder.ins().ireduce(I32, y));
        let ins = self.builder.ins();
        let narrow =
            if wants_remainder { ins.urem(narrow_x, narrow_y) } else { ins.udiv(narrow_x, narrow_y) };
        let narrow = self.builder.ins().uextend(I64, narrow);
        self.builder.ins().jump(done, &[narrow.into()]);

        self.builder.switch_to_block(wide);
        let ins = self.builder.ins();
        let full = if wants_remainder { ins.srem(x, y) } else { ins.sdiv(x, y) };
        self.builder.ins().jump(done, &[full.into()]);

        self.builder.switch_to_block(done);
        // The tags cancel in a quotient, and stay in a remainder.
        if wants_remainder { result } else { self.checked(Instruction::Add, result, result) }
    }
}
