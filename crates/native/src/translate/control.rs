//! The walk over a routine's instructions, and its jumps.

use comm_isa::{Instruction, jump_target};
use comm_vm::tier::tagged;
use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder};

use super::arithmetic::Comparison;
use super::ranges::Known;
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
            let Target { block, known, .. } = target.clone();
            self.builder.switch_to_block(block);
            self.now().known = known;
            self.now().stack.clear();
            for slot in 0..self.survey.module.depth_at(address).unwrap_or(0) as usize {
                self.push_any(self.builder.block_params(block)[slot]);
            }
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
                return self.call(address, number as usize);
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
                Some(word) => {
                    let constant = self.constant_word(word);
                    self.now().stack.push(constant.into());
                }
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
        let test = self.as_comparison(condition);
        if self.select(address, target, test) {
            return;
        }
        self.charge_segment();
        let known = self.now().known.clone();
        let [(then, then_arguments), (otherwise, otherwise_arguments)] =
            [(true, address + 1), (false, target)].map(|(holds, next)| {
                self.now().known.clone_from(&known);
                self.assume(test, holds);
                self.edge_to(next)
            });
        // Cranelift lays out the second target first, and a loop's body should follow its test.
        let is_false = self.flag(Comparison(test.0.complement(), test.1, test.2));
        self.builder.ins().brif(is_false, otherwise, &otherwise_arguments, then, &then_arguments);
    }

    pub(super) fn go_to(&mut self, address: usize) {
        let (block, arguments) = self.edge_to(address);
        self.builder.ins().jump(block, &arguments);
    }

    /// The block for `address`, with the stack as its arguments; or an exit to it.
    fn edge_to(&mut self, address: usize) -> (Block, Vec<BlockArg>) {
        let stack = self.now().stack.clone();
        if !self.now().code.contains(&address) {
            return (self.exit_to(address, stack), Vec::new());
        }
        let (arriving, key) = (self.now().known.clone(), (self.now().number, address));
        let mut target =
            self.now().targets.remove(&address).unwrap_or_else(|| self.new_target(key, stack.len()));
        for (register, (assumed, &arriving)) in target.known.iter_mut().zip(&arriving).enumerate() {
            if !target.is_translated {
                *assumed = assumed.union(arriving);
            } else if assumed.union(arriving) != *assumed {
                let registers = self.now().registers.len();
                let widened =
                    &mut self.widenings.at.entry(key).or_insert_with(|| vec![Known::UNREACHED; registers])
                        [register];
                *widened = widened.union(assumed.widening_for(arriving));
                self.widenings.are_outdated = true;
            }
        }
        let block = target.block;
        self.now().targets.insert(address, target);
        (block, stack.iter().map(|operand| operand.word.value.into()).collect())
    }

    fn new_target(&mut self, key: (usize, usize), depth: usize) -> Target {
        let block = self.builder.create_block();
        for _ in 0..depth {
            self.builder.append_block_param(block, I64);
        }
        let registers = self.now().registers.len();
        let known = match self.widenings.at.get(&key) {
            _ if self.widenings.assume_nothing => vec![Known::NOTHING; registers],
            Some(widened) => widened.clone(),
            None => vec![Known::UNREACHED; registers],
        };
        Target { block, known, is_translated: false }
    }
}
