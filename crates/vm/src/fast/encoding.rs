//! The numbers that the fast engine's operations work with, and how they are packed.
//!
//! An operation has three *stages*: one fetches a value, one computes with it, and one stores it or
//! jumps. The translator packs each stage's numbers, and the *handler*, the code that runs the
//! operation, unpacks them. A [`Word`] is a *small* integer, doubled to make room for a *tag* bit,
//! or a pointer to a *big* one.
//!
//! Every stage gets an [`Operand`] of the same four fields, so that all operations have one size
//! and a handler finds each number at a fixed offset. What the fields mean depends on the stage. So
//! each meaning has a struct here, with a way into an operand and a way out. Unpacking loads the
//! fields that are used at once, so a handler unpacks each only where it needs it, to spare
//! registers.
//!
//! A *cell* is a place in memory, counted from the start of the frame unless its stage says that it
//! is in the RAM. A *step offset* is the number of instructions that were translated before a
//! place, from which the engine counts steps.

use super::divisor::Divisor;
use crate::word::Word;

/// The packed numbers of one stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Operand {
    /// The cell that the stage reads or writes, or 0 if it has none.
    pub cell: u32,
    pub base: u32,
    constant: i64,
    pub bound: i64,
}

impl Operand {
    pub fn of_cell(cell: u32) -> Self {
        Self {
            cell,
            ..Self::default()
        }
    }

    pub fn of_constant(word: Word) -> Self {
        Self {
            constant: word.to_bits(),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn constant(&self) -> Word {
        Word::from_bits(self.constant)
    }

    /// The right operand of an operator or a comparison is a cell, unless it has a constant.
    #[inline(always)]
    pub fn has_constant(&self) -> bool {
        self.constant != 0
    }
}

/// Defines `Operand::from` for the struct `$name`, and the method `$unpack` that gives it back.
/// Each `$field` of the struct is kept in the operand's field `$slot`.
macro_rules! packed {
    ($name:ident, $unpack:ident, { $($field:ident => $slot:ident),* $(,)? }) => {
        impl From<$name> for Operand {
            fn from(unpacked: $name) -> Self {
                let mut operand = Self::default();
                $(operand.$slot = Field::pack(unpacked.$field);)*
                operand
            }
        }

        impl Operand {
            #[inline(always)]
            pub fn $unpack(&self) -> $name {
                $name { $($field: Field::unpack(self.$slot),)* }
            }
        }
    };
}

/// The element `array[index + offset]`.
#[derive(Clone, Copy)]
pub(super) struct Element {
    /// The array's first cell, in the frame or in the RAM as the stage says.
    pub array: u32,
    pub length: Word,
    /// The cell that holds the index. It is always in the frame.
    pub index: u32,
    pub offset: Word,
}

packed!(Element, element, { index => cell, array => base, offset => constant, length => bound });

/// `x * factor + addend`
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// A plain integer and not a word: a word times a plain integer is the word of the product.
    pub factor: i64,
    pub addend: Word,
}

packed!(Scale, scale, { factor => constant, addend => bound });

packed!(Divisor, divisor, { log => base, value => constant, reciprocal => bound });

/// `destination := x + addend`, where both are cells.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub destination: u32,
    pub addend: u32,
}

packed!(Sum, sum, { destination => cell, addend => base });

/// A call. All four are cells of the caller's frame.
#[derive(Clone, Copy)]
pub(super) struct Call {
    /// Where the callee's frame starts, with its first argument.
    pub frame: u32,
    pub last_argument: u32,
    /// Where the callee's links are, after its locals.
    pub links: i64,
    /// The cell after the last that the call or the callee may use.
    pub reach: u32,
}

packed!(Call, call, { frame => cell, last_argument => base, links => constant, reach => bound });

/// A return.
#[derive(Clone, Copy)]
pub(super) struct Return {
    /// The first of the frame's *links*, the cells that lead back to the caller.
    pub links: u32,
    /// The step offset after the return.
    pub step_offset: i64,
}

packed!(Return, return_, { links => cell, step_offset => constant });

/// What a return needs to know about its call. It is kept in the operation after that call.
#[derive(Clone, Copy)]
pub(super) struct Landing {
    /// The cell of the caller's frame that gets the result.
    pub destination: u32,
    /// How many cells the caller's frame lies below the callee's.
    pub distance: u32,
    /// The step offset after the call.
    pub step_offset: i64,
    /// The address of the instruction after the call.
    pub return_address: u32,
}

packed!(Landing, landing, {
    destination => cell,
    distance => base,
    step_offset => constant,
    return_address => bound,
});

/// A set of integers that one subtraction and one comparison can test for.
///
/// Its small members are the `length` words from `start` upward, where the greatest word is followed
/// by the least. So `x ≥ 5` starts at the word of 5 and stops at the top, and `x ≠ 5` starts just after
/// that word and goes all the way round. Neither an interval nor its complement may be empty.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    start: i64,
    length: i64,
    /// Which big integers are members: [`BIG_POSITIVE`], [`BIG_NEGATIVE`], both or neither.
    big_members: u32,
}

packed!(Interval, interval, { big_members => base, start => constant, length => bound });

const BIG_POSITIVE: u32 = 1 << 0;
const BIG_NEGATIVE: u32 = 1 << 1;

impl Interval {
    pub fn only(small: Word) -> Self {
        Self {
            start: small.to_bits(),
            length: 1,
            big_members: 0,
        }
    }

    /// It stops short of `i64::MAX`, which is no small word, so that its complement is never empty.
    pub fn at_least(small: Word) -> Self {
        Self {
            start: small.to_bits(),
            length: i64::MAX.wrapping_sub(small.to_bits()),
            big_members: BIG_POSITIVE,
        }
    }

    pub fn above(small: Word) -> Self {
        Self {
            start: small.to_bits() + 1,
            ..Self::at_least(small)
        }
    }

    pub fn complement(self) -> Self {
        Self {
            start: self.start.wrapping_add(self.length),
            length: self.length.wrapping_neg(),
            big_members: self.big_members ^ (BIG_POSITIVE | BIG_NEGATIVE),
        }
    }

    #[inline(always)]
    pub fn contains_small(self, small: Word) -> bool {
        let distance = small.to_bits().wrapping_sub(self.start);
        (distance as u64) < (self.length as u64)
    }

    #[inline(always)]
    pub fn contains_big_positives(self) -> bool {
        self.big_members & BIG_POSITIVE != 0
    }

    #[inline(always)]
    pub fn contains_big_negatives(self) -> bool {
        self.big_members & BIG_NEGATIVE != 0
    }
}

/// A number that can be kept in an operand's field of the type `Slot`.
trait Field<Slot> {
    fn pack(self) -> Slot;
    fn unpack(slot: Slot) -> Self;
}

impl<Slot> Field<Slot> for Slot {
    fn pack(self) -> Slot {
        self
    }

    #[inline(always)]
    fn unpack(slot: Slot) -> Self {
        slot
    }
}

impl Field<i64> for u32 {
    fn pack(self) -> i64 {
        self.into()
    }

    #[inline(always)]
    fn unpack(slot: i64) -> Self {
        slot as u32
    }
}

impl Field<i64> for Word {
    fn pack(self) -> i64 {
        self.to_bits()
    }

    #[inline(always)]
    fn unpack(slot: i64) -> Self {
        Self::from_bits(slot)
    }
}
