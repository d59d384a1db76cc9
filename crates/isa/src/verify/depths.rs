//! The depth of the stack before each instruction, found by following every path through the code.
//!
//! ```text
//! depth
//!   0    000 GET 0
//!   1    001 JMPZ 1     leaves depth 0, at 002 and at 003
//!   0    002 PUSH 5     leaves depth 1 at 003, so this code is refused
//!   ?    003 PRINT
//! ```
//!
//! If all paths to an instruction agree, each operand has one fixed cell. An engine can then do
//! without a stack pointer, and no instruction can pop what is not there.
//!
//! The verifier traces each *routine*, the main program or a procedure, by itself, from depth 0.

use super::error::{Checked, refuse_at};
use super::routine::Routine;
use crate::{Instruction, Module};

/// What tracing has found at each address, and at the one after the code.
#[derive(Clone, Debug)]
pub(super) struct Depths {
    /// `None` where no path leads.
    depths: Vec<Option<u32>>,
    is_jump_target: Vec<bool>,
}

impl Depths {
    pub fn new(module: &Module) -> Self {
        let addresses = module.code.len() + 1;
        Self {
            depths: vec![None; addresses],
            is_jump_target: vec![false; addresses],
        }
    }

    #[inline]
    pub fn at(&self, address: usize) -> Option<u32> {
        *self.depths.get(address)?
    }

    #[inline]
    pub fn is_jump_target(&self, address: usize) -> bool {
        self.is_jump_target.get(address) == Some(&true)
    }

    /// Gives each reachable instruction of the routine its depth, and returns the greatest.
    /// The routine's operands must have been checked.
    pub fn trace(&mut self, module: &Module, routine: &Routine) -> Checked<u32> {
        let mut max_depth = 0;
        self.depths[routine.code.start] = Some(0);
        let mut unvisited = vec![routine.code.start];
        while let Some(address) = unvisited.pop() {
            let Some(&instruction) = module.code.get(address) else {
                continue;
            };
            let before = self.depths[address].expect("an address is listed with its depth");
            let after = depth_after(module, address, before)?;
            max_depth = max_depth.max(after);

            if let Some(target) = instruction.target(address) {
                self.is_jump_target[target] = true;
                self.arrive(address, target, after, &mut unvisited)?;
            }
            if instruction.falls_through() {
                if !routine.may_reach(module, address + 1) {
                    let message = "the code runs on past its end, where a HALT or a RET should be";
                    return refuse_at(address, message);
                }
                self.arrive(address, address + 1, after, &mut unvisited)?;
            }
        }
        Ok(max_depth)
    }

    /// Notes that the instruction at `from` leads to `next` with `depth` values on the stack.
    fn arrive(
        &mut self,
        from: usize,
        next: usize,
        depth: u32,
        unvisited: &mut Vec<usize>,
    ) -> Checked {
        match self.depths[next] {
            None => {
                self.depths[next] = Some(depth);
                unvisited.push(next);
                Ok(())
            }
            Some(known) if known == depth => Ok(()),
            Some(known) => refuse_at(
                from,
                format!(
                    "address {next} is reached with {depth} values on the stack, and also with {known}"
                ),
            ),
        }
    }
}

fn depth_after(module: &Module, address: usize, before: u32) -> Checked<u32> {
    let instruction = module.code[address];
    let pops = module.operands_taken(instruction);
    let finds_its_operands = match instruction {
        // `RET` finds the way back to the caller just below its operand, so nothing else may be on
        // the stack.
        Instruction::Return => before == pops,
        _ => before >= pops,
    };
    if !finds_its_operands {
        let name = instruction.name();
        let values = if pops == 1 { "value" } else { "values" };
        let message = format!("{name} takes {pops} {values}, but the stack holds {before}");
        return refuse_at(address, message);
    }
    Ok(before - pops + instruction.row().pushes)
}
