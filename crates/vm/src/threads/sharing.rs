//! Finds the *steps* in a program: the instructions that other threads can see.
//!
//! The scheduler calls [`find_steps`] once, before the run. It need only switch threads before a
//! step: in whatever order they do the rest, the result is the same. A step is a `SPAWN`, `JOIN`,
//! `ATOMIC` or `PRINT`, or a use of a shared global. A global is *shared* if something assigns it,
//! and a spawned procedure can reach it.
//!
//! With `atomic_statements`, a whole statement is one step, which begins at its `Statement` mark.

use std::collections::HashSet;

use comm_isa::Instruction::{self, *};
use comm_isa::Verified;

use super::schedule::Scheduling;
use crate::profile::routine_of_procedure;

/// For each address, whether a step begins there.
pub(super) fn find_steps(module: &Verified, scheduling: &Scheduling) -> Vec<bool> {
    let shared = shared_globals(module);
    let mut begins_step = Vec::with_capacity(module.code.len());
    for (address, &instruction) in module.code.iter().enumerate() {
        begins_step.push(match instruction {
            Join | Atomic => true,
            _ if !scheduling.atomic_statements => is_visible(instruction, &shared),
            Statement => is_statement_visible(&module.code[address + 1..], &shared),
            _ => false,
        });
    }
    begins_step
}

fn is_visible(instruction: Instruction, shared: &HashSet<u32>) -> bool {
    match instruction.global() {
        Some(global) => shared.contains(&global),
        None => matches!(instruction, Spawn(_) | Print),
    }
}

/// Whether the statement that `code` begins with can be seen. It lasts until the next mark.
fn is_statement_visible(code: &[Instruction], shared: &HashSet<u32>) -> bool {
    code.iter()
        .take_while(|instruction| !matches!(instruction, Statement | Atomic))
        .any(|&instruction| is_visible(instruction, shared))
}

/// The first cell of each shared global.
fn shared_globals(module: &Verified) -> HashSet<u32> {
    let mut assigned = HashSet::new();
    for &instruction in &module.code {
        if let Set(global) | SetElement(global, _) = instruction {
            assigned.insert(global);
        }
    }
    let mut shared = HashSet::new();
    for procedure in procedures_of_threads(module) {
        for instruction in code_of(module, procedure) {
            if let Some(global) = instruction.global()
                && assigned.contains(&global)
            {
                shared.insert(global);
            }
        }
    }
    shared
}

/// The procedures that a thread other than main can run: those that are spawned, and their callees.
fn procedures_of_threads(module: &Verified) -> HashSet<u32> {
    let mut unvisited = Vec::new();
    for &instruction in &module.code {
        if let Spawn(procedure) = instruction {
            unvisited.push(procedure);
        }
    }
    let mut visited = HashSet::new();
    while let Some(procedure) = unvisited.pop() {
        if !visited.insert(procedure) {
            continue;
        }
        for &instruction in code_of(module, procedure) {
            if let Call(callee) = instruction {
                unvisited.push(callee);
            }
        }
    }
    visited
}

fn code_of(module: &Verified, procedure: u32) -> &[Instruction] {
    let routine = &module.routines()[routine_of_procedure(procedure as usize)];
    &module.code[routine.code.clone()]
}
