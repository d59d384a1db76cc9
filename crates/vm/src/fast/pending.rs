//! A value that the fast engine's translator has not computed yet: the first stages of an
//! operation.
//!
//! An operation has three *stages*: a *source* that fetches a value, an *operator*, and a *sink*
//! that stores the result or jumps on it. `operands.rs` keeps a stack of pending values, and fills
//! in their stages as instructions come. A *cell* is a place in memory. A constant is *small* if it
//! fits 63 bits, and otherwise *big*.
//!
//! After `GET a; PUSH 2; MOD; PUSH 0; EQ`, the stack holds one pending value. Its source is the cell
//! `a`, its operator takes the remainder by 2, and its condition is that this be 0. A `JMPZ` can then
//! make all of it one operation.

use super::divisor::Divisor;
use super::encoding::{Interval, Operand, Scale};
use super::op::{Operator, Sink, Source, Stage};
use crate::arithmetic::Operation;
use crate::word::Word;

/// A value that has not been computed yet.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub source: Stage<Source>,
    pub operator: Stage<Operator>,
    /// If there is one, the value is 1 where it holds of the operator's result, and 0 elsewhere.
    pub condition: Option<Condition>,
}

impl Pending {
    pub fn new(source: Stage<Source>) -> Self {
        Self {
            source,
            operator: Stage::bare(Operator::None),
            condition: None,
        }
    }

    pub fn constant(word: Word) -> Self {
        Self::new(Stage::new(Source::Constant, Operand::of_constant(word)))
    }

    pub fn cell(cell: u32) -> Self {
        Self::new(Stage::new(Source::Cell, Operand::of_cell(cell)))
    }

    /// Whether it is nothing but a source.
    pub fn is_plain(&self) -> bool {
        self.operator.kind == Operator::None && self.condition.is_none()
    }

    /// Whether an operator or a comparison can take it as its right operand.
    pub fn is_cell_or_constant(&self) -> bool {
        self.is_plain() && matches!(self.source.kind, Source::Cell | Source::Constant)
    }

    /// Its cell, if it is nothing but a cell of the frame.
    pub fn as_cell(&self) -> Option<u32> {
        let is_cell = self.is_plain() && self.source.kind == Source::Cell;
        is_cell.then_some(self.source.operand.cell)
    }

    pub fn as_small_constant(&self) -> Option<Word> {
        self.as_constant().filter(|word| word.is_small())
    }

    pub fn is_big_constant(&self) -> bool {
        self.as_constant().is_some_and(|word| !word.is_small())
    }

    fn as_constant(&self) -> Option<Word> {
        let is_constant = self.is_plain() && self.source.kind == Source::Constant;
        is_constant.then_some(self.source.operand.constant())
    }

    /// Its cell and its constant, if it is their sum and can be the index of an element.
    pub fn as_index_with_offset(&self) -> Option<(u32, Word)> {
        let is_sum = self.source.kind == Source::Cell
            && self.operator.kind == Operator::AddConstant
            && self.condition.is_none();
        let offset = self.operator.operand.constant();
        // An element adds its offset without a check for overflow. One this small cannot wrap an
        // index around into the array.
        let is_near = i32::try_from(offset.to_bits()).is_ok();
        (is_sum && is_near).then_some((self.source.operand.cell, offset))
    }

    /// Whether computing it reads a cell of the frame that lies above `cell`.
    pub fn reads_above(&self, cell: u32) -> bool {
        let in_source = self.source.kind != Source::Global && self.source.operand.cell > cell;
        let in_operator = self.operator.operand.cell > cell;
        let in_condition = match self.condition {
            Some(Condition::Compare(_, right)) => right.cell > cell,
            Some(Condition::Within(_)) | None => false,
        };
        in_source || in_operator || in_condition
    }

    /// Applies `operator` to the value, if its stages have room for that. Returns whether they had.
    pub fn try_apply(&mut self, operator: Stage<Operator>) -> bool {
        if self.is_plain() {
            self.operator = operator;
            return true;
        }
        let scale = self.operator.operand.scale();
        let is_bare_product = self.operator.kind == Operator::Scale
            && scale.addend.is_zero()
            && self.condition.is_none();
        if is_bare_product && operator.kind == Operator::AddConstant {
            // The product may overflow where the sum would not. That is safe: the plain interpreter
            // then does the work.
            let addend = operator.operand.constant();
            self.operator = Stage::new(Operator::Scale, Scale { addend, ..scale });
            return true;
        }
        false
    }
}

