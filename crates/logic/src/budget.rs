//! Limits the work of a proof, by counting it.
//!
//! Each costly step calls [`Budget::spend`], and each long loop stops once [`Budget::is_spent`].
//! Unlike a clock, the count gives the same answer on every computer. The caller's clock is asked
//! too, now and then, so that a timeout is kept.
//!
//! The weights in `cost` name the solver's steps. An *atom* is an unknown, such as `x` or `|x|`, a
//! *case* is one branch of its search, a *model* is a trial solution, and a *clause* is a formula
//! with alternatives.

use std::cell::Cell;

/// The caller is asked for the time after this much work: some tens of microseconds.
const ASKING_INTERVAL: u64 = 500;

/// What each step is charged. These are round weights, in units of one operation on one term. A change
/// to one changes which questions are answered within a given limit.
pub(crate) mod cost {
    /// Hashing an atom's description, to find or make the atom.
    pub const INTERNING: usize = 4;
    /// Setting the index for one summand of a sum.
    pub const SUMMAND: usize = 4;
    /// Simplifying a formula and adding it to a case.
    pub const ASSUMPTION: usize = 4;
    /// Trying a model on a clause.
    pub const CLAUSE: usize = 4;
    /// Trying a model on an atom's definition.
    pub const DEFINITION: usize = 5;
    /// Making a law that relates two atoms.
    pub const RELATING_LAW: usize = 8;
    /// Copying a case, for one alternative of a split.
    pub const CASE: usize = 40;
    /// Turning a monomial into an entry of a linear row.
    pub const ROW_ENTRY: usize = 2;

    /// Searches of a row or a monomial for a variable.
    pub const LOOKUPS_PER_UNIT: usize = 4;
    /// Multiplications of machine words, modulo a prime.
    pub const MODULAR_PRODUCTS_PER_UNIT: usize = 40;
    /// Bits in the value of a polynomial.
    pub const VALUE_BITS_PER_UNIT: usize = 256;
    /// Bits in two coefficients that are multiplied.
    pub const COEFFICIENT_BITS_PER_UNIT: usize = 512;

    /// Computing a power, a factorial or the like, which is quadratic in the length of the result.
    pub fn of_function_value(bits: usize) -> usize {
        const BLOCK_BITS: usize = 200;
        const BLOCK_PRODUCTS_PER_UNIT: usize = 4;
        (bits / BLOCK_BITS).pow(2) / BLOCK_PRODUCTS_PER_UNIT
    }
}

/// Work is counted in operations on one term, so that a limit means the same on every computer.
pub struct Budget<'b> {
    spent: Cell<u64>,
    limit: Cell<u64>,
    /// What had been spent when the caller was last asked for the time.
    asked_at: Cell<u64>,
    is_late: Cell<bool>,
    is_time_up: &'b dyn Fn() -> bool,
}

impl<'b> Budget<'b> {
    pub fn new(is_time_up: &'b dyn Fn() -> bool) -> Self {
        Self {
            spent: Cell::new(0),
            limit: Cell::new(u64::MAX),
            asked_at: Cell::new(0),
            is_late: Cell::new(false),
            is_time_up,
        }
    }

    pub fn spend(&self, work: usize) {
        self.spent.set(self.spent.get().saturating_add(work as u64));
    }

    /// Whether the work or the time has run out.
    pub fn is_spent(&self) -> bool {
        if self.spent.get() - self.asked_at.get() >= ASKING_INTERVAL {
            self.asked_at.set(self.spent.get());
            self.ask_the_time();
        }
        self.is_late.get() || self.spent.get() > self.limit.get()
    }

    /// Whether the caller's time is up.
    pub fn is_late(&self) -> bool {
        self.ask_the_time();
        self.is_late.get()
    }

    fn ask_the_time(&self) {
        if !self.is_late.get() && (self.is_time_up)() {
            self.is_late.set(true);
        }
    }

    /// Gives `task` at most `work` of what is left.
    pub fn within<T>(&self, work: u64, task: impl FnOnce() -> T) -> T {
        let outer = self.limit.get();
        let inner = self.spent.get().saturating_add(work);
        self.limit.set(outer.min(inner));
        let result = task();
        self.limit.set(outer);
        result
    }
}
