//! How often the solver may take each kind of step that could go on for ever.
//!
//! The lemma `2^n = 2·2^(n-1)` may bring new terms, which have lemmas of their own. The budget of work
//! would end that too, but only when all of it is spent. These round bounds let a hopeless case end
//! early. They count the steps on the way to one case: each case of a split gets its own copy.
//!
//! The solver learns *lemmas*, true formulas that rule out a wrong solution, and each batch of them
//! is a *round*. Where none helps, it makes a *split* into *cases*, such as `x = 0`, `x > 0` and
//! `x < 0`, and solves each. A *monomial* is a product of unknowns, such as `x·y`.

/// Rounds of laws that relate two applications of a function. A round links terms one step apart, so
/// this bounds the length of a chain.
const RELATING_ROUNDS: u8 = 12;

/// Rounds of multiplying equations with no regard to new monomials. Each may raise the degree.
const MULTIPLE_ROUNDS: u8 = 2;

/// Rounds of multiplying inequalities. Each gives the next more inequalities to multiply.
const PRODUCT_ROUNDS: u8 = 6;

/// The rounds of multiplying inequalities after a split on a factor, whose sign is one more
/// inequality to multiply.
const PRODUCT_ROUNDS_AFTER_SPLIT: u8 = 3;

/// Nested splits on a factor. Each makes three cases, so these make at most 81.
const FACTOR_SPLITS: u8 = 4;

/// Rounds of lemmas about unknown divisors, and splits on their signs.
const DIVISOR_ROUNDS: u8 = 8;

/// Nested splits in which each case is an equation, such as the values of a narrow range.
const RANGE_SPLITS: u8 = 4;

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub relating: Rounds,
    pub multiples: Rounds,
    pub products: Rounds,
    pub factor_splits: Rounds,
    pub divisors: Rounds,
    pub range_splits: Rounds,
}

impl Allowance {
    pub const FULL: Self = Self {
        relating: Rounds {
            left: RELATING_ROUNDS,
        },
        multiples: Rounds {
            left: MULTIPLE_ROUNDS,
        },
        products: Rounds {
            left: PRODUCT_ROUNDS,
        },
        factor_splits: Rounds {
            left: FACTOR_SPLITS,
        },
        divisors: Rounds {
            left: DIVISOR_ROUNDS,
        },
        range_splits: Rounds { left: RANGE_SPLITS },
    };

    /// For a split that gives a case a new equation to multiply.
    pub fn renew_multiples(&mut self) {
        self.multiples.left = MULTIPLE_ROUNDS;
    }

    /// For a split that gives a case a new inequality to multiply.
    pub fn renew_products(&mut self) {
        self.products.left = PRODUCT_ROUNDS_AFTER_SPLIT;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rounds {
    left: u8,
}

impl Rounds {
    pub fn any_left(self) -> bool {
        self.left > 0
    }

    /// Uses one up. Returns false if there was none.
    pub fn take(&mut self) -> bool {
        if self.left == 0 {
            return false;
        }
        self.left -= 1;
        true
    }
}
