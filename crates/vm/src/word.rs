//! The tagged word: the 64 bits in a cell, whose lowest bit says what the others mean.
//!
//! A *cell* is one place in the machine's RAM. An integer is *small* if it fits 63 bits, and
//! otherwise *big* and on the heap. Every engine keeps its cells in this form.
//!
//! | Bits | Meaning |
//! | --- | --- |
//! | even | a small integer, doubled |
//! | 1 | unset: the cell was never given a value |
//! | any other odd | 1 + the address of a big integer |
//!
//! So 21 is stored as 42, and 4 as 8. The host's own sum of the two, 50, is the word of 25, and its
//! overflow flag tells when a result is no longer small. Differences, remainders and comparisons
//! need no untagging either. A product or a quotient needs one shift.

use std::cmp::Ordering;

/// The bits in a cell. It owns nothing: a [`Value`](crate::Value) is a word with an owner.
///
/// Two small words are equal exactly when their integers are. Big ones are compared by address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(i64);

impl Word {
    /// How far a small integer is shifted left to make room for the tag.
    pub const TAG_SHIFT: u32 = 1;
    /// The bit that holds the tag. It is clear in a small integer.
    pub const TAG_MASK: i64 = 1;
    /// What is added to a big integer's address. The address is aligned, so that bit is free.
    pub const POINTER_TAG: i64 = 1;
    /// The least small integer, -2^62.
    pub const SMALL_MIN: i64 = i64::MIN >> Self::TAG_SHIFT;
    /// The greatest small integer, 2^62 - 1.
    pub const SMALL_MAX: i64 = i64::MAX >> Self::TAG_SHIFT;
    /// Every magnitude below this one, 2^62, is small with either sign.
    pub const MAGNITUDE_BOUND: u64 = Self::SMALL_MIN.unsigned_abs();

    /// The integer 0, which is also what a false comparison gives.
    pub const ZERO: Self = Self::tag(0);
    /// The integer 1, which is also what a true comparison gives.
    pub const ONE: Self = Self::tag(1);
    /// The word of a cell that was never given a value: a tagged null pointer.
    pub const UNSET: Self = Self(Self::POINTER_TAG);

    /// The word with these bits, which are tagged already.
    #[inline(always)]
    pub const fn from_bits(bits: i64) -> Self {
        Self(bits)
    }

    /// The bits, tag included.
    #[inline(always)]
    pub const fn to_bits(self) -> i64 {
        self.0
    }

    /// The word of a small integer. One outside the small range wraps around into it.
    #[inline(always)]
    pub const fn tag(integer: i64) -> Self {
        Self(integer << Self::TAG_SHIFT)
    }

    /// The word of the integer, if it is small.
    #[inline(always)]
    pub const fn checked_tag(integer: i64) -> Option<Self> {
        Self::unless_overflowed(integer.overflowing_mul(1 << Self::TAG_SHIFT))
    }

    /// The word of an integer of up to 127 bits, if it is small.
    #[inline(always)]
    pub fn checked_tag_wide(integer: i128) -> Option<Self> {
        i64::try_from(integer << Self::TAG_SHIFT).ok().map(Self)
    }

    /// The integer in a word that is known to be small.
    #[inline(always)]
    pub const fn untag(self) -> i64 {
        self.0 >> Self::TAG_SHIFT
    }

    /// The integer, if the word is small.
    #[inline(always)]
    pub const fn small(self) -> Option<i64> {
        if self.is_small() {
            Some(self.untag())
        } else {
            None
        }
    }

    /// The word that points to the big integer at `address`.
    #[inline(always)]
    pub const fn from_address(address: usize) -> Self {
        Self(address as i64 + Self::POINTER_TAG)
    }

    /// The address in a word that is known to be big.
    #[inline(always)]
    pub const fn address(self) -> usize {
        (self.0 - Self::POINTER_TAG) as usize
    }

    /// Whether the word is a small integer.
    #[inline(always)]
    pub const fn is_small(self) -> bool {
        self.0 & Self::TAG_MASK == 0
    }

    /// Whether both are small integers. It takes one test, since `|` keeps either's tag.
    #[inline(always)]
    pub const fn both_small(x: Self, y: Self) -> bool {
        Self(x.0 | y.0).is_small()
    }

    /// Whether all three are small integers, in one test.
    #[inline(always)]
    pub const fn all_small(x: Self, y: Self, z: Self) -> bool {
        Self(x.0 | y.0 | z.0).is_small()
    }

    /// Whether the word points to a big integer.
    #[inline(always)]
    pub const fn is_big(self) -> bool {
        !self.is_small() && !self.is_unset()
    }

    /// Whether the word is [`UNSET`](Self::UNSET).
    #[inline(always)]
    pub const fn is_unset(self) -> bool {
        self.0 == Self::UNSET.0
    }

    /// Whether the word is the integer 0, which is never stored as a big one.
    #[inline(always)]
    pub const fn is_zero(self) -> bool {
        self.0 == Self::ZERO.0
    }
}

