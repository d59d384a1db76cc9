//! Arithmetic and comparisons on tagged words, with only the checks that their ranges call for.

use comm_isa::Instruction::{self, Add, Div, Mod, Mul, Sub};
use comm_vm::tier::Divisor;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::ranges::Range;

#[derive(Clone, Copy)]
pub(super) struct Word {
    pub value: Value,
    pub range: Range,
    /// The register that still holds it, and so shares whatever is learnt of it.
    pub register: Option<usize>,
}

impl Word {
    pub fn within(value: Value, range: Range) -> Self {
        Self { value, range, register: None }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Comparison(pub IntCC, pub Word, pub Word);

/// A value on the operand stack. Cranelift drops whichever of its two forms goes unused.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub word: Word,
    /// A cheaper way to tell that it is not 0.
    pub test: Option<Comparison>,
}

impl From<Word> for Operand {
    fn from(word: Word) -> Self {
        Self { word, test: None }
    }
}

impl Translator<'_, '_> {
    pub(super) fn constant_word(&mut self, word: i64) -> Word {
        Word::within(self.constant(word), Range::new(word, word))
    }

    /// A comparison that holds unless the operand is 0.
    pub(super) fn as_comparison(&mut self, operand: Operand) -> Comparison {
        operand.test.unwrap_or_else(|| Comparison(IntCC::NotEqual, operand.word, self.constant_word(0)))
    }

    pub(super) fn flag(&mut self, Comparison(relation, x, y): Comparison) -> Value {
        self.builder.ins().icmp(relation, x.value, y.value)
    }

    /// From here on, the comparison is known to hold or not to.
    pub(super) fn assume(&mut self, Comparison(relation, x, y): Comparison, holds: bool) {
        let relation = if holds { relation } else { relation.complement() };
        self.learn(x, x.range.such_that(relation, y.range));
        self.learn(y, y.range.such_that(relation.swap_args(), x.range));
    }

    pub(super) fn learn(&mut self, word: Word, range: Range) {
        if let Some(known) = word.register.map(|register| &mut self.now().known[register]) {
            known.range = known.range.narrowed(range);
        }
    }

    pub(super) fn decide(&mut self, instruction: Instruction) {
        let right = self.pop();
        let left = if instruction == Instruction::Not { self.constant_word(0).into() } else { self.pop() };
        let is_zero = |operand: Operand| operand.word.range.constant() == Some(0);
        let test = match instruction {
            Instruction::Not | Instruction::Eq if is_zero(left) || is_zero(right) => {
                let Comparison(relation, x, y) = self.as_comparison(if is_zero(left) { right } else { left });
                Comparison(relation.complement(), x, y)
            }
            Instruction::Eq => Comparison(IntCC::Equal, left.word, right.word),
            Instruction::Lt => Comparison(IntCC::SignedLessThan, left.word, right.word),
            Instruction::Gt => Comparison(IntCC::SignedGreaterThan, left.word, right.word),
            _ => {
                let [x, y] =
                    [left, right].map(|operand| self.as_comparison(operand)).map(|test| self.flag(test));
                let ins = self.builder.ins();
                let joined = if instruction == Instruction::And { ins.band(x, y) } else { ins.bor(x, y) };
                let joined = Word::within(self.builder.ins().uextend(I64, joined), Range::ANY);
                Comparison(IntCC::NotEqual, joined, self.constant_word(0))
            }
        };
        let flag = self.flag(test);
        let bit = self.builder.ins().uextend(I64, flag);
        let word = Word::within(self.builder.ins().iadd(bit, bit), Range::new(0, 2));
        self.now().stack.push(Operand { word, test: Some(test) });
    }

