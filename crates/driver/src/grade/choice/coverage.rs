//! Watches a run, one instruction at a time, to see which *goals* of testing it meets.
//!
//! Each conditional jump has two goals: to be taken, and not to be. Each comparison has three: that
//! its left side is equal to its right, one less, and one more. That is where `<` differs from `≤`.
//!
//! A run that misses a goal has a *distance* from it. For `n = 777`, the run with `n = 700` is at 77
//! from the goal of equality, and a search can tell from that which way to go.

use std::io;

use comm_isa::Instruction::{self, Eq, Gt, JumpIfZero, Lt};
use comm_vm::{Machine, Value};

use crate::globals::Globals;
use crate::grade::cases::Case;
use crate::{Compiled, Limits, RunOptions, settings};

/// The distance from a goal whose instruction was never reached.
pub(super) const UNREACHED: u64 = u64::MAX;

/// The left side of a comparison less its right side, at each of its goals.
const DIFFERENCES: [i8; 3] = [0, -1, 1];

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub address: usize,
    pub kind: GoalKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GoalKind {
    Jump,
    FallThrough,
    /// The left side exceeds the right by this much.
    Boundary(i8),
}

/// The goals of one program.
pub(super) struct Coverage<'c> {
    program: &'c Compiled,
    limits: Limits,
    /// In the order of their addresses.
    pub goals: Vec<Goal>,
    /// For each address, and for the end of the code, how many goals come before it.
    goals_before: Vec<usize>,
}

/// What one run did.
pub(super) struct Trace {
    /// For each goal. At 0 it is met.
    pub distances: Vec<u64>,
    pub steps: u64,
    /// It neither faulted nor met a limit.
    pub has_ended: bool,
}

impl Trace {
    /// Sets the flag of each goal that the run has met.
    pub fn mark(&self, is_met: &mut [bool]) {
        for (is_met, &distance) in is_met.iter_mut().zip(&self.distances) {
            *is_met |= distance == 0;
        }
    }
}

impl<'c> Coverage<'c> {
    pub fn new(program: &'c Compiled, limits: Limits) -> Self {
        let mut goals = Vec::new();
        let mut goals_before = vec![0];
        for (address, &instruction) in program.module.code.iter().enumerate() {
            for kind in goals_of(instruction) {
                goals.push(Goal { address, kind });
            }
            goals_before.push(goals.len());
        }
        Self {
            program,
            limits,
            goals,
            goals_before,
        }
    }

    pub fn trace(&self, case: &Case) -> Trace {
        let mut distances = vec![UNREACHED; self.goals.len()];
        let mut steps = 0;
        let has_ended = watch(self.program, case, &self.limits, |machine| {
            steps += 1;
            let address = machine.pc();
            let here = self.goals_before[address]..self.goals_before[address + 1];
            for (goal, least) in self.goals[here.clone()].iter().zip(&mut distances[here]) {
                *least = (*least).min(distance(goal.kind, machine.operands()));
            }
        });
        Trace {
            distances,
            steps,
            has_ended,
        }
    }
}

/// Runs a program, and shows the machine to `visit` before each instruction. Returns whether the
/// run came to its end.
pub(in crate::grade) fn watch(
    program: &Compiled,
    case: &Case,
    limits: &Limits,
    mut visit: impl FnMut(&Machine),
) -> bool {
    let options = RunOptions {
        settings: settings::concerning(case, &Globals::of_module(&program.module)),
        limits: limits.clone(),
        ..RunOptions::default()
    };
    let Ok(mut machine) = program.start(&options) else {
        return false;
    };
    while !machine.is_finished() {
        if machine.pc() < program.module.code.len() {
            visit(&machine);
        }
        if machine.step(&mut io::sink()).is_err() {
            return false;
        }
    }
    true
}

fn goals_of(instruction: Instruction) -> Vec<GoalKind> {
    match instruction {
        JumpIfZero(_) => vec![GoalKind::Jump, GoalKind::FallThrough],
        Eq | Lt | Gt => DIFFERENCES.map(GoalKind::Boundary).to_vec(),
        _ => Vec::new(),
    }
}

/// `operands` is the stack just before the goal's instruction.
fn distance(goal: GoalKind, operands: &[Value]) -> u64 {
    const FAR: u64 = UNREACHED - 1;
    match (goal, operands) {
        (GoalKind::Jump, [.., condition]) => u64::from(condition.small() != Some(0)),
        (GoalKind::FallThrough, [.., condition]) => u64::from(condition.small() == Some(0)),
        (GoalKind::Boundary(difference), [.., left, right]) => {
            match (left.small(), right.small()) {
                // Small integers have 63 bits, so the sum fits.
                (Some(left), Some(right)) => left.abs_diff(right + i64::from(difference)),
                _ => FAR,
            }
        }
        _ => FAR,
    }
}
