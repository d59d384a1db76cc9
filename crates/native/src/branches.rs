//! The branch profile: which way each `JMPZ`, the conditional jump, has gone so far.
//!
//! Before code is compiled, the step engine (the plain interpreter) runs it for a while, and shows
//! each instruction to [`BranchProfile::observe`]. The compiler then asks for a branch's *bias*,
//! the way that it nearly always goes, so as to lay out that way first.

use comm_isa::{Instruction, Module};
use comm_vm::Machine;

/// A branch is *biased* if it has gone one way at least this many times for each time the other.
const ODDS: u32 = 16;

pub(crate) struct BranchProfile {
    /// By address.
    counts: Vec<Counts>,
}

/// How often a branch's condition has had each truth.
#[derive(Clone, Copy, Default)]
struct Counts {
    when_true: u32,
    when_false: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Bias {
    UsuallyTrue,
    UsuallyFalse,
}

impl BranchProfile {
    pub fn new(module: &Module) -> Self {
        Self {
            counts: vec![Counts::default(); module.code.len()],
        }
    }

    /// Notes the instruction that the machine is about to execute.
    pub fn observe(&mut self, machine: &Machine) {
        let Instruction::JumpIfZero(_) = machine.module().code[machine.pc()] else {
            return;
        };
        let counts = &mut self.counts[machine.pc()];
        let count = match machine.cells().last() {
            Some(condition) if condition.small() == Some(0) => &mut counts.when_false,
            _ => &mut counts.when_true,
        };
        *count = count.saturating_add(1);
    }

    /// Which way the branch at `address` nearly always goes, if there is such a way.
    pub fn bias(&self, address: usize) -> Option<Bias> {
        let counts = self.counts[address];
        if outweighs(counts.when_true, counts.when_false) {
            Some(Bias::UsuallyTrue)
        } else if outweighs(counts.when_false, counts.when_true) {
            Some(Bias::UsuallyFalse)
        } else {
            None
        }
    }
}

/// A way that was never taken counts as taken once, so that a few samples prove nothing.
fn outweighs(usual: u32, rare: u32) -> bool {
    usual / ODDS >= rare.max(1)
}