    pub(super) fn calculate(&mut self, instruction: Instruction) {
        let (y, x) = (self.pop().word, self.pop().word);
        let result = match instruction {
            Div | Mod => match y.range.constant().and_then(Divisor::new) {
                Some(divisor) => self.divide_by_constant(x, divisor, instruction == Mod),
                None => self.divide(x, y, instruction == Mod).into(),
            },
            Add | Mul if x.range.constant().is_some() => self.checked(instruction, y, x).into(),
            _ => self.checked(instruction, x, y).into(),
        };
        self.now().stack.push(result);
    }

    /// `ADD`, `SUB` or `MUL`. Tagged words wrap at 63 bits by themselves, as the Zoo's integers do.
    pub(super) fn checked(&mut self, instruction: Instruction, x: Word, y: Word) -> Word {
        let exact = |x: i128, y: i128| match instruction {
            Add => x + y,
            Sub => x - y,
            _ => x * (y >> 1),
        };
        let (range, always_fits) = x.range.combine(y.range, exact);
        let operand = if instruction == Mul { self.builder.ins().sshr_imm_u(y.value, 1) } else { y.value };
        if always_fits || self.survey.module.wraps {
            let range = if always_fits { range } else { Range::ANY };
            return Word::within(self.unchecked(instruction, x.value, operand, y.range), range);
        }
        // A comparison fuses with its branch, which Cranelift's overflow flag does not.
        if let Some(safe) = y.range.constant().and_then(|constant| safe_operands(instruction, constant)) {
            self.require_within(x, safe);
            let (range, _) = x.range.narrowed(safe).combine(y.range, exact);
            return Word::within(self.unchecked(instruction, x.value, operand, y.range), range);
        }
        let ins = self.builder.ins();
        let (result, overflowed) = match instruction {
            Add => ins.sadd_overflow(x.value, operand),
            Sub => ins.ssub_overflow(x.value, operand),
            _ => ins.smul_overflow(x.value, operand),
        };
        self.hand_back_if(overflowed);
        Word::within(result, range)
    }

    fn unchecked(&mut self, instruction: Instruction, x: Value, y: Value, y_range: Range) -> Value {
        match (instruction, y_range.constant().map(|word| word >> 1)) {
            (Add, _) => self.builder.ins().iadd(x, y),
            (Sub, _) => self.builder.ins().isub(x, y),
            // One address computation, where a multiplication takes three cycles.
            (_, Some(factor @ (3 | 5 | 9))) => {
                let shifted = self.builder.ins().ishl_imm_u(x, i64::from(factor.ilog2()));
                self.builder.ins().iadd(x, shifted)
            }
            _ => self.builder.ins().imul(x, y),
        }
    }

    /// Hands back unless the word is in `wanted`, with one comparison at most.
    pub(super) fn require_within(&mut self, word: Word, wanted: Range) {
        let ins = self.builder.ins();
        let is_outside = match (word.range.least < wanted.least, word.range.greatest > wanted.greatest) {
            (false, false) => return,
            (true, false) => ins.icmp_imm_s(IntCC::SignedLessThan, word.value, wanted.least),
            (false, true) => ins.icmp_imm_s(IntCC::SignedGreaterThan, word.value, wanted.greatest),
            (true, true) => {
                let distance = ins.iadd_imm_s(word.value, wanted.least.wrapping_neg());
                self.builder.ins().icmp_imm_s(
                    IntCC::UnsignedGreaterThan,
                    distance,
                    wanted.greatest.wrapping_sub(wanted.least),
                )
            }
        };
        self.hand_back_if(is_outside);
        self.learn(word, wanted);
    }
}

/// The left operands for which an operation with this tagged constant does not overflow.
fn safe_operands(instruction: Instruction, constant: i64) -> Option<Range> {
    let Range { least, greatest } = Range::ANY;
    let shifted = |by: i64| Range::new(least.saturating_sub(by), greatest.saturating_sub(by).min(greatest));
    match instruction {
        Add => Some(shifted(constant)),
        Sub => constant.checked_neg().map(shifted),
        _ => (constant > 0).then(|| Range::new((least / constant) << 1, (greatest / constant) << 1)),
    }
}
