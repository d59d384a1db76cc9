//! Intervals of tagged words: what is known of a value without running the code.

use comm_vm::tier::Operation;

use super::Condition;

/// The tagged words from `least` to `greatest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub least: i64,
    pub greatest: i64,
}

impl Range {
    pub const ANY: Self = Self {
        least: i64::MIN,
        greatest: i64::MAX - 1,
    };
    /// A product of two of these is still small.
    pub const NATURAL: Self = Self {
        least: 0,
        greatest: (1 << 32) - 2,
    };
    /// Likewise, and an instruction can hold its width.
    pub const SHORT: Self = Self {
        least: 2 - (1 << 30),
        greatest: (1 << 30) - 2,
    };
    pub const EMPTY: Self = Self {
        least: i64::MAX,
        greatest: i64::MIN,
    };

    pub fn new(least: i64, greatest: i64) -> Self {
        Self { least, greatest }
    }

    pub fn only(word: i64) -> Self {
        Self::new(word, word)
    }

    /// A guess at the values that a variable will have, from the one that it has now.
    pub fn around(word: i64) -> Self {
        let greatest = if word < 1 << 31 {
            (1 << 31) - 2
        } else {
            Self::ANY.greatest
        };
        if word < 0 {
            Self::ANY
        } else {
            Self::new(word.min(2), greatest)
        }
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
        Self::new(
            self.least.min(other.least),
            self.greatest.max(other.greatest),
        )
    }

    /// If nothing is in both, the code is never reached, and `self` will do.
    pub fn narrowed(self, other: Self) -> Self {
        let both = Self::new(
            self.least.max(other.least),
            self.greatest.min(other.greatest),
        );
        if both.least <= both.greatest {
            both
        } else {
            self
        }
    }

    /// Bounds that take in `other` too. Few such steps reach `ANY`, so an analysis of a loop ends.
    pub fn widened(self, other: Self) -> Self {
        let floor = [2, 0]
            .into_iter()
            .find(|&floor| floor <= other.least)
            .unwrap_or(Self::ANY.least);
        Self::new(
            if other.least < self.least {
                floor
            } else {
                self.least
            },
            if other.greatest > self.greatest {
                Self::ANY.greatest.max(other.greatest)
            } else {
                self.greatest
            },
        )
    }

    /// The results of `self op other` that are small, and whether all are. A divisor is not 0.
    pub fn apply(self, operation: Operation, other: Self) -> (Self, bool) {
        match operation {
            Operation::Add => self.between_corners(other, |x, y| x + y),
            Operation::Sub => self.between_corners(other, |x, y| x - y),
            Operation::Mul => self.between_corners(other, |x, y| x * (y >> 1)),
            Operation::Div if !other.contains(0) => self.between_corners(other, |x, y| x / y * 2),
            // The extreme quotients are those by 1 and by -1.
            Operation::Div => {
                self.between_corners(Self::new(other.least.max(-2), 2), |x, y| x * (y >> 1))
            }
            // A remainder has its dividend's sign, and is nearer to 0 than its divisor.
            Operation::Mod => {
                let farthest = other
                    .least
                    .unsigned_abs()
                    .max(other.greatest.unsigned_abs());
                let largest = farthest.saturating_sub(2) as i64;
                (
                    Self::new(
                        self.least.clamp(-largest, 0),
                        self.greatest.clamp(0, largest),
                    ),
                    true,
                )
            }
        }
    }

    /// For an operation that is monotonic in each operand.
    fn between_corners(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> (Self, bool) {
        let mut range = Self::EMPTY;
        let mut always_fits = true;
        for x in [self.least, self.greatest] {
            for y in [other.least, other.greatest] {
                let exact = operation(x.into(), y.into());
                let word = exact.clamp(Self::ANY.least.into(), Self::ANY.greatest.into());
                always_fits &= word == exact;
                range = range.union(Self::only(word as i64));
            }
        }
        (range, always_fits)
    }

    /// The values that can stand in `condition` to one of `other`.
    pub fn such_that(self, condition: Condition, other: Self) -> Self {
        self.narrowed(match condition {
            Condition::Eq => other,
            Condition::Lt => Self::new(i64::MIN, other.greatest.saturating_sub(2)),
            Condition::Le => Self::new(i64::MIN, other.greatest),
            Condition::Gt => Self::new(other.least.saturating_add(2), i64::MAX),
            Condition::Ge => Self::new(other.least, i64::MAX),
            Condition::Ne if other.constant() == Some(self.least) => {
                Self::new(self.least.saturating_add(2), i64::MAX)
            }
            Condition::Ne => Self::ANY,
        })
    }

    /// Whether every value stands in `condition` to every one of `other`.
    pub fn always(self, condition: Condition, other: Self) -> bool {
        match condition {
            Condition::Eq => self.constant().is_some() && self == other,
            Condition::Ne => self.greatest < other.least || other.greatest < self.least,
            Condition::Lt => self.greatest < other.least,
            Condition::Le => self.greatest <= other.least,
            Condition::Gt | Condition::Ge => other.always(condition.swapped(), self),
        }
    }
}
