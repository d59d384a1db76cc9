//! Division by a constant without a divide instruction (Granlund and Montgomery's method).

/// A constant of at least 2 to divide tagged words by.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    /// The constant, tagged.
    pub value: i64,
    /// `2^(62 + log) / constant`, plus 1. Small integers have 63 bits, so this fits a word.
    pub reciprocal: i64,
    /// The constant's binary logarithm, rounded up.
    pub log: u32,
}

impl Divisor {
    /// `None` for a tagged word below 2.
    pub fn new(value: i64) -> Option<Self> {
        let constant = u64::try_from(value >> 1)
            .ok()
            .filter(|&constant| constant >= 2)?;
        let log = constant.next_power_of_two().trailing_zeros();
        Some(Self {
            value,
            reciprocal: ((1u128 << (62 + log)) / u128::from(constant) + 1) as i64,
            log,
        })
    }

    /// Whether shifts and masks will do.
    pub fn is_power_of_two(self) -> bool {
        self.value.count_ones() == 1
    }

    /// The quotient, not tagged.
    #[inline(always)]
    pub(super) fn quotient(self, x: i64) -> i64 {
        let high = ((i128::from(x) * i128::from(self.reciprocal)) >> 64) as i64;
        (high >> (self.log - 1)) - (x >> 63)
    }

    /// For a power of two: the nearest multiple toward zero.
    #[inline(always)]
    pub(super) fn truncate(self, x: i64) -> i64 {
        if x >= 0 {
            return x & -self.value;
        }
        // A branch keeps the usual case off the dividend's chain of dependencies.
        std::hint::cold_path();
        (x + (self.value - 2)) & -self.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_division_at_the_edges() {
        let near_powers =
            || (0..=62).flat_map(|bit| [-3, -1, 0, 1, 5].map(|offset| (1i64 << bit) + offset));
        let small = |n: &i64| comm_isa::WORD_RANGE.contains(n);
        for constant in near_powers()
            .chain([7, 10, 1_000_000_007])
            .filter(|n| small(n) && *n >= 2)
        {
            let divisor = Divisor::new(constant << 1).unwrap();
            let last_multiple = comm_isa::WORD_RANGE.end() / constant * constant;
            for x in near_powers()
                .chain([last_multiple, last_multiple - 1])
                .flat_map(|n| [n, -n])
                .filter(small)
            {
                assert_eq!(divisor.quotient(x << 1), x / constant, "{x} / {constant}");
                if divisor.is_power_of_two() {
                    assert_eq!(
                        divisor.truncate(x << 1) >> 1,
                        x - x % constant,
                        "{x} % {constant}"
                    );
                }
            }
        }
    }
}
