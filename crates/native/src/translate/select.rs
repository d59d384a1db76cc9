//! A short `if` that only assigns registers runs both arms and selects, and so is never mispredicted.

use std::collections::BTreeMap;
use std::ops::Range;

use comm_isa::{Instruction, jump_target};
use comm_vm::tier::{Divisor, tagged};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Register, Translator};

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
    pub(super) fn select(&mut self, address: usize, target: usize, is_true: Value) -> bool {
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
        let (if_true, if_false) = (self.assignments(&then), self.assignments(&otherwise));
        for Register { variable, bit, .. } in self.now().registers.clone().into_values() {
            if !if_true.contains_key(&bit) && !if_false.contains_key(&bit) {
                continue;
            }
            let old = self.builder.use_var(variable);
            let [x, y] = [&if_true, &if_false].map(|arm| arm.get(&bit).copied().unwrap_or(old));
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
                self.register(instruction).is_some_and(|it| self.now().maybe_unset & it.bit == 0)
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

    /// The new value of each register that the arm assigns, by its bit. No register is changed.
    fn assignments(&mut self, arm: &Arm) -> BTreeMap<u64, Value> {
        use Instruction::*;
        let mut assigned = BTreeMap::new();
        for address in arm.code.clone() {
            let instruction = self.survey.module.code[address];
            let is_variable = matches!(instruction, Get(_) | Read(_) | GetLocal(_) | Set(_) | SetLocal(_));
            let bit = is_variable.then(|| self.register(instruction)).flatten().map(|register| register.bit);
            match (instruction, bit) {
                (Set(_) | SetLocal(_), Some(bit)) => drop(assigned.insert(bit, self.pop_word())),
                (_, Some(bit)) if assigned.contains_key(&bit) => self.push(assigned[&bit]),
                _ => drop(self.compute(address)),
            }
        }
        assigned
    }
}
