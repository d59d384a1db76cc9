//! Which way each `JMPZ` has gone while the step engine ran.

use comm_isa::{Instruction, Module};
use comm_vm::Machine;

/// A branch is lopsided if it has gone one way at least this many times for each time the other.
const ODDS: u32 = 16;

/// For each address, how often the condition held and how often it did not.
pub(crate) struct BranchProfile(Vec<[u32; 2]>);

impl BranchProfile {
    pub fn new(module: &Module) -> Self {
        Self(vec![[0; 2]; module.code.len()])
    }

    /// Notes the instruction that the machine is about to execute.
    pub fn observe(&mut self, machine: &Machine) {
        if let Instruction::JumpIfZero(_) = machine.module().code[machine.pc()] {
            let is_zero = machine
                .cells()
                .last()
                .is_some_and(|condition| condition.small() == Some(0));
            let count = &mut self.0[machine.pc()][usize::from(is_zero)];
            *count = count.saturating_add(1);
        }
    }

    /// The truth that the condition nearly always has, if there is one.
    pub fn usual(&self, address: usize) -> Option<bool> {
        let [held, failed] = self.0[address];
        (held.max(failed) / ODDS >= held.min(failed).max(1)).then_some(held > failed)
    }
}
