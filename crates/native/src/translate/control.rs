//! The walk over a routine's instructions, and its jumps.

use comm_isa::{Instruction, jump_target};
use comm_vm::tier::tagged;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder};

use super::arithmetic::Operand;
use super::{Role, Target, Translator};

impl Translator<'_, '_> {
    /// Lowest address first, so that all forward jumps to a block are known before it is translated.
    pub(super) fn translate_reachable_code(&mut self) {
        let start = self.now().code.start;
        self.go_to(start);
        while let Some((&address, target)) =
            self.now().targets.iter_mut().find(|(_, target)| !target.is_translated)
        {
            target.is_translated = true;
            let Target { block, maybe_unset, .. } = *target;
            self.builder.switch_to_block(block);
            let depth = self.survey.module.depth_at(address).unwrap_or(0) as usize;
            self.now().stack =
                self.builder.block_params(block)[..depth].iter().copied().map(Operand::Word).collect();
            self.now().maybe_unset = maybe_unset;
            self.begin_segment(address);
            if address == start || self.survey.loop_at(address).is_some() {
                self.check_fuel();
            }
            self.straight_code(address);
        }
    }

    fn straight_code(&mut self, mut address: usize) {
        while self.instruction(address) {
            address += 1;
            if self.survey.module.is_jump_target(address) || !self.now().code.contains(&address) {
                self.charge_segment();
                return self.go_to(address);
            }
        }
    }

    /// Returns whether the next address follows in the same block.
    fn instruction(&mut self, address: usize) -> bool {
        use Instruction::*;
        let instruction = self.survey.module.code[address];
        self.translated += 1;
        self.now().segment.steps += 1;
        if self.compute(address) {
            return true;
        }
        match instruction {
            Set(_) | SetLocal(_) => self.assign(instruction),
            SetElement(..) | SetLocalElement(..) => self.set_element(instruction),
            Pop => drop(self.pop()),
            Print => self.print(),
            Call(number) if self.survey.is_compilable(number as usize) => {
                self.call(address, number as usize);
                return true;
            }
            _ => {
                match instruction {
                    Jump(offset) => {
                        self.charge_segment();
                        self.go_to(jump_target(address, offset));
                    }
                    JumpIfZero(offset) => self.branch(address, jump_target(address, offset)),
                    Return if !matches!(self.now().role, Role::Region) => self.return_to_caller(),
                    _ => self.hand_back(),
                }
                return false;
            }
        }
        self.charge_segment();
        self.begin_segment(address + 1);
        true
    }

    /// Translates the instruction if it changes nothing but the stack, and says whether it did.
    pub(super) fn compute(&mut self, address: usize) -> bool {
        use Instruction::*;
        let module = &self.survey.module;
        let instruction = module.code[address];
        match instruction {
            Noop => {}
            Push(number) => match tagged(&module.constants[number as usize]) {
                Some(word) => self.now().stack.push(Operand::Constant(word)),
                None => return false,
            },
            Get(_) | Read(_) | GetLocal(_) => self.read(instruction),
            GetElement(..) | GetLocalElement(..) => self.get_element(instruction),
            Add | Sub | Mul | Div | Mod => self.calculate(instruction),
            Eq | Lt | Gt | And | Or | Not => self.decide(instruction),
            _ => return false,
        }
        true
    }

    fn branch(&mut self, address: usize, target: usize) {
        let condition = self.pop();
        let is_true = self.truth(condition);
        if self.select(address, target, is_true) {
            return;
        }
        self.charge_segment();
        let (then, then_arguments) = self.edge_to(address + 1);
        let (otherwise, otherwise_arguments) = self.edge_to(target);
        self.builder.ins().brif(is_true, then, &then_arguments, otherwise, &otherwise_arguments);
    }

    pub(super) fn go_to(&mut self, address: usize) {
        let (block, arguments) = self.edge_to(address);
        self.builder.ins().jump(block, &arguments);
    }

    /// The block for `address`, with the stack as its arguments; or an exit to it.
    fn edge_to(&mut self, address: usize) -> (Block, Vec<BlockArg>) {
        let maybe_unset = self.now().maybe_unset;
        let existing = self.now().targets.get(&address).copied();
        let assumes_too_much =
            existing.is_some_and(|target| target.is_translated && maybe_unset & !target.maybe_unset != 0);
        let stack = self.now().stack.clone();
        if !self.now().code.contains(&address) || assumes_too_much {
            return (self.exit_to(address, stack), Vec::new());
        }
        let mut target = existing.unwrap_or_else(|| {
            let block = self.builder.create_block();
            for _ in &stack {
                self.builder.append_block_param(block, I64);
            }
            Target { block, maybe_unset, is_translated: false }
        });
        target.maybe_unset |= maybe_unset;
        self.now().targets.insert(address, target);
        (target.block, stack.into_iter().map(|operand| self.word(operand).into()).collect())
    }
}
