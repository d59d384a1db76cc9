//! Which instructions other threads can see.

use std::collections::HashSet;

use comm_isa::Instruction::{self, *};
use comm_isa::Verified;

/// For each address, whether a step begins there.
pub(super) fn steps(module: &Verified, atomic_statements: bool) -> Vec<bool> {
    let shared = shared_globals(module);
    let is_visible = |instruction: Instruction| {
        matches!(instruction, Spawn(_) | Print)
            || global_of(instruction).is_some_and(|global| shared.contains(&global))
    };
    let begins_step = |(address, &instruction): (usize, &Instruction)| match instruction {
        Join | Atomic => true,
        // A statement's code lies between its mark and the next.
        Statement if atomic_statements => {
            let mut own = module.code[address + 1..]
                .iter()
                .copied()
                .take_while(|next| !matches!(next, Statement | Atomic));
            own.any(is_visible)
        }
        _ => !atomic_statements && is_visible(instruction),
    };
    module.code.iter().enumerate().map(begins_step).collect()
}

/// The first cell of each global that is assigned somewhere, and that a thread other than main can reach.
fn shared_globals(module: &Verified) -> HashSet<u32> {
    let writes = module
        .code
        .iter()
        .filter(|instruction| matches!(instruction, Set(_) | SetElement(..)));
    let assigned: HashSet<u32> = writes.copied().filter_map(global_of).collect();
    let spawned = |instruction: &Instruction| {
        if let Spawn(number) = *instruction {
            Some(number)
        } else {
            None
        }
    };
    let mut unvisited: Vec<u32> = module.code.iter().filter_map(spawned).collect();
    let mut visited = HashSet::new();
    let mut shared = HashSet::new();
    while let Some(procedure) = unvisited.pop() {
        if !visited.insert(procedure) {
            continue;
        }
        for &instruction in &module.code[module.routines()[procedure as usize + 1].code.clone()] {
            if let Call(callee) = instruction {
                unvisited.push(callee);
            }
            shared.extend(global_of(instruction).filter(|global| assigned.contains(global)));
        }
    }
    shared
}

fn global_of(instruction: Instruction) -> Option<u32> {
    match instruction {
        Get(cell) | Read(cell) | Set(cell) | GetElement(cell, _) | SetElement(cell, _) => {
            Some(cell)
        }
        _ => None,
    }
}
