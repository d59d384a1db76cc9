//! Which of a program's globals are its inputs.
//!
//! No language here declares its inputs, so they are guessed from the code. In
//!
//! ```text
//! while 0 < n do sum := sum + n ; n := n - 1 done
//! ```
//!
//! both `n` and `sum` are read before they are assigned. In comm that makes both inputs. In a
//! language whose globals start as 0, `sum` is more likely a running total: it feeds only itself,
//! while `n` decides a jump.
//!
//! The grader uses the guess to invent test cases, and the playground to tell which fields expect a
//! value. A global *bears on others* if it decides a jump or goes into another variable.

use comm_isa::Instruction::{self, Get, GetElement, Print, Read, Set, SetElement};
use comm_isa::{Variable, Verified};

/// The globals that may be read before they are assigned. Where they start with a value, counters and sums are
/// among those. So then the ones that are never assigned are taken, or failing that, the ones that bear on others.
pub fn inputs_of(module: &Verified) -> Vec<&str> {
    let code = &module.code;
    let mut candidates: Vec<&Variable> = module.globals.iter().collect();
    candidates.retain(|global| is_read(global, code) && !is_overwritten(global, module));

    // With threads there is no second guess: locks and flags bear on others, and are no inputs.
    if module.has_threads() || candidates.iter().any(|global| is_plain_input(global, code)) {
        candidates.retain(|global| is_plain_input(global, code));
    } else if candidates
        .iter()
        .any(|global| bears_on_others(global, code))
    {
        candidates.retain(|global| bears_on_others(global, code));
    }
    candidates.iter().map(|global| &*global.name).collect()
}

fn is_read(global: &Variable, code: &[Instruction]) -> bool {
    code.iter().any(|&instruction| reads(instruction, global))
}

/// Whether every run assigns it before it reads it.
fn is_overwritten(global: &Variable, module: &Verified) -> bool {
    !comm_frontend::overwritten_inputs(module, [&*global.name]).is_empty()
}

/// Whether it has no value unless it is given one, or else is never assigned.
fn is_plain_input(global: &Variable, code: &[Instruction]) -> bool {
    global.initial.is_none() || !is_assigned(global, code)
}

pub(crate) fn is_assigned(global: &Variable, code: &[Instruction]) -> bool {
    code.iter().any(|&instruction| assigns(instruction, global))
}

/// Whether its value decides a jump, or goes into another variable.
pub(crate) fn bears_on_others(global: &Variable, code: &[Instruction]) -> bool {
    let mut statement_reads_it = false;
    for (address, &instruction) in code.iter().enumerate() {
        if reads(instruction, global) {
            statement_reads_it = true;
        }
        let is_jump = instruction.target(address).is_some();
        let ends_statement = is_jump || matches!(instruction, Set(_) | SetElement(..) | Print);
        if ends_statement {
            if statement_reads_it && instruction != Set(global.address) && instruction != Print {
                return true;
            }
            statement_reads_it = false;
        }
    }
    false
}

fn reads(instruction: Instruction, global: &Variable) -> bool {
    matches!(instruction, Get(cell) | Read(cell) | GetElement(cell, _) if cell == global.address)
}

fn assigns(instruction: Instruction, global: &Variable) -> bool {
    matches!(instruction, Set(cell) | SetElement(cell, _) if cell == global.address)
}
