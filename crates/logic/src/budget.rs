//! How much work may still be done.

use std::cell::Cell;

/// The caller is asked for the time after this much work: some tens of microseconds.
const ASKING_INTERVAL: u64 = 500;

/// Work is counted in operations on one term, so that a limit means the same on every computer.
pub struct Budget<'b> {
    spent: Cell<u64>,
    limit: Cell<u64>,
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

    pub fn is_spent(&self) -> bool {
        if self.spent.get() - self.asked_at.get() >= ASKING_INTERVAL {
            self.asked_at.set(self.spent.get());
            self.is_late();
        }
        self.is_late.get() || self.spent.get() > self.limit.get()
    }

    /// Whether the caller's time is up.
    pub fn is_late(&self) -> bool {
        self.is_late.set(self.is_late.get() || (self.is_time_up)());
        self.is_late.get()
    }

    /// Gives `task` at most `work` of what is left.
    pub fn within<T>(&self, work: u64, task: impl FnOnce() -> T) -> T {
        let outer = self.limit.get();
        self.limit
            .set(outer.min(self.spent.get().saturating_add(work)));
        let result = task();
        self.limit.set(outer);
        result
    }
}
