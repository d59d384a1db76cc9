//! The compiled program, or *module*, as the tuned engines are given it.
//!
//! The *tuned* engines, those faster than the plain interpreter, know nothing of threads. They get
//! a *view*: a copy of the code with a *trap* wherever the thread scheduler must take over, much as
//! a debugger plants breakpoints. A trap is a `HALT`, at which any engine stops. The scheduler
//! picks the view each time that it lets such an engine run.

use comm_isa::{Instruction, Verified};

/// Which copy of the module a tuned engine runs. A program without threads is always `Alone`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// No other thread can move, so only the instructions for threads are traps.
    Alone,
    /// Another thread could come in between, so each instruction that it could notice, such as a
    /// write to a shared global, is a trap too.
    Contested,
}

impl View {
    /// The length of a table with an entry for each view.
    pub const COUNT: usize = 2;

    /// Its place in such a table.
    #[inline]
    pub fn index(self) -> usize {
        self as usize
    }
}

/// A copy of the module for each [`View`], and which of them is in use.
#[derive(Debug)]
pub(crate) struct Views {
    pub current: View,
    modules: [Verified; View::COUNT],
    has_traps: bool,
}

impl Views {
    /// For a run without a scheduler.
    pub fn without_traps(module: &Verified) -> Self {
        Self {
            current: View::Alone,
            modules: [module.clone(), module.clone()],
            has_traps: false,
        }
    }

    /// `begins_step` says, for each address, whether a step that other threads can see begins there.
    pub fn with_traps(module: &Verified, begins_step: &[bool]) -> Self {
        let code = &module.code;
        let alone = module.with_traps(|address| needs_scheduler(code[address]));
        let contested =
            module.with_traps(|address| needs_scheduler(code[address]) || begins_step[address]);
        Self {
            current: View::Alone,
            modules: [alone, contested],
            has_traps: true,
        }
    }

    /// The copy that is in use.
    #[inline]
    pub fn module(&self) -> &Verified {
        &self.modules[self.current.index()]
    }

    /// Whether the instruction at `address` is the scheduler's. A true `HALT` is, as it ends a thread.
    #[inline]
    pub fn is_trap(&self, address: usize) -> bool {
        self.has_traps && self.module().code[address] == Instruction::Halt
    }
}

/// `STMT` only marks a place, so it can be run without the scheduler.
fn needs_scheduler(instruction: Instruction) -> bool {
    instruction.concerns_threads() && instruction != Instruction::Statement
}