/// The operator whose right operand is `right`: a cell or a big constant.
pub(super) fn operator_with(operation: Operation, right: Operand) -> Stage<Operator> {
    let operator = match operation {
        Operation::Add => Operator::Add,
        Operation::Sub => Operator::Sub,
        Operation::Mul => Operator::Mul,
        Operation::Div => Operator::Div,
        Operation::Mod => Operator::Mod,
    };
    Stage::new(operator, right)
}

/// The operator whose right operand is `right`, if that is a small constant with an operator of its own.
pub(super) fn operator_with_constant(
    operation: Operation,
    right: &Pending,
) -> Option<Stage<Operator>> {
    let constant = right.as_small_constant()?;
    let operator = match operation {
        Operation::Add => Stage::new(Operator::AddConstant, Operand::of_constant(constant)),
        Operation::Sub => {
            let negated = Word::ZERO.checked_sub(constant)?;
            Stage::new(Operator::AddConstant, Operand::of_constant(negated))
        }
        Operation::Mul => {
            let scale = Scale {
                factor: constant.untag(),
                addend: Word::ZERO,
            };
            Stage::new(Operator::Scale, scale)
        }
        Operation::Div => match Divisor::new(constant.to_bits())? {
            divisor if divisor.is_power_of_two() => Stage::new(Operator::DivShift, divisor),
            divisor => Stage::new(Operator::DivConstant, divisor),
        },
        Operation::Mod => match Divisor::new(constant.to_bits())? {
            divisor if divisor.is_power_of_two() => Stage::new(Operator::ModMask, divisor),
            divisor => Stage::new(Operator::ModConstant, divisor),
        },
    };
    Some(operator)
}

/// Something that is true or false of an integer.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    /// It is in the interval.
    Within(Interval),
    /// It stands in the relation to a cell or a big constant.
    Compare(Relation, Operand),
}

impl Condition {
    /// `right` must be a cell or a constant.
    pub fn new(relation: Relation, right: &Pending) -> Self {
        match right.as_small_constant() {
            Some(constant) => Self::Within(relation.interval(constant)),
            None => Self::Compare(relation, right.source.operand),
        }
    }

    /// The condition that a value is true, which for the machine is any integer but 0.
    pub fn is_not_zero() -> Self {
        Self::Within(Relation::Ne.interval(Word::ZERO))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Within(interval) => Self::Within(interval.complement()),
            Self::Compare(relation, right) => Self::Compare(relation.negated(), right),
        }
    }

    /// The sink that jumps if the condition holds.
    pub fn jump(self) -> Stage<Sink> {
        match self {
            Self::Within(interval) => Stage::new(Sink::IfWithin, interval),
            Self::Compare(relation, right) => Stage::new(relation.sink(), right),
        }
    }
}

/// One of `=`, `≠`, `<`, `≥`, `>` and `≤`.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    Eq,
    Ne,
    Lt,
    Ge,
    Gt,
    Le,
}

impl Relation {
    /// The relation with its operands swapped: `x < y` is `y > x`.
    pub fn converse(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Gt => Self::Lt,
            Self::Le => Self::Ge,
            Self::Ge => Self::Le,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Ge => Self::Lt,
            Self::Gt => Self::Le,
            Self::Le => Self::Gt,
        }
    }

    /// The integers that stand in this relation to a small constant.
    fn interval(self, constant: Word) -> Interval {
        match self {
            Self::Eq => Interval::only(constant),
            Self::Ge => Interval::at_least(constant),
            Self::Gt => Interval::above(constant),
            Self::Ne | Self::Lt | Self::Le => self.negated().interval(constant).complement(),
        }
    }

    fn sink(self) -> Sink {
        match self {
            Self::Eq => Sink::IfEq,
            Self::Ne => Sink::IfNe,
            Self::Lt => Sink::IfLt,
            Self::Ge => Sink::IfGe,
            Self::Gt => Sink::IfGt,
            Self::Le => Sink::IfLe,
        }
    }
}
