//! Intervals of small integers: what is known of a value without running the code.
//!
//! If `i` is in [0, 99], then `i * i` is in [0, 9801] and cannot overflow the 63 bits of a *small*
//! integer. Where `i < 10` has been tested, `i` is in [0, 9]. The bounds are kept as the machine
//! code sees them, as *tagged words*, which are the integers doubled: [0, 99] is kept as 0 and 198.

use comm_vm::tier::{Operation, Word};

use super::condition::Condition;

/// The word of 1, which is also the distance between the words of neighbouring integers.
const ONE: i64 = Word::ONE.to_bits();

/// The tagged words from `least` to `greatest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub least: i64,
    pub greatest: i64,
}

/// What an operation on two ranges can give.
#[derive(Clone, Copy)]
pub(crate) struct Results {
    /// It holds all the results that are small.
    pub range: Range,
    pub may_overflow: bool,
}

impl Range {
    pub const ANY: Self = Self::of_integers(Word::SMALL_MIN, Word::SMALL_MAX);
    /// The natural numbers of 31 bits. A product of two of these is still small.
    pub const NATURAL: Self = Self::of_integers(0, (1 << 31) - 1);
    /// The integers of 29 bits and a sign. Their products are small too, and the distance between
    /// the two ends' words fits an instruction's 32-bit constant.
    pub const SHORT: Self = Self::of_integers(1 - (1 << 29), (1 << 29) - 1);
    /// Its union with any range is that range.
    pub const EMPTY: Self = Self::new(i64::MAX, i64::MIN);

    /// Between two tagged words.
    pub const fn new(least: i64, greatest: i64) -> Self {
        Self { least, greatest }
    }

    /// Between two integers that have no tag yet.
    pub const fn of_integers(least: i64, greatest: i64) -> Self {
        Self::new(Word::tag(least).to_bits(), Word::tag(greatest).to_bits())
    }

    pub fn only(word: i64) -> Self {
        Self::new(word, word)
    }

    /// A guess at the values that a variable will have, from the one that it has now.
    ///
    /// A positive one is expected to stay positive, and one of 30 bits to keep to them. The word of
    /// such an integer fits an instruction's 32-bit constant.
    pub fn around(word: i64) -> Self {
        const THIRTY_BITS: Range = Range::of_integers(0, (1 << 30) - 1);

        if word < 0 {
            return Self::ANY;
        }
        let least = word.min(ONE);
        if THIRTY_BITS.contains(word) {
            Self::new(least, THIRTY_BITS.greatest)
        } else {
            Self::new(least, Self::ANY.greatest)
        }
    }

    /// Its word, if it has just one.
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

    /// The intersection. If nothing is in both, the code is never reached, and `self` will do.
    pub fn narrowed(self, other: Self) -> Self {
        let least = self.least.max(other.least);
        let greatest = self.greatest.min(other.greatest);
        if least <= greatest {
            Self::new(least, greatest)
        } else {
            self
        }
    }

    /// Bounds that take in `other` too. Few such steps reach `ANY`, so an analysis of a loop ends.
    ///
    /// A falling bound stops at 1 and at 0 on its way, since signs matter to divisions and indexes.
    pub fn widened(self, other: Self) -> Self {
        let mut wider = self;
        if other.least < self.least {
            wider.least = match other.least {
                ONE.. => ONE,
                0.. => 0,
                _ => Self::ANY.least,
            };
        }
        if other.greatest > self.greatest {
            wider.greatest = Self::ANY.greatest.max(other.greatest);
        }
        wider
    }

    /// The results of `self op other`. A divisor is not 0.
    pub fn apply(self, operation: Operation, other: Self) -> Results {
        // A product of two words would have the tag's factor twice, and a quotient not at all.
        let product = |x: i128, y: i128| x * (y >> Word::TAG_SHIFT);
        let quotient = |x: i128, y: i128| (x / y) << Word::TAG_SHIFT;
        match operation {
            Operation::Add => self.between_corners(other, |x, y| x + y),
            Operation::Sub => self.between_corners(other, |x, y| x - y),
            Operation::Mul => self.between_corners(other, product),
            Operation::Div if other.contains(0) => {
                // The extreme quotients are those by 1 and by -1, which are products as well.
                let units = Self::new(other.least.max(-ONE), ONE);
                self.between_corners(units, product)
            }
            Operation::Div => self.between_corners(other, quotient),
            Operation::Mod => Results {
                range: self.remainders(other),
                may_overflow: false,
            },
        }
    }

    /// An operation that is monotonic in each operand has its extremes where both are at a bound.
    fn between_corners(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> Results {
        let mut range = Self::EMPTY;
        let mut may_overflow = false;
        for x in [self.least, self.greatest] {
            for y in [other.least, other.greatest] {
                let exact = operation(x.into(), y.into());
                let nearest_small = exact.clamp(Self::ANY.least.into(), Self::ANY.greatest.into());
                may_overflow |= nearest_small != exact;
                range = range.union(Self::only(nearest_small as i64));
            }
        }
        Results {
            range,
            may_overflow,
        }
    }

    /// A remainder has its dividend's sign, and is nearer to 0 than its divisor.
    fn remainders(self, divisor: Self) -> Self {
        let largest_divisor = divisor
            .least
            .unsigned_abs()
            .max(divisor.greatest.unsigned_abs());
        let largest = largest_divisor.saturating_sub(ONE as u64) as i64;
        Self::new(
            self.least.clamp(-largest, 0),
            self.greatest.clamp(0, largest),
        )
    }

    /// Its values `x` for which `x condition y` can hold, with some `y` of `other`.
    pub fn such_that(self, condition: Condition, other: Self) -> Self {
        let allowed = match condition {
            Condition::Eq => other,
            Condition::Lt => Self::at_most(other.greatest.saturating_sub(ONE)),
            Condition::Le => Self::at_most(other.greatest),
            Condition::Gt => Self::at_least(other.least.saturating_add(ONE)),
            Condition::Ge => Self::at_least(other.least),
            // An interval has no holes, so only an end can go. The usual case is `n != 0` for a natural `n`.
            Condition::Ne if other.constant() == Some(self.least) => {
                Self::at_least(self.least.saturating_add(ONE))
            }
            Condition::Ne => Self::ANY,
        };
        self.narrowed(allowed)
    }

    fn at_most(greatest: i64) -> Self {
        Self::new(i64::MIN, greatest)
    }

    fn at_least(least: i64) -> Self {
        Self::new(least, i64::MAX)
    }

    /// Whether `x condition y` holds for each of its values `x`, and each `y` of `other`.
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
