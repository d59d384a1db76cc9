//! Which of a program's globals are its inputs.

use comm_isa::Instruction::*;
use comm_isa::{Variable, Verified};

/// The globals that may be read before they are assigned. Where they start with a value, counters and sums are
/// among those. So then the ones that are never assigned are taken, or failing that, the ones that bear on others.
pub fn inputs_of(module: &Verified) -> Vec<&str> {
    let code = &module.code;
    let is_assigned = |global: &Variable| {
        code.iter()
            .any(|it| matches!(*it, Set(cell) | SetElement(cell, _) if cell == global.address))
    };
    let reads = |global: &Variable| {
        let address = global.address;
        (0..code.len()).filter(
            move |&at| matches!(code[at], Get(cell) | Read(cell) | GetElement(cell, _) if cell == address),
        )
    };
    let bears_on_others = |global: &Variable| {
        let ends_statement = |&at: &usize| {
            matches!(code[at], Set(_) | SetElement(..) | Print) || code[at].target(at).is_some()
        };
        let mut uses = reads(global).filter_map(|read| (read..code.len()).find(ends_statement));
        uses.any(|at| code[at] != Set(global.address) && code[at] != Print)
    };
    let is_overwritten =
        |global: &Variable| !comm_frontend::overwritten_inputs(module, [&*global.name]).is_empty();
    let read: Vec<&Variable> = module
        .globals
        .iter()
        .filter(|global| reads(global).next().is_some() && !is_overwritten(global))
        .collect();
    let is_plain = |global: &Variable| global.initial.is_none() || !is_assigned(global);
    let tests: [&dyn Fn(&Variable) -> bool; 2] = [&is_plain, &bears_on_others];
    // Locks and flags bear on others, and are no inputs.
    let best = if module.has_threads() {
        Some(tests[0])
    } else {
        tests
            .into_iter()
            .find(|test| read.iter().any(|global| test(global)))
    };
    read.into_iter()
        .filter(|global| best.is_none_or(|test| test(global)))
        .map(|global| &*global.name)
        .collect()
}
