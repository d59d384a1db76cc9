//! Makes *mutants* of a program: copies with one slip each, such as `<` for `≤`, `i` for `j`, or a
//! forgotten assignment. Cases that tell the mutants from the program tend to catch real mistakes
//! too, as DeMillo, Lipton and Sayward argue in "Hints on Test Data Selection" (1978).
//!
//! The slips are made in the compiled code, so one set of them serves every language.

use comm_isa::Instruction::{self, *};
use comm_isa::{Integer, Module, Variable, Verified};

/// A variable is mistaken for at most this many others.
const MOST_OTHER_VARIABLES: usize = 8;

/// One slip: the instruction at `address` gives way to others.
pub(super) struct Mutation {
    address: usize,
    /// Only the last may jump, and its offset is that of the instruction which it replaces.
    replacement: Vec<Instruction>,
}

pub(super) struct Mutator<'m> {
    original: &'m Verified,
    /// The original without its source map, and with the constants that slips need.
    base: Module,
    push_zero: Instruction,
    push_one: Instruction,
}

impl<'m> Mutator<'m> {
    pub fn new(original: &'m Verified) -> Self {
        let mut base = original.module().clone();
        base.source_map = None;
        let count = base.constants.len() as u32;
        base.constants.extend([Integer::ZERO, Integer::ONE]);
        Self {
            original,
            base,
            push_zero: Push(count),
            push_one: Push(count + 1),
        }
    }

    pub fn mutations(&self) -> Vec<Mutation> {
        let mut mutations = Vec::new();
        for address in 0..self.base.code.len() {
            for replacement in self.replacements(address) {
                if replacement != [self.base.code[address]] {
                    mutations.push(Mutation {
                        address,
                        replacement,
                    });
                }
            }
        }
        mutations
    }

    fn replacements(&self, address: usize) -> Vec<Vec<Instruction>> {
        let instruction = self.base.code[address];
        let mut replacements = match instruction {
            Eq | Lt | Gt => vec![
                vec![Eq],
                vec![Lt],
                vec![Gt],
                vec![Eq, Not],
                vec![Lt, Not],
                vec![Gt, Not],
            ],
            Add | Sub | Mul | Div | Mod => {
                vec![vec![Add], vec![Sub], vec![Mul], vec![Div], vec![Mod]]
            }
            And | Or => vec![vec![And], vec![Or]],
            // A condition that is always false or always true stands for a part that was left out.
            JumpIfZero(_) => vec![
                vec![Pop, self.push_zero, instruction],
                vec![Pop, self.push_one, instruction],
            ],
            Push(_) | Get(_) | Read(_) | GetLocal(_) => vec![
                vec![instruction, self.push_one, Add],
                vec![instruction, self.push_one, Sub],
                vec![instruction, instruction, Add],
                vec![self.push_zero],
                vec![self.push_one],
            ],
            Set(_) | SetLocal(_) | Print => vec![vec![Pop]],
            SetElement(..) | SetLocalElement(..) => vec![vec![Pop, Pop]],
            _ => Vec::new(),
        };
        let others = self.with_other_variables(address);
        for other in others.into_iter().take(MOST_OTHER_VARIABLES) {
            replacements.push(vec![other]);
        }
        replacements
    }

    /// The instruction at `address`, for each variable of the same shape that is in scope there.
    fn with_other_variables(&self, address: usize) -> Vec<Instruction> {
        let instruction = self.base.code[address];
        let mut others = Vec::new();
        for local in self.locals_at(address) {
            match (instruction, local.length) {
                (Get(_) | Read(_) | GetLocal(_), None) => others.push(GetLocal(local.address)),
                (Set(_) | SetLocal(_), None) => others.push(SetLocal(local.address)),
                _ => {}
            }
        }
        for global in &self.base.globals {
            let cell = global.address;
            match (instruction, global.length) {
                (Get(_) | Read(_), None) if global.initial.is_some() => others.push(Get(cell)),
                (Get(_) | Read(_), None) => others.push(Read(cell)),
                (Set(_), None) => others.push(Set(cell)),
                (GetElement(..), Some(length)) => others.push(GetElement(cell, length)),
                (SetElement(..), Some(length)) => others.push(SetElement(cell, length)),
                _ => {}
            }
        }
        others
    }

    fn locals_at(&self, address: usize) -> &[Variable] {
        let mut procedures = self.original.procedures.iter();
        match procedures.rfind(|procedure| procedure.entry as usize <= address) {
            Some(procedure) => &procedure.variables,
            None => &[],
        }
    }

    /// `None` if the verifier refuses the mutant.
    pub fn apply(&self, mutation: &Mutation) -> Option<Verified> {
        let mut module = self.base.clone();
        let slip = mutation.address;
        module
            .code
            .splice(slip..=slip, mutation.replacement.clone());

        // What lay after the slip has moved, so jumps and procedures must be told.
        let growth = mutation.replacement.len() - 1;
        let moved = |address: usize| {
            if address > slip {
                address + growth
            } else {
                address
            }
        };
        for (address, instruction) in self.base.code.iter().enumerate() {
            let Some(target) = instruction.target(address) else {
                continue;
            };
            let next = moved(address + 1);
            if let Jump(offset) | JumpIfZero(offset) = &mut module.code[next - 1] {
                *offset = moved(target) as i32 - next as i32;
            }
        }
        for procedure in &mut module.procedures {
            procedure.entry = moved(procedure.entry as usize) as u32;
        }
        Verified::new(module).ok()
    }
}
