//! A short `if` that only assigns registers runs both arms and selects, and so is never mispredicted.

use std::collections::BTreeMap;
use std::ops::Range;

use comm_isa::{Instruction, jump_target};
use comm_vm::tier::{Divisor, tagged};
use cranelift_codegen::ir::InstBuilder;

use super::Translator;
use super::arithmetic::{Comparison, Word};
use super::ranges::Known;

/// The most instructions in an arm. Longer ones cost more than a wrong guess.
const LONGEST_ARM: usize = 12;

/// Assignments to registers, and where the run goes on after them.
struct Arm {
    code: Range<usize>,
    next: usize,
    steps: usize,
}

impl Translator<'_, '_> {
    /// Translates the `JMPZ` at `address` and its arms, if they suit. Returns whether they did.
    pub(super) fn select(&mut self, address: usize, target: usize, test: Comparison) -> bool {
        // A selection waits for its condition, and a divide would hold up all that follows.
        let mut condition = self.now().segment.address..address;
        if !self.now().stack.is_empty() || condition.any(|at| self.is_slow_division(at)) {
            return false;
        }
        let then = self.arm(address + 1);
        let otherwise = if then.next == target {
            Arm { code: target..target, next: target, steps: 0 }
        } else {
            self.arm(target)
        };
        if then.next != otherwise.next || then.code.is_empty() {
            return false;
        }

        // An overflow in either arm hands back the whole `if`, before any register has changed.
        let (is_true, before) = (self.flag(test), self.now().known.clone());
        let [(if_true, known_if_true), (if_false, known_if_false)] = [(true, &then), (false, &otherwise)]
            .map(|(holds, arm)| {
                self.now().known.clone_from(&before);
                self.assume(test, holds);
                self.assignments(arm)
            });
        self.now().known = known_if_true.into_iter().zip(known_if_false).map(|(x, y)| x.union(y)).collect();
        for register in (0..before.len())
            .filter(|register| if_true.contains_key(register) || if_false.contains_key(register))
        {
            let variable = self.now().registers[register].variable;
            let old = self.builder.use_var(variable);
            let [x, y] = [&if_true, &if_false].map(|arm| arm.get(&register).map_or(old, |word| word.value));
            let chosen = self.builder.ins().select(is_true, x, y);
            self.builder.def_var(variable, chosen);
        }
        self.charge_segment();
        let (x, y) = (self.constant(then.steps as i64), self.constant(otherwise.steps as i64));
        let steps = self.builder.ins().select(is_true, x, y);
        self.charge(steps);
        self.translated += then.steps + otherwise.steps;
        self.go_to(then.next);
        true
    }

    /// The suitable assignments from `start` up to a join, with the jump after them if there is one.
    fn arm(&mut self, start: usize) -> Arm {
        let module = &self.survey.module;
        let mut end = start;
        for address in (start..).take(LONGEST_ARM) {
            if !self.now().code.contains(&address)
                || (address > start && module.is_jump_target(address))
                || !self.suits(address)
            {
                break;
            }
            if module.depth_at(address + 1) == Some(0) {
                end = address + 1;
            }
        }
        match module.code.get(end) {
            Some(&Instruction::Jump(offset)) => {
                Arm { code: start..end, next: jump_target(end, offset), steps: end - start + 1 }
            }
            _ => Arm { code: start..end, next: end, steps: end - start },
        }
    }

    /// Whether the instruction is cheap, and harmless in an arm that is not taken.
    fn suits(&mut self, address: usize) -> bool {
        use Instruction::*;
        let instruction = self.survey.module.code[address];
        match instruction {
            Get(_) | Read(_) | GetLocal(_) => {
                self.register(instruction).is_some_and(|it| !self.now().known[it].may_be_unset)
            }
            Set(_) | SetLocal(_) => self.register(instruction).is_some(),
            Push(_) => self.constant_at(address).is_some(),
            Div | Mod => !self.is_slow_division(address),
            Noop | Add | Sub | Mul | Eq | Lt | Gt | Not => true,
            _ => false,
        }
    }

    fn is_slow_division(&self, address: usize) -> bool {
        matches!(self.survey.module.code[address], Instruction::Div | Instruction::Mod)
            && self.constant_at(address - 1).and_then(Divisor::new).is_none()
    }

    fn constant_at(&self, address: usize) -> Option<i64> {
        let module = &self.survey.module;
        let Instruction::Push(number) = module.code[address] else { return None };
        tagged(&module.constants[number as usize])
    }

    /// The new value of each register that the arm assigns, and what is known after it. No register is changed.
    fn assignments(&mut self, arm: &Arm) -> (BTreeMap<usize, Word>, Vec<Known>) {
        use Instruction::*;
        let mut assigned = BTreeMap::new();
        for address in arm.code.clone() {
            let instruction = self.survey.module.code[address];
            let is_variable = matches!(instruction, Get(_) | Read(_) | GetLocal(_) | Set(_) | SetLocal(_));
            match (instruction, is_variable.then(|| self.register(instruction)).flatten()) {
                (Set(_) | SetLocal(_), Some(register)) => drop(assigned.insert(register, self.pop().word)),
                (_, Some(register)) if assigned.contains_key(&register) => {
                    self.now().stack.push(assigned[&register].into())
                }
                _ => drop(self.compute(address)),
            }
        }
        let mut known = self.now().known.clone();
        assigned.iter().for_each(|(&register, word)| known[register] = Known::set_within(word.range));
        (assigned, known)
    }
}
