//! The walk over a routine's instructions, and its jumps.
//!
//! Every label's block takes the whole state as parameters, and a pass drops those that are not needed.

use std::cmp::Reverse;

use comm_isa::Instruction::{self, *};
use comm_isa::jump_target;
use comm_vm::tier::{Operation, Place};

use super::builder::{Builder, Label, Role};
use super::operand::{Form, Operand};
use crate::ssa::{BlockId, Cell, End, Op, Space, Type, Value};

/// The most instructions in a loop's test that is repeated at the loop's end.
const LONGEST_REPEATED: usize = 24;

/// What follows an instruction.
pub(super) enum Next {
    At(usize),
    BlockHasEnded,
}

impl Builder<'_, '_> {
    /// Translates all that the innermost activation can reach, and then drops it.
    pub(super) fn translate_activation(&mut self) {
        self.translate_from(self.now().code.start);
    }

    pub(super) fn translate_from(&mut self, start: usize) {
        self.begin_segment(start);
        self.go_to(Label::At(start));
        while let Some(label) = self.now_mut().untranslated.pop_first() {
            let (Label::At(address) | Label::Latch(Reverse(address))) = label;
            self.resume_in(self.now().labels[&label], address);
            self.graph[self.block].start = Some(self.segment_exit());
            if label == Label::At(address) {
                self.straight_code(address);
                continue;
            }
            // Loop inversion: with the test repeated here, a round takes one jump.
            let test = self.short_test_at(address);
            self.require_fuel(test.unwrap_or(0) as i64);
            if test.is_some() {
                self.straight_code(address)
            } else {
                self.go_to(Label::At(address))
            }
        }
        let finished = self.activations.pop().expect("an activation was begun");
        self.registers.truncate(finished.first_register);
        self.stack.truncate(finished.first_operand);
    }

    /// The number of instructions from `start` through a `JMPZ`, if they are few and only compute.
    fn short_test_at(&self, start: usize) -> Option<usize> {
        let code = (start..)
            .take(LONGEST_REPEATED)
            .map_while(|address| self.following(address));
        let (before, last) = code
            .enumerate()
            .find(|(_, instruction)| !instruction.only_computes())?;
        (self.module.code[start].only_computes() && matches!(last, JumpIfZero(_)))
            .then_some(before + 2)
    }

    /// The instruction after the one at `address`, if nothing else leads to it.
    pub(super) fn following(&self, address: usize) -> Option<Instruction> {
        let next = address + 1;
        (self.now().code.contains(&next) && !self.module.is_jump_target(next))
            .then(|| self.module.code[next])
    }

    fn straight_code(&mut self, mut address: usize) {
        while let Next::At(next) = self.instruction(address) {
            if self.following(next - 1).is_none() {
                return self.go_to(Label::At(next));
            }
            address = next;
        }
    }

    pub(super) fn count_instructions(&mut self, count: usize) {
        self.translated += count;
        self.segment.steps += count as i64;
    }

    fn instruction(&mut self, address: usize) -> Next {
        let instruction = self.module.code[address];
        let is_effect = !instruction.only_computes() && instruction.target(address).is_none();
        if is_effect && self.has_unsettled_below(self.module.operands_taken(instruction) as usize) {
            self.settle_operands(|_, operand| !operand.is_small());
            self.begin_segment(address);
        }
        self.count_instructions(1);
        if let Some(operation) = Operation::of(instruction) {
            return self.calculate(operation, address);
        }
        match instruction {
            Noop => {}
            Push(number) if let Some(word) = self.feedback.machine.constant_word(number) => {
                let form = if word & 1 == 0 {
                    Form::Small
                } else {
                    Form::Borrowed
                };
                let value = self.graph.constant(word);
                self.push(Operand {
                    value,
                    form,
                    site: Some(address),
                });
            }
            Get(_) | Read(_) | GetLocal(_) | GetElement(..) | GetLocalElement(..) => {
                self.read(instruction, address)
            }
            Eq | Lt | Gt | And | Or | Not => self.decide(instruction, address),
            Set(_) | SetLocal(_) | SetElement(..) | SetLocalElement(..) => self.write(instruction),
            Pop => drop(self.pop()),
            Print => {
                let operand = self.pop();
                let operand = self.word_from(operand, self.stack.len());
                self.guard(Op::Print, Type::Word, &[operand.value]);
            }
            Call(number) if self.regions.is_compilable(number as usize) => {
                return self.call(address, number as usize);
            }
            _ => {
                self.transfer(instruction, address);
                return Next::BlockHasEnded;
            }
        }
        if is_effect {
            self.after_effect(address)
        } else {
            Next::At(address + 1)
        }
    }

