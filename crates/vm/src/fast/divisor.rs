//! Division by a constant, without a divide instruction.
//!
//! The faster engines make a [`Divisor`] when they translate `n / 10` or `n % 10`. It divides
//! *small words*: integers of 63 bits, stored doubled so that the lowest bit, the *tag*, is 0.
//!
//! `n / 10` is `n * 0.1`, rounded down. So the constant's reciprocal is computed once, as a binary
//! fraction, and rounded up. Each division is then a product and a shift. With enough bits in the
//! fraction, its error never reaches the next integer.
//!
//! See Granlund and Montgomery, "Division by invariant integers using multiplication".

use crate::word::Word;

/// A constant of at least 2 to divide small words by.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    /// The bits of the constant's word.
    pub value: i64,
    /// `2^(62 + log) / constant`, plus 1. Small integers have 63 bits, so this fits 64.
    pub reciprocal: i64,
    /// The constant's binary logarithm, rounded up.
    pub log: u32,
}

impl Divisor {
    /// The divisor for the bits of a small word, or `None` if its integer is below 2.
    pub fn new(value: i64) -> Option<Self> {
        let constant = Word::from_bits(value).untag();
        if constant < 2 {
            return None;
        }
        let constant = constant as u64;
        let log = constant.next_power_of_two().trailing_zeros();
        let one_as_fraction = u128::from(Word::MAGNITUDE_BOUND) << log;
        let reciprocal = one_as_fraction / u128::from(constant) + 1;
        Some(Self {
            value,
            reciprocal: reciprocal as i64,
            log,
        })
    }

    /// Whether shifts and masks will do.
    pub fn is_power_of_two(self) -> bool {
        self.value.count_ones() == 1
    }

    #[inline(always)]
    pub(super) fn word(self) -> Word {
        Word::from_bits(self.value)
    }

    #[inline(always)]
    pub(super) fn quotient(self, x: Word) -> Word {
        Word::tag(self.untagged_quotient(x))
    }

    #[inline(always)]
    pub(super) fn remainder(self, x: Word) -> Word {
        let multiple = self.word().wrapping_scale(self.untagged_quotient(x));
        x.wrapping_sub(multiple)
    }

    /// For a power of two: the quotient of one of its multiples, such as [`Self::truncate`] gives.
    #[inline(always)]
    pub(super) fn exact_quotient(self, multiple: Word) -> Word {
        // Only zeros are shifted out of a multiple, so the tag stays as it is.
        Word::from_bits(multiple.to_bits() >> self.log)
    }

    /// The remainder, for a power of two.
    #[inline(always)]
    pub(super) fn remainder_by_mask(self, x: Word) -> Word {
        x.wrapping_sub(self.truncate(x))
    }

    #[inline(always)]
    fn untagged_quotient(self, x: Word) -> i64 {
        // The product has `62 + log` bits of fraction, and those of the tag. Its high half has lost 64.
        const SHIFTED_ALREADY: u32 = i64::BITS - Word::MAGNITUDE_BOUND.ilog2() - Word::TAG_SHIFT;
        let product = i128::from(x.to_bits()) * i128::from(self.reciprocal);
        let high_half = (product >> i64::BITS) as i64;
        let rounded_down = high_half >> (self.log - SHIFTED_ALREADY);
        // A quotient is rounded toward zero.
        rounded_down + i64::from(x.is_negative())
    }

    /// For a power of two: its nearest multiple on the way from `x` to zero.
    #[inline(always)]
    pub(super) fn truncate(self, x: Word) -> Word {
        if !x.is_negative() {
            return self.round_down(x);
        }
        // This is a branch, and not arithmetic on the sign, so that the usual case need not wait
        // for the correction below.
        std::hint::cold_path();
        // To round up, `x` is first raised by just less than the divisor.
        let raised = x.wrapping_add(self.word().wrapping_sub(Word::ONE));
        self.round_down(raised)
    }

    /// For a power of two: its greatest multiple up to `x`. The negated power is a mask of its own
    /// bit and all higher ones.
    #[inline(always)]
    fn round_down(self, x: Word) -> Word {
        Word::from_bits(x.to_bits() & -self.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_small(integer: &i64) -> bool {
        comm_isa::WORD_RANGE.contains(integer)
    }

    fn near_powers_of_two() -> Vec<i64> {
        let mut integers = Vec::new();
        for bit in 0..=62 {
            integers.extend([-3, -1, 0, 1, 5].map(|offset| (1 << bit) + offset));
        }
        integers
    }

    fn check(x: i64, constant: i64) {
        let divisor = Divisor::new(Word::tag(constant).to_bits()).unwrap();
        let word = Word::tag(x);
        let expected = [x / constant, x % constant].map(Word::tag);
        let by_reciprocal = [divisor.quotient(word), divisor.remainder(word)];
        assert_eq!(by_reciprocal, expected, "{x} by {constant}");
        if divisor.is_power_of_two() {
            let by_bits = [
                divisor.exact_quotient(divisor.truncate(word)),
                divisor.remainder_by_mask(word),
            ];
            assert_eq!(by_bits, expected, "{x} by {constant}");
        }
    }

    #[test]
    fn agrees_with_division_at_the_edges() {
        let mut constants = near_powers_of_two();
        constants.extend([7, 10, 1_000_000_007]);
        constants.retain(|constant| is_small(constant) && *constant >= 2);
        for constant in constants {
            let last_multiple = Word::SMALL_MAX / constant * constant;
            let mut magnitudes = near_powers_of_two();
            magnitudes.extend([last_multiple, last_multiple - 1]);
            for magnitude in magnitudes {
                for x in [magnitude, -magnitude].into_iter().filter(is_small) {
                    check(x, constant);
                }
            }
        }
    }
}
