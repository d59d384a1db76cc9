//! What is known of a value without running the code. It lets most checks be left out.
//!
//! The translator works these out as it goes. If a jump back to a loop brings values outside the
//! ranges that the loop was translated with, those are widened and the function is begun again.

use cranelift_codegen::ir::condcodes::IntCC;

/// The tagged words from `least` to `greatest`. Empty for a variable that is unset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub least: i64,
    pub greatest: i64,
}

impl Range {
    pub const ANY: Self = Self { least: i64::MIN, greatest: i64::MAX - 1 };
    pub const EMPTY: Self = Self { least: i64::MAX, greatest: i64::MIN };

    pub fn new(least: i64, greatest: i64) -> Self {
        Self { least, greatest }
    }

    /// A guess at the values that a variable will have, from the one that it has now.
    pub fn around(word: i64) -> Self {
        let greatest = if word < 1 << 31 { (1 << 31) - 2 } else { Self::ANY.greatest };
        if word < 0 { Self::ANY } else { Self::new(word.min(2), greatest) }
    }

    pub fn constant(self) -> Option<i64> {
        (self.least == self.greatest).then_some(self.least)
    }

    pub fn contains(self, word: i64) -> bool {
        self.least <= word && word <= self.greatest
    }

    pub fn is_within(self, other: Self) -> bool {
        other.least <= self.least && self.greatest <= other.greatest
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.least.min(other.least), self.greatest.max(other.greatest))
    }

    /// If nothing is in both, the code is never reached, and `self` will do.
    pub fn narrowed(self, other: Self) -> Self {
        let both = Self::new(self.least.max(other.least), self.greatest.min(other.greatest));
        if both.least <= both.greatest { both } else { self }
    }

    /// The results of an operation that is monotonic in each operand, and whether none overflows.
    pub fn combine(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> (Self, bool) {
        let corners = [self.least, self.greatest]
            .map(|x| [other.least, other.greatest].map(|y| operation(x.into(), y.into())));
        let corners = corners.as_flattened();
        let clamp = |bound: &i128| (*bound).clamp(Self::ANY.least.into(), Self::ANY.greatest.into()) as i64;
        let range =
            corners.iter().map(clamp).fold(Self::EMPTY, |range, word| range.union(Self::new(word, word)));
        (range, corners.iter().all(|corner| *corner == clamp(corner).into()))
    }

    /// The values that can stand in `relation` to one of `other`.
    pub fn such_that(self, relation: IntCC, other: Self) -> Self {
        self.narrowed(match relation {
            IntCC::Equal => other,
            IntCC::SignedLessThan => Self::new(i64::MIN, other.greatest.saturating_sub(2)),
            IntCC::SignedLessThanOrEqual => Self::new(i64::MIN, other.greatest),
            IntCC::SignedGreaterThan => Self::new(other.least.saturating_add(2), i64::MAX),
            IntCC::SignedGreaterThanOrEqual => Self::new(other.least, i64::MAX),
            IntCC::NotEqual if other.constant() == Some(self.least) => {
                Self::new(self.least.saturating_add(2), i64::MAX)
            }
            _ => Self::ANY,
        })
    }

    /// Bounds that take in `arriving`, on each side where `self` does not. Few such steps reach `ANY`.
    fn widening_for(self, arriving: Self) -> Self {
        let least = [2, 0].into_iter().find(|&least| least <= arriving.least).unwrap_or(Self::ANY.least);
        Self::new(
            if arriving.least < self.least { least } else { Self::EMPTY.least },
            if arriving.greatest > self.greatest { Self::ANY.greatest } else { Self::EMPTY.greatest },
        )
    }
}

/// What is known of one register at one place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Known {
    pub range: Range,
    pub may_be_unset: bool,
}

impl Known {
    pub const NOTHING: Self = Self { range: Range::ANY, may_be_unset: true };
    pub const UNREACHED: Self = Self { range: Range::EMPTY, may_be_unset: false };

    pub fn set_within(range: Range) -> Self {
        Self { range, may_be_unset: false }
    }

    /// Whether a cell is as this says.
    pub fn admits(self, value: &comm_vm::Value) -> bool {
        value.small().map_or(value.is_unset() && self.may_be_unset, |small| self.range.contains(small << 1))
    }

    pub fn union(self, other: Self) -> Self {
        Self { range: self.range.union(other.range), may_be_unset: self.may_be_unset || other.may_be_unset }
    }

    /// What to add to `self` so that it covers `arriving`.
    pub fn widening_for(self, arriving: Self) -> Self {
        Self { range: self.range.widening_for(arriving.range), ..arriving }
    }
}