/// Arithmetic on words that are known to be small. `None` means that no small word is the result.
impl Word {
    /// Whether the integer is below 0.
    #[inline(always)]
    pub const fn is_negative(self) -> bool {
        self.0 < 0
    }

    /// The order of the two integers, which doubling keeps.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Ordering {
        self.0.cmp(&other.0)
    }

    /// 2x + 2y is 2(x + y).
    #[inline(always)]
    pub const fn checked_add(self, other: Self) -> Option<Self> {
        Self::unless_overflowed(self.0.overflowing_add(other.0))
    }

    /// 2x - 2y is 2(x - y).
    #[inline(always)]
    pub const fn checked_sub(self, other: Self) -> Option<Self> {
        Self::unless_overflowed(self.0.overflowing_sub(other.0))
    }

    /// 2x * y is 2(x * y), so one factor is untagged.
    #[inline(always)]
    pub const fn checked_mul(self, other: Self) -> Option<Self> {
        self.checked_scale(other.untag())
    }

    /// The product with a factor that has no tag.
    #[inline(always)]
    pub const fn checked_scale(self, factor: i64) -> Option<Self> {
        Self::unless_overflowed(self.0.overflowing_mul(factor))
    }

    /// 2x / 2y is x / y, so the quotient is tagged again. It is rounded towards zero.
    #[inline(always)]
    pub const fn checked_div(self, divisor: Self) -> Option<Self> {
        match self.0.checked_div(divisor.0) {
            Some(quotient) => Self::checked_tag(quotient),
            None => None,
        }
    }

    /// 2x % 2y is 2(x % y).
    #[inline(always)]
    pub const fn checked_rem(self, divisor: Self) -> Option<Self> {
        match self.0.checked_rem(divisor.0) {
            Some(remainder) => Some(Self(remainder)),
            None => None,
        }
    }

    /// The sum, wrapped around into the small range.
    #[inline(always)]
    pub const fn wrapping_add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    /// The difference, wrapped around into the small range.
    #[inline(always)]
    pub const fn wrapping_sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }

    /// The product with a factor that has no tag, wrapped around into the small range.
    #[inline(always)]
    pub const fn wrapping_scale(self, factor: i64) -> Self {
        Self(self.0.wrapping_mul(factor))
    }

    /// The negation if `condition` holds. That of the least small integer wraps around to itself.
    #[inline(always)]
    pub const fn negated_if(self, condition: bool) -> Self {
        if condition {
            Self(self.0.wrapping_neg())
        } else {
            self
        }
    }

    /// The remainder by a power of two, from 0 up: the bits below that power's.
    #[inline(always)]
    pub const fn modulo_power_of_two(self, power: Self) -> Self {
        Self(self.0 & (power.0 - 1))
    }

    /// Whether the integer is from 0 to below `length`. Read as unsigned, a negative one is huge,
    /// so one comparison checks both ends.
    #[inline(always)]
    pub const fn is_index_below(self, length: Self) -> bool {
        (self.0 as u64) < (length.0 as u64)
    }

    /// This integer times the size of a word, which is an element's offset in bytes. The tag's
    /// shift has done part of that multiplication already.
    #[inline(always)]
    pub const fn index_in_bytes(self) -> usize {
        self.0 as usize * (size_of::<Self>() >> Self::TAG_SHIFT)
    }

    #[inline(always)]
    const fn unless_overflowed((bits, overflowed): (i64, bool)) -> Option<Self> {
        if overflowed {
            std::hint::cold_path();
            return None;
        }
        Some(Self(bits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EDGES: [i64; 8] = [Word::SMALL_MIN, -7, -1, 0, 1, 2, 1 << 31, Word::SMALL_MAX];

    fn exactly(integer: Option<i128>) -> Option<Word> {
        Word::checked_tag(i64::try_from(integer?).ok()?)
    }

    #[test]
    fn the_small_range_is_that_of_the_instruction_set() {
        assert!(comm_isa::WORD_RANGE.contains(&Word::SMALL_MIN));
        assert!(comm_isa::WORD_RANGE.contains(&Word::SMALL_MAX));
        for outside in [Word::SMALL_MIN - 1, Word::SMALL_MAX + 1] {
            assert!(!comm_isa::WORD_RANGE.contains(&outside));
            assert_eq!(Word::checked_tag(outside), None);
        }
    }

    #[test]
    fn arithmetic_is_exact_or_gives_nothing() {
        for x in EDGES {
            for y in EDGES {
                let left = Word::tag(x);
                let right = Word::tag(y);
                let x = i128::from(x);
                let y = i128::from(y);
                assert_eq!(left.checked_add(right), exactly(x.checked_add(y)));
                assert_eq!(left.checked_sub(right), exactly(x.checked_sub(y)));
                assert_eq!(left.checked_mul(right), exactly(x.checked_mul(y)));
                assert_eq!(left.checked_div(right), exactly(x.checked_div(y)));
                assert_eq!(left.checked_rem(right), exactly(x.checked_rem(y)));
                assert_eq!(left.compare(right), x.cmp(&y));
            }
        }
    }
}
