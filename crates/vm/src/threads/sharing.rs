//! Which instructions other threads can see.

use std::collections::HashSet;

use comm_isa::Instruction::{self, *};
use comm_isa::Verified;

/// For each address, whether a step begins there.
pub(super) fn steps(module: &Verified, atomic_statements: bool) -> Vec<bool> {
    let shared = shared_globals(module);
    let begins_step = |&instruction: &Instruction| match instruction {
        Join | Atomic => true,
        Statement => atomic_statements,
        _ if atomic_statements => false,
        Spawn(_) | Print => true,
        _ => global_of(instruction).is_some_and(|global| shared.contains(&global)),
    };
    module.code.iter().map(begins_step).collect()
}

/// The first cell of each global that is assigned somewhere, and that a thread other than main can reach.
fn shared_globals(module: &Verified) -> HashSet<u32> {
    let writes = module.code.iter().filter(|instruction| matches!(instruction, Set(_) | SetElement(..)));
    let assigned: HashSet<u32> = writes.copied().filter_map(global_of).collect();
    let spawned =
        |instruction: &Instruction| if let Spawn(number) = *instruction { Some(number) } else { None };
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
        Get(cell) | Read(cell) | Set(cell) | GetElement(cell, _) | SetElement(cell, _) => Some(cell),
        _ => None,
    }
}
