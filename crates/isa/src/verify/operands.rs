//! The check that whatever an instruction names exists, and is of the right kind.
//!
//! `PUSH` must name a constant, `CALL` a procedure, and a jump an address in its own *routine*,
//! which is the main program or one procedure. The VM can then use an operand without testing it.

use super::error::{Checked, refuse_at};
use super::routine::Routine;
use super::tables::MAX_CELLS;
use crate::Instruction::{self, *};
use crate::{Module, Variable, jump_target};

/// Checks each instruction of the routine, whether or not a run can reach it.
pub(super) fn check(module: &Module, routine: &Routine) -> Checked {
    for address in routine.code.clone() {
        if let Some(problem) = find_problem(module, routine, address) {
            let name = module.code[address].name();
            return refuse_at(address, format!("{name} {problem}"));
        }
    }
    Ok(())
}

/// What is wrong with the instruction at `address`, in words that follow its name.
fn find_problem(module: &Module, routine: &Routine, address: usize) -> Option<&'static str> {
    let globals = &module.globals;
    let locals: &[Variable] = match routine.procedure {
        Some(number) => &module.procedures[number].variables,
        None => &[],
    };
    let problem = match module.code[address] {
        Push(number) if number as usize >= module.constants.len() => "names no constant",
        Call(number) | Spawn(number) if number as usize >= module.procedures.len() => {
            "names no procedure"
        }
        Return if routine.procedure.is_none() => "stands outside any procedure",

        instruction @ (Get(cell) | Read(cell) | Set(cell)) => {
            return find_problem_with_global(globals, instruction, cell);
        }
        GetLocal(cell) | SetLocal(cell) if !is_single_cell(locals, cell) => {
            "names no single cell of this frame"
        }
        GetElement(cell, length) | SetElement(cell, length) if !is_array(globals, cell, length) => {
            "names no array of that length"
        }
        GetLocalElement(cell, length) | SetLocalElement(cell, length)
            if !is_array(locals, cell, length) =>
        {
            "names no array of that length in this frame"
        }

        Jump(offset) | JumpIfZero(offset)
            if !routine.may_reach(module, jump_target(address, offset)) =>
        {
            "jumps out of its program or procedure"
        }
        Await(offset) if !is_awaited_test(&module.code[routine.code.start..address], offset) => {
            "does not go back to an ATOMIC over code that only tests"
        }
        _ => return None,
    };
    Some(problem)
}

/// A cell past the named globals is allowed: it has no name, and starts as 0.
/// `READ` is a `GET` that first tests whether the variable has been given a value.
fn find_problem_with_global(
    globals: &[Variable],
    instruction: Instruction,
    cell: u32,
) -> Option<&'static str> {
    match Variable::owning(globals, cell) {
        None if cell >= MAX_CELLS => Some("names a cell beyond any RAM"),
        Some(global) if global.length.is_some() => Some("names a cell of an array"),
        Some(global) if global.initial.is_none() && matches!(instruction, Get(_)) => {
            Some("names a variable that starts unset, which only READ may look at")
        }
        _ => None,
    }
}

fn is_single_cell(layout: &[Variable], cell: u32) -> bool {
    Variable::owning(layout, cell).is_some_and(|variable| variable.length.is_none())
}

fn is_array(layout: &[Variable], cell: u32, length: u32) -> bool {
    Variable::owning(layout, cell)
        .is_some_and(|array| array.address == cell && array.length == Some(length))
}

/// Whether an `AWAIT` that follows `code` may jump by `offset`.
///
/// `await b` is compiled to `ATOMIC`, the code of `b`, and an `AWAIT` that goes back to the `ATOMIC`
/// while `b` is false. As `b` may be tried any number of times, its code must change nothing.
fn is_awaited_test(code: &[Instruction], offset: i32) -> bool {
    let start = jump_target(code.len(), offset);
    let Some([Atomic, test @ ..]) = code.get(start..) else {
        return false;
    };
    for (address, &instruction) in test.iter().enumerate() {
        let is_harmless = match instruction {
            // A jump must go forward, and stay within the test.
            Jump(offset) | JumpIfZero(offset) => {
                (address + 1..=test.len()).contains(&jump_target(address, offset))
            }
            _ => instruction.only_computes(),
        };
        if !is_harmless {
            return false;
        }
    }
    true
}