    pub(super) fn after_effect(&mut self, address: usize) -> Next {
        self.end_segment();
        self.begin_segment(address + 1);
        Next::At(address + 1)
    }

    fn transfer(&mut self, instruction: Instruction, address: usize) {
        let label = |offset| match jump_target(address, offset) {
            target if target <= address => Label::Latch(Reverse(target)),
            target => Label::At(target),
        };
        match instruction {
            Jump(offset) => self.go_to(label(offset)),
            JumpIfZero(offset) => self.branch(address, label(offset)),
            Return if !matches!(self.now().role, Role::Root) => self.return_to_caller(),
            _ => {
                let exit = self.segment_exit();
                self.end_block(End::Exit(exit));
            }
        }
    }

    fn branch(&mut self, address: usize, if_false: Label) {
        let condition = self.pop();
        let test = self.test_of(condition);
        let changes_no_cell =
            self.segment.owners.is_empty() && self.stack.len() == self.now().first_operand;
        let before = changes_no_cell.then(|| self.segment_exit());
        self.settle_for_jump();
        let then = self.graph.add_block();
        let otherwise = self.graph.add_block();
        self.end_block(match self.feedback.branches.usual(address) {
            Some(false) => End::Branch {
                test: test.negated(),
                then: otherwise,
                otherwise: then,
                is_biased: true,
                before,
            },
            usual => End::Branch {
                test,
                then,
                otherwise,
                is_biased: usual.is_some(),
                before,
            },
        });
        for (block, label) in [(then, Label::At(address + 1)), (otherwise, if_false)] {
            self.block = block;
            self.jump(label);
        }
    }

    fn go_to(&mut self, label: Label) {
        self.settle_for_jump();
        self.jump(label);
    }

    /// Whether the routine's operands are in their cells wherever paths join.
    fn stacks_operands(&mut self) -> bool {
        !self.feedback.is_small(Place::Operands(self.now().routine))
    }

    fn settle_for_jump(&mut self) {
        let is_stacked = self.stack.len() > self.now().first_operand && self.stacks_operands();
        self.settle_operands(|_, _| is_stacked);
    }

    fn jump(&mut self, label: Label) {
        let (Label::At(address) | Label::Latch(Reverse(address))) = label;
        if !self.now().code.contains(&address) {
            if let Role::Inlined {
                calls: Some(calls), ..
            } = self.now().role
            {
                return self.end_block(End::Jump(calls, Vec::new()));
            }
            let snapshot = self.snapshot(address, &self.stack);
            let exit = self.graph.add_snapshot(snapshot);
            return self.end_block(End::Exit(exit));
        }
        if !self.now().labels.contains_key(&label) {
            let block = self.graph.add_block();
            self.now_mut().labels.insert(label, block);
            self.now_mut().untranslated.insert(label);
        }
        let arguments = self.state(self.registers.len(), self.stack.len());
        self.end_block(End::Jump(self.now().labels[&label], arguments));
    }

    /// The fuel, the first registers, and those of the first operands that are not in their cells.
    pub(super) fn state(&self, registers: usize, operands: usize) -> Vec<Value> {
        let registers = self.registers[..registers]
            .iter()
            .map(|register| register.value);
        let operands = self.stack[..operands]
            .iter()
            .filter(|operand| !operand.is_in_its_cell());
        [self.fuel]
            .into_iter()
            .chain(registers)
            .chain(operands.map(|operand| operand.value))
            .collect()
    }

    /// Goes on in a label's block.
    fn resume_in(&mut self, block: BlockId, address: usize) {
        let depth = self
            .module
            .depth_at(address)
            .expect("only reachable code is translated") as usize;
        let form = if depth > 0 && self.stacks_operands() {
            Form::Stacked
        } else {
            Form::Small
        };
        self.stack.truncate(self.now().first_operand);
        self.stack
            .extend(std::iter::repeat_n(Operand::new(self.fuel, form), depth));
        self.receive_state(block);
        self.begin_segment(address);
    }

    /// Makes the state the parameters of `block`, in the order of [`Self::state`].
    pub(super) fn receive_state(&mut self, block: BlockId) {
        self.block = block;
        self.fuel = self.graph.add_parameter(block, Type::Fuel);
        for register in &mut self.registers {
            register.value = self
                .graph
                .add_parameter(block, self.graph[register.value].ty);
        }
        for position in 0..self.stack.len() {
            self.stack[position].value = if self.stack[position].is_in_its_cell() {
                self.word(
                    Op::Load(Cell::single(Space::Frame, self.stack_cell(position))),
                    &[],
                )
            } else {
                self.graph.add_parameter(block, Type::Word)
            };
        }
    }
}
